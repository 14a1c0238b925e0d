"""Timed samples onto an even grid, a block at a time, with NaN in long gaps."""

import mmap
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.recording import FloatArray

# A shorter gap is interpolated. A longer one splits the recording.
LONG_GAP_S = 0.25
PAGE_ROWS = 2**16
COUNTS = ("missing_rows", "zero_rows", "repeated_timestamps", "backward_steps", "dropped_samples")


def lost_samples(steps: FloatArray, jittery: bool) -> int:
    """`steps` are in samples. Long ones are losses, unless short ones make up for them, which is jitter."""
    late, early = int((np.rint(steps[steps > (3 if jittery else 1.5)]) - 1).sum()), int((steps < 0.5).sum())
    return late - early if late > 2 * early else 0


class Grid:
    """Each part between gaps starts on a sample, so that it reads the same as it would alone.

    A grid that has a `leader` takes that one's times. The first `n_signals` columns decide which rows are usable.
    """

    def __init__(
        self,
        rate_hz: float,
        n_signals: int,
        *,
        jittery: bool = False,
        zeros: bool = False,
        leader: "Grid | None" = None,
        own_hz: float | None = None,
    ) -> None:
        self.rate_hz, self.n_signals, self.jittery, self.zeros, self.leader = rate_hz, n_signals, jittery, zeros, leader
        self.step = rate_hz / (own_hz or rate_hz)
        self.longest = max(LONG_GAP_S * rate_hz, 3 * self.step) + 1e-6
        self.origin_s: float = leader.origin_s if leader else np.nan
        self.pages: dict[int, FloatArray] = {}
        self.first_row: FloatArray | None = None
        self.counts = Counter(dict.fromkeys(COUNTS, 0))
        self.gaps: list[tuple[float, float]] = []  # places of the samples on either side
        self.shifts: list[tuple[float, float]] = []  # each part's first place, and what puts that on a sample
        self.n_rows = self.n_usable = self.end = 0
        self.last_s, self.jitter = -np.inf, 0.0
        self._seen, self._shift = 0, 0.0
        self._last: tuple[float, float, FloatArray] | None = None  # place, place on the grid, values

    def add(self, times_s: FloatArray, values: FloatArray) -> None:
        if np.isnan(self.origin_s) and np.isfinite(times_s).any():
            self.origin_s = float(np.nanmin(times_s))
        times_s, values = self._usable(times_s, values)
        places, values = self._in_order((times_s - self.origin_s) * self.rate_hz, values)
        if not len(places):
            return
        if self.leader and places[0] > self.leader.end + self.longest and self._last is None:
            return
        self._check_span(places[-1])
        steps = np.diff(places, prepend=self._last[0] if self._last else -np.inf)
        starts = np.flatnonzero(steps > self.longest)
        self.counts["dropped_samples"] += lost_samples(np.delete(steps, starts) / self.step, self.jittery)
        for first, last in pairwise(sorted({0, *starts.tolist(), len(places)})):
            self._add_part(places[first:last], values[first:last], bool(steps[first] > self.longest))

    def finish(self) -> None:
        """Rows of zeros at the end are a gap. Blank ones are not there: a slower sensor's columns end early."""
        if self._last is None:
            raise InputError(
                "shares no time with the accelerometer. Give files of one recording, on one clock."
                if self.leader and self.n_usable
                else "holds nothing but zeros. Check that the sensor was on."
                if self.counts["zero_rows"]
                else "has no row with a time and all its channels. Check the export, or choose others with --columns."
            )
        self._close()
        self.counts["missing_rows"] = self.n_rows - self.n_usable - self.counts["zero_rows"]
        if self.counts["zero_rows"] and (last := (self.last_s - self.origin_s) * self.rate_hz) > self._last[0] + 0.5:
            self._check_span(last)
            self.gaps += [(self._last[0], last)] * bool(last - self._last[0] > self.longest)
            self.end = max(self.end, round(last) + 1)

    def timing(self) -> dict[str, Any]:
        gaps = [{"start_s": a / self.rate_hz, "duration_s": (b - a) / self.rate_hz} for a, b in self.gaps]
        return {**self.counts, "largest_jitter_ms": round(1000 * self.jitter / self.rate_hz, 3), "gaps": gaps}

    def _usable(self, times_s: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        if self.first_row is None:
            self.first_row = values[0].astype(float)
        seen, self._seen = self._seen, self._seen + len(values)
        usable = np.isfinite(times_s)
        filled = usable
        if not (values.min() > -1e30 and values.max() < 1e30):
            values = np.where(np.abs(values) < 1e30, values, np.float32(np.nan))
            known = np.isfinite(values[:, : self.n_signals or None])
            filled = usable & known[:, :2].any(axis=1)
            usable = usable & known[:, : self.n_signals].all(axis=1)
        if filled.any():
            self.n_rows = seen + len(filled) - int(filled[::-1].argmax())
            self.last_s = max(self.last_s, float(np.max(times_s, where=filled, initial=-np.inf)))
        if self.zeros and (asleep := usable & (values[:, 0] == 0)).any():
            asleep &= (values[:, 1] == 0) & (values[:, 2] == 0)
            self.counts["zero_rows"] += int(asleep.sum())
            usable = usable & ~asleep
        self.n_usable += int(usable.sum())
        return (times_s, values) if usable.all() else (times_s[usable], values[usable])

    def _in_order(self, places: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        last = self._last[0] if self._last else -np.inf
        steps = np.diff(places, prepend=last)
        if (steps > 0).all():
            return places, values
        distinct, rows = np.unique(places, return_index=True)
        rows = rows[distinct > last]
        self.counts["backward_steps"] += int((steps < 0).sum())
        self.counts["repeated_timestamps"] += len(places) - len(rows)
        return places[rows], values[rows]

    def _check_span(self, place: float) -> None:
        # A logger may sleep through most of a fortnight. A handful of samples that span days have a stray time.
        slack = 150_000_000 if self.n_usable > 10_000 else 20_000_000
        if not self.leader and place > min(limits.SAMPLES, 100 * self.n_usable + slack):
            raise InputError(
                f"its clock spans {place / self.rate_hz / 86400:,.1f} days for {self.n_usable:,} samples, which is "
                "over the limit. Correct the stray times, or split the file at its gaps."
            )

    def _add_part(self, places: FloatArray, values: FloatArray, opens: bool) -> None:
        if opens:
            before = self._last[0] if self._last else 0.0
            self.gaps += [(before, float(places[0]))] * bool(places[0] - before > self.longest)
            self._close()
            self._shift = round(places[0]) - places[0]
            self.shifts.append((float(places[0]), self._shift))
        own = places + self._shift
        if self.leader:
            firsts, shifts = np.transpose(self.leader.shifts)
            own = places + shifts[(np.searchsorted(firsts, places + self.longest / 2) - 1).clip(min=0)]
        rounded = np.rint(own)
        off = float(np.abs(own - rounded).max())
        self.jitter = max(self.jitter, off)
        # Stamps within a quarter of a sample of the grid were rounded: the samples themselves are on it.
        on_grid = off < 0.25 and bool((np.diff(rounded) > 0).all())
        own, previous = rounded if on_grid else own, None if opens else self._last
        self._last = float(places[-1]), float(own[-1]), values[-1:].copy()
        start = self.end if previous else int(np.ceil(own[0] - (self.step if self.leader else 0) - 1e-6))
        stop = int(own[-1] + 1e-6) + 1 if own[-1] > -1 else 0
        if on_grid and start == own[0] and stop - start == len(own):
            self._write(start, values)
            return
        if previous:
            own, values = np.append(previous[1], own), np.concatenate([previous[2], values])
        start, stop = max(start, 0), min(stop, self.leader.end) if self.leader else stop
        for first in range(start, stop, PAGE_ROWS):
            at = np.interp(np.arange(first, min(first + PAGE_ROWS, stop)), own, np.arange(len(own)))
            below = at.astype(np.intp)
            low, high = values.take(below, axis=0), values.take(below + (at > below), axis=0)
            high -= low
            high *= (at - below).astype(np.float32)[:, None]
            self._write(first, np.add(low, high, out=low))

    def _close(self) -> None:
        """A part's last sample stands for the grid's nearest, and for a slower sensor's whole step."""
        if self._last:
            stop = round(self._last[1] + (self.step if self.leader else 0)) + 1
            if 0 < stop - self.end <= self.step + 2:
                self._write(self.end, self._last[2].repeat(stop - self.end, axis=0))

    def _write(self, start: int, values: FloatArray) -> None:
        self.end = max(start + len(values), 0)
        values, start = values[max(-start, 0) :], max(start, 0)
        while len(values):
            number, at = divmod(start, PAGE_ROWS)
            if number not in self.pages:
                # Mapped memory goes back to the system when dropped, so the signals never exist twice over.
                memory = mmap.mmap(-1, PAGE_ROWS * values[0].nbytes, access=mmap.ACCESS_COPY)
                self.pages[number] = np.frombuffer(memory, np.float32).reshape(PAGE_ROWS, -1)
                self.pages[number].fill(np.nan)
            count = min(len(values), PAGE_ROWS - at)
            self.pages[number][at : at + count] = values[:count]
            values, start = values[count:], start + count
