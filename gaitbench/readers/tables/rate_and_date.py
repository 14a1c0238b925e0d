"""What a table states of its sampling rate, and of the date and time at which it began."""

import re
from datetime import tzinfo

import numpy as np

from gaitbench.readers.channel_group import StatedDate
from gaitbench.readers.columns import Column
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.header import Header
from gaitbench.readers.time_zones import zone_in
from gaitbench.readers.timestamps import (
    Calendar,
    is_clock_text,
    is_date,
    is_dated,
)

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
# Such as "Update Rate" or "sampling_frequency". A rate that was only requested may not be the one delivered.
_RATE_PHRASE = (
    r"(?<!requested )(?<!target )(?:update|output|sampl\w*|acquisition|data|measurement)[ _]?(?:rate|freq\w*)"
)
# A single word counts only at the start of a line.
_RATE_WORD = r"^\W*(?:rate|fs|freq\w*)"
_NOT_IN_ANOTHER_UNIT = r"(?![\d.,]*\s*(?:ms|khz))"

_RATES_IN_HZ = (
    rf"(?:{_RATE_PHRASE}|{_RATE_WORD})(?:[ _]?\W?hz\W?)?[\s:=]+{_NUMBER}{_NOT_IN_ANOTHER_UNIT}",  # Rate (Hz): 100
    rf"\bat {_NUMBER} ?hz",  # ActiGraph's "at 100 Hz"
    rf"\bacc\w* \[{_NUMBER} ?hz\]",  # Accel [128 Hz]
    rf"\ADevices\n{_NUMBER}$",  # Vicon Nexus has the bare number on its second line.
)
_RATE_IN_KHZ = rf"sampl\w*[ _]?(?:rate|freq\w*)[\s:=]+{_NUMBER} ?khz"
_INTERVAL_IN_MS = rf"sampl\w*[ _]?(?:interval|period)[\s:=]+{_NUMBER} ?ms\b"

_ORDER_BY_FIRST_LETTER = {"d": "dmy", "m": "mdy", "y": "ymd"}
_START_LINE = re.compile(
    r"^\W*(?:start ?(?:time|date)|date/time|recording (?:start|time)|started)\W*\s(.+)$", re.IGNORECASE | re.MULTILINE
)
_ZONE_LINE = re.compile(r"^Time ?Zone\W?\s(.+)$", re.IGNORECASE | re.MULTILINE)


def stated_rate_hz(preamble: str) -> float | None:
    r"""Return the sampling rate in the text above the data, or None if it states none or several that differ.

    >>> stated_rate_hz("Sampling interval: 10 ms")
    100.0
    >>> stated_rate_hz("Sample rate: 100\nOutput rate: 60") is None
    True
    """
    rates_hz: set[float] = set()
    for pattern in _RATES_IN_HZ:
        rates_hz.update(_numbers_found(pattern, preamble))
    for rate_khz in _numbers_found(_RATE_IN_KHZ, preamble):
        if rate_khz > 0:
            rates_hz.add(1000 * rate_khz)
    for interval_ms in _numbers_found(_INTERVAL_IN_MS, preamble):
        if interval_ms > 0:
            rates_hz.add(1000 / interval_ms)
    return rates_hz.pop() if len(rates_hz) == 1 else None


def rate_of_increments_hz(first_rows: FirstRows, columns: list[Column], accelerometer: list[Column]) -> float | None:
    """Return the rate that Xsens's VelInc shows, which is the acceleration times the time between samples. Or None."""
    increments = [column for column in columns if re.fullmatch("VelInc_[XYZ]", column.name, re.IGNORECASE)]
    if len(increments) != len(accelerometer):
        return None
    acc_mps2, increments_mps = (
        np.linalg.norm([first_rows.numbers(column) for column in trio], axis=0) for trio in (accelerometer, increments)
    )
    known = (acc_mps2 > 0) & (increments_mps > 0)
    if not known.any():
        return None
    rate_hz = float(np.median(acc_mps2[known] / increments_mps[known]))
    # Xsens offers whole rates only, so any other means that the columns are not what they seem.
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) < 0.2 else None


def _numbers_found(pattern: str, preamble: str) -> list[float]:
    texts = re.findall(pattern, preamble, re.IGNORECASE | re.MULTILINE)
    return [float(text.replace(",", ".")) for text in texts]


def stated_date_order(preamble: str) -> str | None:
    """Return the order of day, month and year that the text above the data states, as ActiLife's does. Or None.

    >>> stated_date_order("Data File Created By ActiGraph date format M/d/yyyy at 30 Hz")
    'mdy'
    """
    found = re.search(r"date format ([dmy])", preamble, re.IGNORECASE)
    return _ORDER_BY_FIRST_LETTER[found[1].lower()] if found else None


def stated_date(header: Header, first_row: list[str], calendar: Calendar | None, date_order: str | None) -> StatedDate:
    """Gather what a table's clock, its first row of data and its preamble say of when it began."""
    time_cells = _time_cells(header, first_row)
    in_first_row = [calendar.example] if calendar and calendar.dated else _timestamps_among(list(time_cells.values()))
    return StatedDate(
        calendar=calendar,
        of_first_row=next(filter(is_dated, in_first_row), None),
        in_preamble=next(filter(is_dated, _timestamps_in_preamble(header.preamble)), None),
        date_order=date_order,
        zone=_stated_zone(header.preamble, list(time_cells)),
    )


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
