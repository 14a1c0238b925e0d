"""The date and time of a table's first sample."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from math import isnan

from gaitbench.readers.clocks.timestamps import (
    UNIX_S,
    Calendar,
    is_clock_text,
    is_date,
    is_dated,
    moment_of,
    zone_in,
)
from gaitbench.readers.columns import Column
from gaitbench.readers.tables.header import Header
from gaitbench.recording import DAY_S

# A spreadsheet counts days from the end of 1899, and this is its number for 1 January 1970.
_SPREADSHEET_DAY_OF_1970 = 25_569
_ORDER_BY_FIRST_LETTER = {"d": "dmy", "m": "mdy", "y": "ymd"}
_START_LINE = re.compile(
    r"^\W*(?:start ?(?:time|date)|date/time|recording (?:start|time)|started)\W*\s(.+)$", re.IGNORECASE | re.MULTILINE
)
_ZONE_LINE = re.compile(r"^Time ?Zone\W?\s(.+)$", re.IGNORECASE | re.MULTILINE)


def stated_date_order(preamble: str) -> str | None:
    """Return the order of day, month and year that the text above the data states, as ActiLife's does. Or None.

    >>> stated_date_order("Data File Created By ActiGraph date format M/d/yyyy at 30 Hz")
    'mdy'
    """
    found = re.search(r"date format ([dmy])", preamble, re.IGNORECASE)
    return _ORDER_BY_FIRST_LETTER[found[1].lower()] if found else None


def start_of(
    header: Header,
    first_row: list[str],
    calendar: Calendar | None,
    clock_s: float,
    date_order: str | None,
    notes: list[str],
) -> datetime | None:
    """Find when a table's first sample was taken.

    The first of these that has a date tells it: the clock, the other cells of the first row, the clock read as Unix
    time, and the preamble.

    Args:
        header: The table's header.
        first_row: Its first row of data.
        calendar: The calendar that read the clock, if the clock is text.
        clock_s: The first sample's seconds on the clock, or NaN if there is no clock.
        date_order: "dmy", "mdy" or "ymd", if the user or the file has said which.
        notes: A list to which a note is added if the date could be read in two ways.

    Returns:
        The date and time, with a zone if the table states one or has Unix time. None if they are not known.
    """
    time_cells = _time_cells(header, first_row)
    unix_start = _from_unix_time(clock_s) if calendar is None else None

    text: str | None
    if calendar and calendar.dated:
        text = calendar.example
        moment = moment_of(text, date_order) if isnan(clock_s) else calendar.moment(clock_s)
    else:
        candidates = _timestamps_among(list(time_cells.values()))
        if unix_start is None:
            candidates += _timestamps_in_preamble(header.preamble)
        text = next((candidate for candidate in candidates if is_dated(candidate)), None)
        moment = moment_of(text, date_order) if text else None

    zone = _stated_zone(header.preamble, list(time_cells))
    if moment:
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)
    if unix_start:
        return unix_start.replace(tzinfo=None) if header.vendor.local_epoch else unix_start.astimezone(zone or UTC)
    if text:
        notes.append(f"left the start time out, as {text!r} could be day or month first; --date-order dmy or mdy says")
    return None


def from_spreadsheet(clock_s: float) -> datetime | None:
    """Return the local date and time of a spreadsheet's count of days, given in seconds. None if it is implausible.

    >>> from_spreadsheet(45_352.5 * DAY_S).isoformat()
    '2024-03-01T12:00:00'
    """
    moment = _from_unix_time(clock_s - _SPREADSHEET_DAY_OF_1970 * DAY_S)
    return moment.replace(tzinfo=None) if moment else None


def _from_unix_time(seconds: float) -> datetime | None:
    earliest_s, latest_s = UNIX_S
    if not earliest_s < seconds < latest_s:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def _time_cells(header: Header, row: list[str]) -> dict[Column, str]:
    """The cells of a row that may tell the time, by column. In a table with no headings, any may."""
    cells = {}
    for column in header.columns:
        if column.index >= len(row):
            continue
        cell = row[column.index]
        if column.kind == "time" or not header.has_headings or is_dated(cell):
            cells[column] = cell
    return cells


def _timestamps_among(cells: list[str]) -> list[str]:
    """The cells that hold a time, and then each of those again behind each cell that holds only a date."""
    times = [cell for cell in cells if is_clock_text(cell)]
    timestamps = list(times)
    for date in filter(is_date, cells):
        timestamps += [f"{date} {time}" for time in times]
    return timestamps


def _timestamps_in_preamble(preamble: str) -> list[str]:
    """What each line such as "Start Time: …" says, and then all of them joined, as a date may have its own line."""
    stated = [text.strip() for text in _START_LINE.findall(preamble)]
    dates = [text for text in stated if not is_clock_text(text)]
    times = [text for text in stated if is_clock_text(text)]
    return [*dates, *times, " ".join(dates + times)]


def _stated_zone(preamble: str, time_columns: list[Column]) -> tzinfo | None:
    """The time zone from a line of the preamble, or else from a heading such as MetaWear's `timestamp (-0700)`."""
    texts = _ZONE_LINE.findall(preamble) + [column.unit_text for column in time_columns]
    for text in texts:
        zone = zone_in(text)
        if zone is not None:
            return zone
    return None
