"""The time zone of a file whose timestamps change their offset from UTC, as they do for daylight saving or travel."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np

from gaitbench.recording import DAY_S, HOUR_S, FloatArray

USUAL_CHANGE_S = 2 * HOUR_S  # Most countries change their clocks at about 02:00.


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
