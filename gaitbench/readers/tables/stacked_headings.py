"""What the rows over and under a table's headings add to them: quantities, sensors' names, units and rates.

A header may take several rows. In this one, the third row is the row of headings:

    ,     Left foot,     ,       ,       Right foot, …
    ,     Accelerometer, ,       ,       Accelerometer, …
    time, X,             Y,      Z,      X, …
    s,    g,             g,      g,      g, …
    ,     100 Hz,        100 Hz, 100 Hz, 100 Hz, …
"""

import re
from dataclasses import replace

from gaitbench.readers.columns import XYZ, Column
from gaitbench.readers.formats.cells import Rows
from gaitbench.readers.tables.headings import columns_from_headings
from gaitbench.readers.units.spelling import unit_of
from gaitbench.readers.vendors import Vendor

# Sensors' names stand close over their headings. Rows higher up than this are about the session.
_MAX_ROWS_UP_TO_NAMES = 3
# A line that states a unit is short. The rest of a longer one is ignored, which keeps the patterns quick.
_MAX_LINE_CHARACTERS = 500

_RATE_CELL = re.compile(r"[(\[]?(\d+(?:[.,]\d+)?) ?hz[)\]]?", re.IGNORECASE)
# Delsys has a line for each channel, with its heading and its unit.
_UNIT_OF_HEADING = re.compile(r"Label: (.{1,200}?) Sampling frequency.{0,200}? Unit: (\S+)", re.IGNORECASE)
# Others have a line for each kind of sensor, such as "Accelerometer unit: g".
_UNIT_OF_KIND = re.compile(r"\b(acc|gyr)\w*[ _]units?\W+?\s*([\w°]\S*)\s*$", re.IGNORECASE)


def columns_headed_by(rows: Rows, position: int) -> list[Column]:
    """Describe a table's columns, supposing that one of the rows above its data is the row of headings.

    Args:
        rows: The rows above the data, without the blank ones.
        position: Which of them to take as the headings. Those under it may give units and rates, and the one over it
            may give the quantity of a bare x, y and z.

    >>> rows = [["", "Gyroscope", "", ""], ["time", "X", "Y", "Z"], ["s", "dps", "dps", "dps"]]
    >>> column = columns_headed_by(rows, 1)[2]
    >>> column.name, column.unit
    ('Gyroscope Y', 'deg/s')
    """
    rows_below = rows[position + 1 :]
    units = max(rows_below, key=_count_units, default=[])
    headings = _without_comment_signs(rows[position])
    columns = columns_from_headings(headings, units)

    has_bare_axes = set(XYZ) <= {heading.casefold() for heading in headings}
    if has_bare_axes and position > 0:
        columns = _with_quantities_from(rows[position - 1], columns, units)
    for row in rows_below:
        columns = _with_rates_from(row, columns)
    return columns


def with_sensor_names(columns: list[Column], rows_above: Rows, vendor: Vendor) -> list[Column]:
    """Name sensors that have like headings, and so only numbers, from the nearest row that tells them apart.

    Args:
        columns: The table's columns.
        rows_above: The rows over the headings that may hold names, from top to bottom.
        vendor: Whose export it is. Some vendors name even a lone sensor in this way.

    Returns:
        The columns, which are unchanged if no row gives each sensor a name of its own.
    """
    sensors = list(dict.fromkeys(column.sensor for column in columns if column.is_signal))
    all_numbered = all("#" in sensor for sensor in sensors)
    lone_and_named_above = vendor.names_above and sensors == [""]
    if not all_numbered and not lone_and_named_above:
        return columns
    for row in reversed(rows_above[-_MAX_ROWS_UP_TO_NAMES:]):
        names = {sensor: _name_over(sensor, columns, row) for sensor in sensors}
        if _are_sensor_names(list(names.values())):
            return [replace(column, sensor=names[column.sensor]) if column.is_signal else column for column in columns]
    return columns


def with_stated_units(columns: list[Column], rows_above: Rows) -> list[Column]:
    """Give each signal that has no unit the one that a line among the rows over the headings states for it.

    >>> with_stated_units([Column(0, "ax", "acc", "x")], [["Accelerometer unit:", "mg"]])[0].unit
    'mg'
    """
    lines = [line_of(row)[:_MAX_LINE_CHARACTERS] for row in rows_above]
    stated = {}  # The unit as it is written, by lower-case heading or by kind.
    for line in lines:
        if found := _UNIT_OF_HEADING.match(line):
            stated[found[1].casefold()] = found[2]
    for line in lines:
        if found := _UNIT_OF_KIND.search(line):
            stated[found[1].casefold()] = found[2]

    with_units = []
    for column in columns:
        if column.kind in ("acc", "gyr") and not column.unit:
            unit_text = stated.get(column.name.casefold()) or stated.get(column.kind, "")
            column = replace(column, unit=unit_of(unit_text, column.kind))
        with_units.append(column)
    return with_units


def line_of(row: list[str]) -> str:
    """Return a row as one line of text, with a space between its filled cells."""
    return " ".join(cell for cell in row if cell)


def _count_units(row: list[str]) -> int:
    return sum(1 for cell in row if unit_of(cell, "acc") or unit_of(cell, "gyr"))


def _without_comment_signs(row: list[str]) -> list[str]:
    """The headings of a row that may be written as a comment. Yost's `%float(AccelX)` is none, and keeps its sign."""
    headings = [cell if re.match(r"%\w+\(", cell) else cell.lstrip("#%/ ") for cell in row]
    sign_stood_alone = bool(row) and row[0] != "" and headings[0] == ""
    return headings[1:] if sign_stood_alone else headings


def _with_quantities_from(row_above: list[str], columns: list[Column], units: list[str]) -> list[Column]:
    """Join each heading to the cell over it, if that makes signals of them. A cell spans up to the next filled one."""
    is_title = row_above[0] != "" and not any(row_above[1:])
    if is_title:
        return columns
    joined_headings = []
    spanning_cell = ""
    for column in columns:
        if column.index < len(row_above) and row_above[column.index]:
            spanning_cell = row_above[column.index]
        joined_headings.append(f"{spanning_cell} {column.name}".strip())
    joined_columns = columns_from_headings(joined_headings, units)
    if not any(column.is_signal for column in joined_columns):
        return columns
    return [
        column if column.kind in ("time", "counter") else joined
        for column, joined in zip(columns, joined_columns, strict=True)
    ]


def _with_rates_from(row_below: list[str], columns: list[Column]) -> list[Column]:
    """Give a rate to each column that has a cell such as "100 Hz" under it."""
    rates_hz = {}
    for index, cell in enumerate(row_below):
        if found := _RATE_CELL.fullmatch(cell):
            rates_hz[index] = float(found[1].replace(",", "."))
    return [replace(column, rate_hz=rates_hz.get(column.index, column.rate_hz)) for column in columns]


def _name_over(sensor: str, columns: list[Column], row: list[str]) -> str:
    """The text that a row has over one sensor's columns. A name may begin to their left, and span them."""
    # A cell with a colon or an equals sign is a setting, not a name.
    cells = {index: cell for index, cell in enumerate(row) if cell and not re.search("[:=]", cell)}
    indices = [column.index for column in columns if column.is_signal and column.sensor == sensor]
    start = max((index for index in cells if index <= indices[0]), default=indices[0])
    parts = [cell for index, cell in cells.items() if index == start or index in indices]
    return " ".join(dict.fromkeys(parts))


def _are_sensor_names(names: list[str]) -> bool:
    """Whether every sensor has a name, and no two the same. A lone "Accelerometer" is a quantity, and no name."""
    if not all(names) or len(set(names)) < len(names):
        return False
    if len(names) == 1:
        as_heading = columns_from_headings([f"{names[0]} x"])[0]
        return not as_heading.is_signal
    return True
