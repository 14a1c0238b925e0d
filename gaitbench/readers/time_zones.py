"""Time zones: as a user names them, as a file writes them, and as its timestamps change their offset from UTC."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import DAY_S, HOUR_S, FloatArray

ZONE_PATTERN = r"(?P<utc>z\b|utc|gmt)?\s*(?:(?P<zone_sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?"
# No time zone is further from UTC than this.
LARGEST_ZONE_OFFSET_HOURS = 14
USUAL_CHANGE_S = 2 * HOUR_S  # Most countries change their clocks at about 02:00.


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


def zone_in(text: str) -> tzinfo | None:
    """The time zone that text such as `GMT -04` or `+01:00` names, or None if it names none.

    >>> print(zone_in("GMT -04"))
    UTC-04:00
    """
    match = re.fullmatch(rf"\s*{ZONE_PATTERN}(?::00)?\s*", text, re.IGNORECASE)
    return zone_of(match) if match else None


def zone_of(match: re.Match[str]) -> tzinfo | None:
    """The time zone in a match of `ZONE_PATTERN`, or None if it has none or an impossible one."""
    if not match["zone_sign"]:
        return UTC if match["utc"] else None
    hours, minutes = int(match["zone_hours"]), int(match["zone_minutes"] or 0)
    if hours > LARGEST_ZONE_OFFSET_HOURS or minutes >= 60:
        return None
    offset = timedelta(hours=hours, minutes=minutes)
    return timezone(-offset if match["zone_sign"] == "-" else offset)


class StatedOffsets(tzinfo):
    """A zone that has `offsets_s[0]` at first, and each later offset from the matching Unix time in `changes_s`.

    >>> zone = StatedOffsets([1_774_746_000], [3600, 7200])
    >>> print(zone, datetime.fromtimestamp(1_774_746_000, zone), sep="; ")
    UTC+01:00, then UTC+02:00; 2026-03-29 03:00:00+02:00
    """

    def __init__(self, changes_s: Sequence[float], offsets_s: Sequence[float]) -> None:
        self._changes_s = list(changes_s)
        self._offsets_s = list(offsets_s)

    def __reduce__(self) -> tuple[Any, ...]:
        return StatedOffsets, (self._changes_s, self._offsets_s)

    def __str__(self) -> str:
        return ", then ".join(_name(offset_s) for offset_s in dict.fromkeys(self._offsets_s))

    def fromutc(self, moment: datetime) -> datetime:
        offset_s = self._offsets_s[bisect_right(self._changes_s, moment.replace(tzinfo=UTC).timestamp())]
        local = moment + timedelta(seconds=offset_s)
        return local if self._offset_s(local) == offset_s else local.replace(fold=1)

    def utcoffset(self, moment: datetime | None) -> timedelta:
        return timedelta(seconds=self._offset_s(moment))

    def tzname(self, moment: datetime | None) -> str:
        return _name(self._offset_s(moment))

    def dst(self, moment: datetime | None) -> None:
        return None

    def _offset_s(self, moment: datetime | None) -> float:
        """The offset at a time on the wall. One that comes twice or never has the earlier, unless it is folded."""
        if moment is None:
            return self._offsets_s[0]
        wall_s = moment.replace(tzinfo=UTC).timestamp()
        choose = min if moment.fold else max
        for number, change_s in enumerate(self._changes_s):
            if wall_s < change_s + choose(self._offsets_s[number : number + 2]):
                return self._offsets_s[number]
        return self._offsets_s[-1]


def _name(offset_s: float) -> str:
    return str(timezone(timedelta(seconds=offset_s)))


class OffsetChanges:
    """Watches a column's offsets, a batch of rows at a time."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, float]] = []  # the Unix time and the offset of the rows beside each change

    def add(self, unix_s: FloatArray, offsets_s: FloatArray) -> None:
        """Take the next (rows,) of times, with NaN for a blank, and their offsets."""
        known = np.flatnonzero(np.isfinite(unix_s))
        if len(known):
            changes = np.flatnonzero(np.diff(offsets_s[known]))
            kept = known[np.unique([0, *changes, *(changes + 1), len(known) - 1])]
            self._rows += zip(unix_s[kept].tolist(), offsets_s[kept].tolist(), strict=True)

    def zone(self, correction_s: float) -> tzinfo | None:
        """Return the zone, or None if the offset never changed. `correction_s` is added to every time."""
        if len({offset_s for _, offset_s in self._rows}) < 2:
            return None
        times_s, offsets_s = np.array(sorted(self._rows)).T
        changes = np.flatnonzero(np.diff(offsets_s))
        times_s += correction_s
        changes_s = [_likeliest_change_s(times_s[row], times_s[row + 1], offsets_s[row]) for row in changes]
        return StatedOffsets(changes_s, [offsets_s[0].item(), *offsets_s[changes + 1].tolist()])


def _likeliest_change_s(before_s: float, after_s: float, offset_s: float) -> float:
    """When the offset changed between two rows, as a Unix time: at the usual hour, if that lies between them."""
    usual_s = after_s - (after_s + offset_s - USUAL_CHANGE_S) % DAY_S
    return float(usual_s if usual_s > before_s else (before_s + after_s) / 2)
