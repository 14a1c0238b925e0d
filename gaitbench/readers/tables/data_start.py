"""Finding the row at which a table's data begin."""

import re

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats.cells import Rows
from gaitbench.readers.numbers import MISSING, is_number
from gaitbench.readers.tables.headings import columns_from_headings
from gaitbench.readers.timestamps import is_clock_text, is_date

# A row of data has at least a value for each of three axes, if it has that many cells. A timestamp counts as one.
_MIN_VALUES = 3
# A line of the preamble, such as "Height,165", often has one number. A row of data has more.
_MIN_NUMBERS = 2
# A date and a time of day stand at the front of a row, perhaps after a row number.
_TIMESTAMP_CELLS = 3

# From the first row of numbers on, so many rows are looked at to see whether it really begins the data.
_ROWS_CHECKED = 200
# A header within so many rows of it shows that the numbers were part of the preamble.
_MAX_ROWS_TO_HEADER = 60
# A lone row of numbers is passed over only if more rows of data than this are left, so that a tiny table keeps all.
_FEW_ROWS = 10

# A number that is badly written, such as (0.25), 0.25- or 0.25 g. A rate in Hz belongs to the header, and is none.
_MISSPELT_NUMBER = re.compile(r"(?!.*hz)\(?[-+]?\d+[.,]\d+[-)]?( \S{1,6})?", re.IGNORECASE)


def first_data_row(head: Rows) -> int:
    """Return the position of the first row of data among a table's first rows, counted from 0.

    The first row of numbers is not always the one. A preamble may have numbers too, such as a calibration or a date
    of birth, and the first samples may have none.

    >>> first_data_row([["Gains", "1", "1", "1"], ["acc_x", "acc_y", "acc_z"], ["0.1", "0.2", "9.8"]])
    2
    """
    first = next((position for position, row in enumerate(head) if _looks_like_data(row)), None)
    if first is None:
        raise InputError(f"has no rows of numbers in its first {limits.HEAD_ROWS:,} lines. Export a row per sample.")
    is_data = [_looks_like_data(row) for row in head[: first + _ROWS_CHECKED]]

    header_row = _later_header_row(head, is_data, first)
    if header_row is not None:
        return is_data.index(True, header_row)

    while _is_lone_labelled_row(head, is_data, first):
        first = is_data.index(True, first + 1)
    while first > 1 and _is_sample_too(head[first - 1], row_below=head[first]):
        first -= 1
    return first


def is_ruler(row: list[str]) -> bool:
    """Whether a row is blank, or only a line that is drawn with dashes or the like."""
    return not "".join(row).strip("-–—=_+:| ")


def _looks_like_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.casefold() not in MISSING]
    n_numbers = sum(map(is_number, filled))
    n_timestamps = sum(is_clock_text(cell) or is_date(cell) for cell in filled[:_TIMESTAMP_CELLS])
    n_values = n_numbers + 1 if n_timestamps else n_numbers  # A date and its time count as one value.
    n_words = len(filled) - n_numbers - n_timestamps
    return n_numbers >= _MIN_NUMBERS and n_values >= min(_MIN_VALUES, len(row)) and n_numbers >= n_words


def _later_header_row(head: Rows, is_data: list[bool], first: int) -> int | None:
    """The position of a row of signals' headings that comes after row `first`, and has data under it."""
    stop = min(first + _MAX_ROWS_TO_HEADER, len(is_data) - 1)
    for position in range(first, stop):
        row = head[position]
        repeats_earlier_row = row in head[:first]
        if is_data[position] or repeats_earlier_row:
            continue
        names_signals = any(column.is_signal for column in columns_from_headings(row))
        if names_signals and any(is_data[position:]):
            return position
    return None


def _is_lone_labelled_row(head: Rows, is_data: list[bool], position: int) -> bool:
    """Whether a row of numbers belongs to the preamble: it begins with a word, and the next row is not data."""
    if sum(is_data[position:]) <= _FEW_ROWS:
        return False
    return not is_data[position + 1] and not _is_value(head[position][0])


def _is_sample_too(row: list[str], row_below: list[str]) -> bool:
    """Whether a row just above the data is a sample whose values are missing or misspelt.

    Any other text in it must come again in the row below, as a device's name does.
    """
    words = [cell for cell in row if not _is_value(cell) and not _MISSPELT_NUMBER.fullmatch(cell)]
    has_values = len(words) < len(row)
    return not is_ruler(row) and has_values and all(word in row_below for word in words)


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell.casefold() in MISSING or is_clock_text(cell)
