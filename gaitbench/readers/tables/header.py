"""Finding a table's header: where the data begin, its vendor, its row of headings, and what each column holds."""

import re
from dataclasses import dataclass, replace

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.columns import XYZ, Column
from gaitbench.readers.formats.cells import Rows, Table
from gaitbench.readers.numbers import MISSING, is_number
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.headings import columns_from_headings
from gaitbench.readers.tables.stacked_headings import columns_headed_by, line_of, with_sensor_names, with_stated_units
from gaitbench.readers.timestamps import is_clock_text, is_date, is_dated
from gaitbench.readers.vendors import AXIVITY, TABLE, Vendor, recognise_vendor

# Only so much of each row is searched for a vendor's signature or for a date, which keeps a very wide table quick.
_MAX_LINE_CHARACTERS = 2000
_MAX_CELLS_SEARCHED_FOR_DATE = 50

# So many rows of units, rates or the like may stand between the headings and the data.
_MAX_ROWS_UNDER_HEADINGS = 3
# One cell that reads like a signal or an axis may be a remark in the preamble. Two in a row make it the headings.
_MIN_TELLING_HEADINGS = 2

# Headings that say nothing we know are told from a title or a remark by their number. They must stand in the last few
# rows over the data, head most of its columns, and be enough for three axes.
_ROWS_SEARCHED_FOR_UNKNOWN_HEADINGS = 3
_MIN_SHARE_OF_COLUMNS_HEADED = 0.6
_MIN_UNKNOWN_HEADINGS = 3

# Axivity's CSV has a timestamp and then three or six values.
_AXIVITY_WIDTHS = (4, 7)
_UNIX_TIME = re.compile(r"\d{10}[.,]\d+")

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


@dataclass(frozen=True)
class Header:
    """All that stands above a table's data.

    Attributes:
        columns: What each column holds, as far as the header tells.
        first_data_row: The position of the first row of data, counted from 0.
        preamble: The text above the data, headings included. It may name the wearer, so none of it is ever shown.
        vendor: Whose export the table is.
        has_headings: Whether the columns have headings. If not, they are named by their positions from 1.
    """

    columns: list[Column]
    first_data_row: int
    preamble: str
    vendor: Vendor
    has_headings: bool = True


def find_header(table: Table) -> Header:
    """Work out a table's header from its first rows.

    The columns are described in the first of these ways that works:

    1. The vendor is known to write no headings, and always the same columns.
    2. A row just above the data has headings that name signals, or at least axes.
    3. A row just above the data has a cell for most columns, although we know none of its words.
    4. There are no headings.

    >>> rows = [["Walk 3"], ["t", "ax", "ay", "az"], ["0.00", "0.1", "0.2", "9.8"]]
    >>> header = find_header(Table("walk.csv", lambda: iter(rows), about={}))
    >>> header.first_data_row
    2
    >>> [column.kind for column in header.columns]
    ['time', 'acc', 'acc', 'acc']
    """
    first = first_data_row(table.head)
    rows_above = [row for row in table.head[:first] if not is_ruler(row)]
    preamble = "\n".join(line_of(row)[:_MAX_LINE_CHARACTERS] for row in rows_above)
    vendor = recognise_vendor(preamble)
    if vendor.refusal and re.search(vendor.refusal.pattern, preamble, re.IGNORECASE):
        raise InputError(vendor.refusal.message)
    if vendor.headings:
        return Header(columns_from_headings(vendor.headings), first, preamble, vendor)

    width = _width_of(table.head[first:])
    showable_rows = _rows_below_last_date(rows_above)
    if table.has_vectors and rows_above:
        rows_above[-1] = _with_heading_per_axis(rows_above[-1], width)

    known_headings = _find_known_headings(rows_above, width)
    if known_headings is not None:
        columns, n_rows_up = known_headings
        if table.is_aligned and width < len(columns):
            raise InputError(
                f"has {len(columns)} headings over {width} values, with only spaces to tell them apart. "
                "Export it with commas or tabs."
            )
        columns = with_sensor_names(columns, showable_rows[:-n_rows_up], vendor)
        columns = with_stated_units(columns, rows_above[:-n_rows_up])
        if _has_unheaded_row_names(columns, table.head[first:], width):
            columns = [Column(0, "row names"), *(replace(column, index=column.index + 1) for column in columns)]
        return Header(columns, first, preamble, vendor)

    if table.is_aligned:  # Split at its spaces, any remark looks like a row of headings.
        showable_rows = [row for row in showable_rows if not row[0].startswith(("#", "%", "//"))]
    unknown_headings = _find_unknown_headings(showable_rows, width)
    if unknown_headings is not None:
        return Header(unknown_headings, first, preamble, vendor)

    if vendor is TABLE and _looks_like_axivity(table.head[first], width):
        vendor = AXIVITY
    columns = [Column(index, name=str(index + 1)) for index in range(width)]
    return Header(columns, first, preamble, vendor, has_headings=False)


def _width_of(data_rows: Rows) -> int:
    """The number of columns up to the last that has anything in it."""
    width = 0
    for row in data_rows:
        for index in range(width, len(row)):
            if row[index]:
                width = index + 1
    return width


def _rows_below_last_date(rows: Rows) -> Rows:
    """The rows whose cells may be shown as the names of columns or sensors.

    A row with a date in it describes the session, and perhaps the wearer. Headings come after it.
    """
    for position in reversed(range(len(rows))):
        cells = rows[position][:_MAX_CELLS_SEARCHED_FOR_DATE]
        if any(is_date(cell) or is_dated(cell) for cell in cells):
            return rows[position + 1 :]
    return rows


def _with_heading_per_axis(row: list[str], width: int) -> list[str]:
    """Turn each heading over an `x,y,z` cell into three, if the row then fits the data. The first is the clock's."""
    headings = [row[0]]
    for name in row[1:]:
        headings += [f"{name} {axis}" for axis in XYZ]
    return headings if len(headings) == width else row


def _find_known_headings(rows_above: Rows, width: int) -> tuple[list[Column], int] | None:
    """Find the lowest row that names signals, or else the lowest that names axes.

    Returns its columns and how far it is above the data, where 1 is directly above. Returns None if there is none.
    """
    candidates = {}
    for n_rows_up in range(1, min(_MAX_ROWS_UNDER_HEADINGS + 1, len(rows_above)) + 1):
        candidates[n_rows_up] = columns_headed_by(rows_above, len(rows_above) - n_rows_up)

    for n_rows_up, columns in candidates.items():
        n_signals = sum(column.is_signal for column in columns)
        # The row directly above the data is likely to be the headings anyway, so one signal is enough there.
        n_needed = 1 if n_rows_up == 1 else _MIN_TELLING_HEADINGS
        if n_signals >= n_needed:
            return columns, n_rows_up

    for n_rows_up, columns in candidates.items():
        n_axes = sum(1 for column in columns if column.axis and column.index < width)
        if n_axes >= _MIN_TELLING_HEADINGS:
            return columns, n_rows_up

    # Remarks may follow the headings. So far from the data, a row must name a whole sensor, and fit the data exactly.
    for n_rows_up in range(len(candidates) + 1, len(rows_above) + 1):
        if len(rows_above[-n_rows_up]) in (width, width + 1):
            columns = columns_headed_by([rows_above[-n_rows_up]], 0)
            if len(columns) == width and sum(column.is_signal for column in columns) >= len(XYZ):
                return columns, n_rows_up
    return None


def _has_unheaded_row_names(columns: list[Column], data_rows: Rows, width: int) -> bool:
    """Whether the heading that a table lacks is its first, as in R's write.table, and not its last.

    The first axis's heading then stands over the column before it, which holds names or a clock.
    """
    first_axis = next((column for column in columns if column.axis), None)
    if len(columns) != width - 1 or first_axis is None:
        return False
    rows = FirstRows([row for row in data_rows if any(row)])
    names = rows.cells(columns[0])
    return (
        len(set(names)) == len(names) > 1
        and rows.varies(replace(first_axis, index=first_axis.index + 1))
        and not rows.varies(first_axis)
    )


def _find_unknown_headings(rows_above: Rows, width: int) -> list[Column] | None:
    """Take the highest well-filled row near the data as the headings, and the lowest as their units."""
    min_filled_cells = max(width * _MIN_SHARE_OF_COLUMNS_HEADED, _MIN_UNKNOWN_HEADINGS)
    nearest_rows = rows_above[-_ROWS_SEARCHED_FOR_UNKNOWN_HEADINGS:]
    filled_rows = [row for row in nearest_rows if sum(cell != "" for cell in row) >= min_filled_cells]
    if not filled_rows:
        return None
    units = filled_rows[-1] if len(filled_rows) > 1 else []
    return columns_from_headings(filled_rows[0], units)


def _looks_like_axivity(first_row: list[str], width: int) -> bool:
    starts_with_timestamp = is_clock_text(first_row[0]) or bool(_UNIX_TIME.fullmatch(first_row[0]))
    return width in _AXIVITY_WIDTHS and starts_with_timestamp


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
