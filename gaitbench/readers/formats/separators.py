"""Working out what separates the cells of a text file, from its first lines."""

import csv
import re
from collections.abc import Collection
from typing import NamedTuple

from gaitbench.readers import limits
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.formats.delimited_text import DATE_THEN_TIME, Dialect
from gaitbench.readers.numbers import is_number

# Of two that fit equally well, the earlier wins.
SEPARATORS = ("\t", ";", ",", "|", " ")

# Excel's way to state the separator: a first line such as `sep=;`.
_DECLARATION = re.compile(r'\W*sep=([\t;,| ])"?[\t;,]*$', re.IGNORECASE)
# Three numbers with commas between them.
_VECTOR = re.compile(r"(?:[-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan)(?:,|$)){3}", re.IGNORECASE)

# Numbers are counted in about so many rows, and so many cells of each. That is enough to compare separators by.
_SAMPLED_ROWS = 100
_SAMPLED_CELLS = 100
# Splitting at white space finds all the numbers that tabs do, and any stray number in the preamble too. So its count
# is marked down, and it wins only where it finds clearly more.
_WHITE_SPACE_WEIGHT = 0.8

# The header of a file with spaces for separators is looked for in so many first lines.
_HEADER_LINES = 200
# A header has a heading for each of three axes, at the least.
_MIN_HEADINGS = 3


class _Fit(NamedTuple):
    """How well a dialect splits some lines. Fits compare as tuples, so each field only breaks ties in those before."""

    heading_score: int
    n_numbers: int
    is_declared: bool


def detect_dialect(text: str, expected_headings: Collection[str] = ()) -> Dialect:
    r"""Find the dialect that splits the start of a file into the most expected headings, or else the most numbers.

    Args:
        text: The start of the file. Its last line may be cut short.
        expected_headings: Normalised headings that the caller expects the file to have, if any.

    >>> detect_dialect("time;acc_x\n0,00;9,81\n0,01;9,79\n").separator
    ';'
    """
    lines = re.split(r"\r\n|\r|\n", text)[: limits.HEAD_ROWS]
    declared_separator = None
    if declaration := _DECLARATION.match(lines[0]):
        declared_separator = declaration[1]
        lines = lines[1:]

    # The last lines are the likeliest to be data. The very last is left out, as it may be cut short.
    filled_lines = [line for line in lines if line.strip()]
    data_lines = filled_lines[-3:-1]
    if data_lines and all(_holds_vectors(line) for line in data_lines):
        return Dialect("\t", vectors=True)

    candidates = [Dialect(separator, aligned=separator == " ") for separator in SEPARATORS]
    best = max(candidates, key=lambda dialect: _fit_of(dialect, lines, expected_headings, declared_separator))
    if best.aligned and data_lines:
        return _dialect_of_spaces(lines, data_lines[-1])
    return best


def _holds_vectors(line: str) -> bool:
    """Whether a tab is followed by a cell of `x,y,z`. A decimal point shows that the commas are not decimal marks."""
    later_cells = line.split("\t")[1:]
    return "." in line and any(_VECTOR.fullmatch(cell) for cell in later_cells)


def _fit_of(
    dialect: Dialect, lines: list[str], expected_headings: Collection[str], declared_separator: str | None
) -> _Fit:
    try:
        rows = list(dialect.split(map(dialect.tidy, lines)))
    except csv.Error:
        return _Fit(heading_score=-1, n_numbers=0, is_declared=False)

    n_headings = _most_expected_headings(rows, expected_headings)
    heading_score = 2 * n_headings
    if dialect.aligned and n_headings > 0:
        heading_score -= 1  # White space ranks just below any other separator that finds as many headings.

    n_numbers = 0
    for row in rows[:: len(rows) // _SAMPLED_ROWS + 1]:
        n_numbers += sum(map(is_number, row[:_SAMPLED_CELLS]))
    if dialect.aligned:
        n_numbers = round(n_numbers * _WHITE_SPACE_WEIGHT)

    return _Fit(heading_score, n_numbers, is_declared=dialect.separator == declared_separator)


def _most_expected_headings(rows: list[list[str]], expected_headings: Collection[str]) -> int:
    """The largest number of expected headings that stand in any one row."""
    if not expected_headings:
        return 0
    most = 0
    for row in rows:
        most = max(most, sum(normalise_heading(cell) in expected_headings for cell in row))
    return most


def _dialect_of_spaces(lines: list[str], data_line: str) -> Dialect:
    """Settle what the spaces in a row mean, from the rule that a row of data has as many cells as the header."""
    header_widths = _header_widths(lines)
    if len(data_line.split()) in header_widths:
        return Dialect(" ", aligned=True)

    # Perhaps each space is a separator, and two in a row enclose an empty cell. The line may end in one.
    widths_with_empty_cells = {len(data_line.split(" ")), len(data_line.removesuffix(" ").split(" "))}
    if "  " in data_line and widths_with_empty_cells & header_widths:
        return Dialect(" ", aligned=False)

    return Dialect(" ", aligned=True, spaced_dates=bool(DATE_THEN_TIME.search(data_line)))


def _header_widths(lines: list[str]) -> set[int]:
    """How many words stand in each of the last two lines without numbers: the headings, and perhaps their units."""
    widths = []
    for line in lines[:_HEADER_LINES]:
        words = line.lstrip("#%/ ").split()  # A header may be written as a comment.
        if len(words) >= _MIN_HEADINGS and not any(map(is_number, words)):
            widths.append(len(words))
    return set(widths[-2:])
