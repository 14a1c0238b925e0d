"""Numbers as people and spreadsheets write them: with either decimal mark, grouped thousands and stray characters."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray

# The ways to write that a cell has no value, in lower case.
MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—", "<na>", "nat"}
# An error message quotes so much of a cell: enough to find it by, and never a whole runaway line.
QUOTED_CHARACTERS = 40

# Spaces of all widths, quotation marks, a spreadsheet's `=`, and invisible control characters.
_IGNORED_CHARACTERS = " \t\u00a0\u202f\u2009\u200b\ufeff'’\"=\x1a\x00"
# For `str.translate`: drops those characters, and turns typographic minus signs into plain ones.
_CLEANING = str.maketrans("−–", "--", _IGNORED_CHARACTERS)
# Digits with points or commas among them, and perhaps an exponent. The repeats are bounded to keep a match quick.
_NUMBER = re.compile(r"[+-]?(\d{1,40}(?:[.,]\d{1,40}){0,8}\.?|[.,]\d{1,40})([eE][+-]?\d+)?")
# Numbers whose thousands are grouped by the given mark, such as 1,234.5 and 1.234,5.
_GROUPED_BY = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether a cell is one number, with either decimal mark.

    Spaces inside it are not forgiven here, or a whole line of space-separated values would pass for one number.

    >>> is_number("−1,5e3")
    True
    >>> is_number("1 2 3")
    False
    """
    text = cell.strip().replace("−", "-").lstrip("'")
    return bool(_NUMBER.fullmatch(text))


def decimal_mark(cells: Iterable[str]) -> str:
    """Return the decimal mark that some cells use: "." or ",".

    The numbers that can be read in only one way decide it by vote. If there are none, a mark that is the only one
    in use is taken as the decimal mark.

    >>> decimal_mark(["1.234", "0,5"])
    ','
    >>> decimal_mark(["1.234"])
    '.'
    """
    votes = {".": 0, ",": 0}
    last_marks = set()
    for cell in cells:
        text = cell.translate(_CLEANING)
        if not _NUMBER.fullmatch(text):
            continue
        marks = re.findall("[.,]", text)
        if not marks:
            continue
        last = marks[-1]
        last_marks.add(last)
        if marks.count(last) > 1:  # As in 1,234,567: a mark that repeats groups the thousands.
            votes[_OTHER_MARK[last]] += 1
        elif len(marks) > 1 or not _GROUPED_BY[last].fullmatch(text):  # As in 1.234,5 or 0,5, but not 1,234.
            votes[last] += 1
    if votes["."] == votes[","]:
        return "," if last_marks == {","} else "."
    return "." if votes["."] > votes[","] else ","


def parse_number(cell: str, decimal: str) -> float:
    """Read one cell, whose decimal mark is `decimal`. A missing value gives NaN, and any other text a ValueError.

    >>> parse_number("1.234,5", decimal=",")
    1234.5
    >>> parse_number("n/a", decimal=".")
    nan
    """
    if cell.strip().casefold() in MISSING:
        return np.nan
    text = cell.translate(_CLEANING)
    if not text:
        return np.nan
    text = unicodedata.normalize("NFKC", text)
    grouping = _OTHER_MARK[decimal]
    if _GROUPED_BY[grouping].fullmatch(text):
        text = text.replace(grouping, "")
    return float(text.replace(",", "."))


def numbers(cells: Sequence[str], decimal: str, lines: Sequence[int], column: str) -> FloatArray:
    """Read a column of cells as numbers, or raise an InputError that names the first cell that is none.

    Returns:
        (cells,) float64, with NaN for missing values and for infinities.

    >>> numbers(["0,5", "", "inf"], ",", lines=[2, 3, 4], column="acc_x")
    array([0.5, nan, nan])
    """
    values = _parse_all_at_once(cells, decimal)
    if values is None:
        values = _parse_one_by_one(cells, decimal, lines, column)
    return np.where(np.isfinite(values), values, np.nan)


def _parse_all_at_once(cells: Sequence[str], decimal: str) -> FloatArray | None:
    """The fast way, which numpy can take if every cell is a tidy number. None if one is not."""
    with suppress(ValueError):
        if decimal == ".":
            return np.array(cells, float)
        text = "\n".join(cells)
        has_one_line_per_cell = text.count("\n") == len(cells) - 1
        if "." not in text and has_one_line_per_cell:
            return np.array(text.replace(",", ".").split("\n"), float)
    return None


def _parse_one_by_one(cells: Sequence[str], decimal: str, lines: Sequence[int], column: str) -> FloatArray:
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = parse_number(cell, decimal)
        except ValueError:
            raise InputError(
                f"row {lines[row]}, column {column}: {cell[:QUOTED_CHARACTERS]!r} is not a number. "
                "Correct it or leave it empty."
            ) from None
    return values
