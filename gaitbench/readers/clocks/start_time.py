"""The date and time of a recording's first sample, and that moment in the time zone that the user names."""

from datetime import UTC, datetime, timedelta, tzinfo
from math import isnan

import numpy as np

from gaitbench.clock_time import later
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.timestamps import UNIX_S, moment_of
from gaitbench.recording import DAY_S, HOUR_S, FloatArray

# A spreadsheet counts days from the end of 1899, and this is its number for 1 January 1970.
_SPREADSHEET_DAY_OF_1970 = 25_569
# Clocks change on the hour or the half hour. They are looked at this often, and a change is placed that closely.
LOOK_EVERY_S = 60


def start_of(group: ChannelGroup, clock_s: float) -> datetime | None:
    """Return when the first sample was taken, with a zone if the file states one or has Unix time. Or None.

    Args:
        group: The channels, with all their rows read. A note is added if the date could be read in two ways.
        clock_s: The first sample's seconds on the clock, or NaN if there is no clock.
    """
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
