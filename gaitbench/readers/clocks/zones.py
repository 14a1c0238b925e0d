"""Putting a recording's start in the time zone that the user names."""

import re
from contextlib import suppress
from datetime import datetime, tzinfo
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from gaitbench.clock_time import later
from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.timestamps import LARGEST_ZONE_OFFSET_HOURS, zone_in
from gaitbench.recording import HOUR_S, FloatArray

# Clocks change on the hour or the half hour. They are looked at this often, and a change is placed that closely.
LOOK_EVERY_S = 60


def find_zone(name: str) -> tzinfo:
    """Return the time zone of a name such as `Europe/Berlin`, or of a fixed offset such as `UTC-7`.

    >>> print(find_zone("europe/berlin"), find_zone("UTC-7"))
    Europe/Berlin UTC-07:00
    """
    name = name.strip().replace("−", "-")
    with suppress(LookupError, ValueError, OSError):
        return ZoneInfo(name)
    if offset := zone_in(name):
        return offset
    if re.fullmatch(r"(utc|gmt)? ?[-+][\d:.,]+", name, re.IGNORECASE):
        raise InputError(
            f"there is no time zone {name!r}: an offset is hours and minutes, up to {LARGEST_ZONE_OFFSET_HOURS} hours. "
            "Pass --timezone with one such as UTC+5:30, or with a name such as Europe/Berlin."
        )
    spellings = {known.casefold(): known for known in available_timezones()}
    wanted = name.casefold().replace(" ", "_")
    if wanted in spellings:
        return ZoneInfo(spellings[wanted])
    alike = sorted(known for known in spellings if known.endswith(f"/{wanted}")) or get_close_matches(wanted, spellings)
    example = spellings[alike[0]] if alike else "Europe/Berlin"
    raise InputError(f"there is no time zone {name!r}. Pass --timezone with a name such as {example}.")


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
