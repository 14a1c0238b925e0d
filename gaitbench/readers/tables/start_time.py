"""The date and time of a table's first sample."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from math import isnan

from gaitbench.readers.clocks.timestamps import (
    DAY_S,
    UNIX_S,
    Calendar,
    is_clock_text,
    is_date,
    is_dated,
    moment_of,
    zone_in,
)
from gaitbench.readers.tables.header import Header

SPREADSHEET_DAYS = (36_500, 73_000)
_DAYS_TO_1970 = 25_569
_START = re.compile(r"^\W*(?:start ?(?:time|date)|date/time|recording (?:start|time)|started)\W*\s(.+)$", re.I | re.M)


def stated_order(preamble: str) -> str | None:
    """ActiLife says `date format M/d/yyyy`."""
    found = re.search(r"date format ([dmy])", preamble, re.IGNORECASE)
    return {"d": "dmy", "m": "mdy", "y": "ymd"}[found[1].lower()] if found else None


def start_of(
    header: Header, row: list[str], calendar: Calendar | None, clock_s: float, order: str | None, notes: list[str]
) -> datetime | None:
    """From the clock if it has dates, else the first `row`'s other cells, a Unix clock, or the preamble."""
    cells = {
        c: row[c.index]
        for c in header.columns
        if c.index < len(row) and (c.kind == "time" or not header.headed or is_dated(row[c.index]))
    }
    dates, times = ([cell for cell in cells.values() if test(cell)] for test in (is_date, is_clock_text))
    stated = sorted((text.strip() for text in _START.findall(header.preamble)), key=is_clock_text)
    texts = [*times, *(f"{day} {time}" for day in dates for time in times)]
    unix = _unix(clock_s) if calendar is None else None
    texts += [] if unix else [*stated, " ".join(stated)]
    text = calendar.example if calendar and calendar.dated else next(filter(is_dated, texts), None)
    moment = (
        calendar.moment(clock_s) if calendar and calendar.dated and not isnan(clock_s) else moment_of(text or "", order)
    )
    if text and not moment and not unix:
        notes.append(f"left the start time out, as {text!r} could be day or month first; --date-order dmy or mdy says")
    zones = re.findall(r"^Time ?Zone\W?\s(.+)$", header.preamble, re.I | re.M) + [c.unit_text for c in cells]
    zone: tzinfo | None = next(filter(None, map(zone_in, zones)), None)
    if moment:
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)
    if unix:
        return unix.replace(tzinfo=None) if header.vendor.local_epoch else unix.astimezone(zone or UTC)
    return None


def _unix(seconds: float) -> datetime | None:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds) if UNIX_S[0] < seconds < UNIX_S[1] else None


def from_spreadsheet(seconds: float) -> datetime | None:
    """A spreadsheet counts local days from the end of 1899."""
    moment = _unix(seconds - _DAYS_TO_1970 * DAY_S)
    return moment and moment.replace(tzinfo=None)
