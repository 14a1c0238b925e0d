"""The date and time of a recording's first sample, in the wearer's zone, and the part between --from and --to."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from math import isnan

import numpy as np

from gaitbench.clock_time import later, midnight, seconds_between
from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.timestamps import UNIX_S, is_date, moment_of
from gaitbench.recording import DAY_S, HOUR_S, FloatArray

# A spreadsheet counts days from the end of 1899, and this is its number for 1 January 1970.
_SPREADSHEET_DAY_OF_1970 = 25_569
# Clocks change on the hour or the half hour. They are looked at this often, and a change is placed that closely.
LOOK_EVERY_S = 60

Stated = str | float | datetime | None
Bound = float | datetime | date | time  # A number is seconds from the first sample.

_ELAPSED = re.compile(r"(\d+(?:[.,]\d*)?)\s*(s|min|h|d)?", re.IGNORECASE | re.ASCII)
_SECONDS_IN = {"s": 1, "min": 60, "h": HOUR_S, "d": DAY_S}
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?", re.ASCII)
_ROUNDING_ROWS = 1e-3  # A date and time holds microseconds, so a bound on a sample may miss it by this much.


def start_of(group: ChannelGroup, clock_s: float) -> datetime | None:
    """Return when the first sample was taken, with a zone if the file states one or has Unix time. Or None.

    Args:
        group: The channels, with all their rows read. A note is added if the date could be read in two ways.
        clock_s: The first sample's seconds on the clock, or NaN if there is no clock.
    """
    started: datetime | None
    if group.date.origin and not isnan(clock_s):
        started = group.date.origin + timedelta(seconds=clock_s)
    elif group.clock and group.clock.unit == "day":
        started = _from_spreadsheet(clock_s)
    else:
        started = _from_table(group, clock_s)
    if started and group.date.wearers_zone:
        return started.astimezone(group.date.wearers_zone)
    return started


def _from_table(group: ChannelGroup, clock_s: float) -> datetime | None:
    """The first of these that has a date tells it: the clock, the first row, the clock as Unix time, the preamble."""
    date = group.date
    unix_start = None if date.calendar else _from_unix_time(clock_s)
    text = date.of_first_row or (None if unix_start else date.in_preamble)
    if date.calendar and date.calendar.dated and not isnan(clock_s):
        moment = date.calendar.moment(clock_s)
    else:
        moment = moment_of(text, date.date_order) if text else None

    if moment:
        return moment if moment.tzinfo else moment.replace(tzinfo=date.zone)
    if unix_start:
        return unix_start.replace(tzinfo=None) if group.vendor.local_epoch else unix_start.astimezone(date.zone or UTC)
    if text:
        group.notes.append(
            f"left the start time out, as {text!r} could be day or month first; --date-order dmy or mdy says"
        )
    return None


def _from_spreadsheet(clock_s: float) -> datetime | None:
    """The local date and time of a spreadsheet's count of days, given in seconds. None if it is implausible.

    >>> _from_spreadsheet(45_352.5 * DAY_S).isoformat()
    '2024-03-01T12:00:00'
    """
    moment = _from_unix_time(clock_s - _SPREADSHEET_DAY_OF_1970 * DAY_S)
    return moment.replace(tzinfo=None) if moment else None


def _from_unix_time(seconds: float) -> datetime | None:
    earliest_s, latest_s = UNIX_S
    if not earliest_s < seconds < latest_s:
        return None
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def started_in_zone(
    started: datetime | None, zone: tzinfo, signals: FloatArray, rate_hz: float, group: ChannelGroup
) -> datetime | None:
    """Return a recording's start in the wearer's zone. What is assumed is added to the notes of `group`.

    A start that has a zone is converted. One that has none is taken as local time. A logger's clock then runs on
    through a change of daylight saving, and the later times are corrected for that.
    """
    if started is None:
        group.notes.append("has no date and time, so left --timezone unused")
        return None
    if started.tzinfo:
        return started.astimezone(zone)
    local = started.replace(tzinfo=zone)
    change_s = _first_change_s(local, len(signals) / rate_hz)
    if change_s is None:
        return local
    hour_after = signals[round(change_s * rate_hz) : round((change_s + HOUR_S - LOOK_EVERY_S) * rate_hz), 0]
    if group.vendor.sleeps or group.about.get("container") == "binary" or np.isfinite(hour_after).any():
        group.notes.append(f"took its clock to run on through the change of daylight saving in {zone}, as loggers' do")
        return local
    # A phone's or a computer's clock changes by itself, and so its times are already those on the wall.
    group.notes.append(f"has a gap where the clocks change in {zone}, so took its times as local ones as they stand")
    return started


def _first_change_s(started: datetime, duration_s: float) -> float | None:
    """How long after the start the zone's offset first differs, or None if it does not within the recording."""
    if later(started, duration_s).utcoffset() == started.utcoffset():
        return None
    times_s = np.append(np.arange(0, duration_s, LOOK_EVERY_S), duration_s).tolist()
    return next(time_s for time_s in times_s if later(started, time_s).utcoffset() != started.utcoffset())


def check_bounds(start: Stated, end: Stated) -> None:
    """Raise an InputError if either bound cannot be understood."""
    _parsed(start, "--from")
    _parsed(end, "--to")


def kept_rows(start: Stated, end: Stated, started: datetime | None, signals: FloatArray, rate_hz: float) -> slice:
    """Return the rows from `start` up to `end`.

    Args:
        start: A date and time, a date, a time of day, or a time from the first sample such as 90 or "15min". A time of
            day means the one on the first sample's date, or the next day's if that is nearer. None sets no bound.
        end: Likewise. A date alone means the end of that day, and a time of day means the first after `start`.
        started: The first sample's date and time. A bound with no zone is in its zone.
        signals: (samples, channels), with NaN in gaps.
        rate_hz: Their rate.

    >>> kept_rows("09:01", "2min", datetime(2026, 6, 1, 9), np.ones((3000, 3)), rate_hz=10)
    slice(600, 1200, None)
    """
    if start is None and end is None:
        return slice(0, len(signals))
    duration_s = len(signals) / rate_hz
    first = _parsed(start, "--from")
    last = _parsed(end, "--to")
    if type(last) is date:
        last += timedelta(days=1)

    start_s = 0.0 if first is None else _elapsed_s(first, started, "--from")
    if isinstance(first, time) and started and start_s < 0:
        next_s = _elapsed_s(first, started, "--from", after_s=0)
        start_s = next_s if next_s < min(duration_s, DAY_S / 2) else 0.0
    end_s = duration_s if last is None else _elapsed_s(last, started, "--to", after_s=max(start_s, 0))
    if isinstance(last, time) and DAY_S - end_s < end_s - duration_s:
        end_s -= DAY_S  # The one just before the recording is nearer to it than the one after.

    rows = np.ceil(np.clip([start_s, end_s], 0, duration_s) * rate_hz - _ROUNDING_ROWS).astype(int).tolist()
    if not np.isfinite(signals[rows[0] : rows[1], 0]).any():
        raise InputError(f"has no samples between --from and --to. {_span_text(started, duration_s)}")
    return slice(*rows)


def _parsed(stated: Stated, flag: str) -> Bound | None:
    if not isinstance(stated, str):
        return stated
    text = stated.strip()
    if elapsed := _ELAPSED.fullmatch(text):
        return float(elapsed[1].replace(",", ".")) * _SECONDS_IN[(elapsed[2] or "s").lower()]
    if _TIME_OF_DAY.fullmatch(text):
        with suppress(ValueError):
            return time.fromisoformat(text if text[2] == ":" else f"0{text}")
    elif moment := moment_of(f"{text} 00:00" if is_date(text) else text, None):
        return moment.date() if is_date(text) else moment
    raise InputError(
        f"{stated!r} is no clear time. Pass {flag} with a date and time such as 2026-06-01T09:00, a date, a time of "
        "day, or a time from the first sample such as 90s or 2h."
    )


def _elapsed_s(bound: Bound, started: datetime | None, flag: str, after_s: float | None = None) -> float:
    """Seconds from the first sample. A time of day is the first after `after_s`, or else that of the first date."""
    if not isinstance(bound, date | time):
        return float(bound)
    if started is None:
        raise InputError(f"has no date and time. Pass {flag} with a time from the first sample, such as 90s or 2h.")
    if isinstance(bound, time):
        earliest = later(started, after_s or 0)
        moment = datetime.combine(earliest.date(), bound, started.tzinfo)
        if after_s is not None and seconds_between(earliest, moment) <= 0:
            moment += timedelta(days=1)
    else:
        moment = bound if isinstance(bound, datetime) else midnight(bound, None)
    if moment.tzinfo and not started.tzinfo:
        raise InputError(f"states no time zone, and {flag} does. Pass --timezone, or leave the zone out of {flag}.")
    return seconds_between(started, moment.replace(tzinfo=moment.tzinfo or started.tzinfo))


def _span_text(started: datetime | None, duration_s: float) -> str:
    if started is None:
        return f"Choose times within its {duration_s:,.0f} s."
    first, last = (moment.isoformat(timespec="seconds") for moment in (started, later(started, duration_s)))
    return f"Choose times within {first} to {last}."
