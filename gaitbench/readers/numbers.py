"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—", "<na>", "nat"}
_NOISE = str.maketrans({"−": "-", "–": "-"} | dict.fromkeys(" \t\u00a0\u202f\u2009\u200b\ufeff'’\"=\x1a\x00"))
_NUMBER = re.compile(r"[+-]?(\d{1,40}(?:[.,]\d{1,40}){0,8}\.?|[.,]\d{1,40})([eE][+-]?\d+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?") for mark, other in (",.", ".,")}


def is_number(cell: str) -> bool:
    """Inner spaces do not count here, or a whole space-separated line would pass for one number."""
    return bool(_NUMBER.fullmatch(cell.strip().replace("−", "-").lstrip("'")))


def decimal_mark(cells: Iterable[str]) -> str:
    """Decided by the numbers that can be read only one way. If none can, a lone mark is decimal."""
    votes, seen = {".": 0, ",": 0}, set()
    for cell in cells:
        text = cell.translate(_NOISE)
        if _NUMBER.fullmatch(text) and (marks := re.findall("[.,]", text)):
            seen.add(marks[-1])
            if marks.count(marks[-1]) > 1:
                votes["." if marks[-1] == "," else ","] += 1
            elif len(marks) > 1 or not _GROUPED[marks[-1]].fullmatch(text):
                votes[marks[-1]] += 1
    if votes["."] == votes[","]:
        return "," if seen == {","} else "."
    return max(votes, key=votes.__getitem__)


def number(cell: str, decimal: str) -> float:
    """NaN for a missing value. Raises ValueError for anything else that is not a number."""
    if cell.strip().casefold() in MISSING or not (text := cell.translate(_NOISE)):
        return np.nan
    text = unicodedata.normalize("NFKC", text)
    grouping = "," if decimal == "." else "."
    if _GROUPED[grouping].fullmatch(text):
        text = text.replace(grouping, "")
    return float(text.replace(",", "."))


def numbers(cells: Sequence[str], decimal: str, lines: Sequence[int], column: str) -> FloatArray:
    """`lines` are the cells' row numbers, for the error message. Infinities count as missing."""
    values = None
    with suppress(ValueError):
        if decimal == ".":
            values = np.array(cells, float)
        elif "." not in (joined := "\n".join(cells)) and joined.count("\n") == len(cells) - 1:
            values = np.array(joined.replace(",", ".").split("\n"), float)
    if values is None:
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = number(cell, decimal)
            except ValueError:
                raise InputError(
                    f"row {lines[row]}, column {column}: {cell[:40]!r} is not a number. Correct it or leave it empty."
                ) from None
    return np.where(np.isfinite(values), values, np.nan)
