"""Stretches in which a sensor samples much slower or faster than it did at first, as phones do to save power."""

from itertools import groupby

import numpy as np

from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S
from gaitbench.readers.clocks.rates import measure_rate
from gaitbench.recording import FloatArray, runs

# A rate has changed if it differs by this factor. Lost packets and jitter change it less.
CHANGE_FACTOR = 1.5
# And it must stay so for this many seconds. A fast stretch needs longer, since a radio hurries after a delay.
SHORTEST_SLOW_S = 2
SHORTEST_FAST_S = 5


class RateChanges:
    """Counts a sensor's samples in each second. Call `add` with each block's times.

    Attributes:
        slow_stretches: The start, the end and the rate of each stretch that is much slower than `rate_hz`.
        faster_hz: The rate of the fastest stretch that is much faster than `rate_hz`, or 0 if there is none.

    >>> changes = RateChanges(100)
    >>> changes.add(np.append(np.arange(1000) / 100, 10 + np.arange(21) / 4))
    >>> changes.slow_stretches
    [(10.0, 15.0, 4.0)]
    """

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.slow_stretches: list[tuple[float, float, float]] = []
        self.faster_hz = 0.0
        self._recent_s: FloatArray = np.empty(0)  # The last block's end, so that a stretch is seen across its edge.

    def add(self, times_s: FloatArray) -> None:
        """Take the next (rows,) times, with NaN where there is no sample."""
        times_s = np.append(self._recent_s, times_s[np.isfinite(times_s)])
        if len(times_s) < 2:
            return
        steps_s = np.diff(times_s)
        if steps_s.min() <= 0:
            times_s = np.unique(times_s)
            steps_s = np.diff(times_s)
        self._recent_s = times_s[np.searchsorted(times_s, times_s[-1] - SHORTEST_FAST_S) :]
        if ((steps_s * self.rate_hz < CHANGE_FACTOR) & (steps_s * self.rate_hz > 1 / CHANGE_FACTOR)).all():
            return

        # Each step that is no gap counts in the second in which it starts.
        kept = steps_s <= max(LONG_GAP_S, GAP_STEPS / self.rate_hz)
        starts_s, steps_s = times_s[:-1][kept], steps_s[kept]
        firsts = np.flatnonzero(np.diff(np.floor(starts_s), prepend=-np.inf))
        stops = np.append(firsts[1:], len(starts_s))
        if not len(firsts):
            return
        covered_s = np.add.reduceat(steps_s, firsts)
        rates_hz = (stops - firsts) / covered_s

        for first, stop in runs(rates_hz > CHANGE_FACTOR * self.rate_hz):
            if covered_s[first:stop].sum() >= SHORTEST_FAST_S:
                # The seconds at either end may be partly at the old rate.
                rate_hz, _ = measure_rate(starts_s[stops[first] : firsts[stop - 1]])
                self.faster_hz = max(self.faster_hz, rate_hz)
        for first, stop in runs(rates_hz < self.rate_hz / CHANGE_FACTOR):
            if covered_s[first:stop].sum() < SHORTEST_SLOW_S:
                continue
            for _, alike in groupby(range(first, stop), lambda second: np.log2(rates_hz[second]).round()):
                seconds = list(alike)
                last = stops[seconds[-1]] - 1
                stretch = starts_s[firsts[seconds[0]]], starts_s[last] + steps_s[last], np.median(rates_hz[seconds])
                self._extend(*map(float, stretch))

    def _extend(self, start_s: float, end_s: float, rate_hz: float) -> None:
        """Add a slow stretch, as a part of the last one if it goes on from that at a like rate."""
        if self.slow_stretches:
            last_start_s, last_end_s, last_hz = self.slow_stretches[-1]
            if start_s <= last_end_s and 1 / CHANGE_FACTOR < rate_hz / last_hz < CHANGE_FACTOR:
                self.slow_stretches[-1] = (last_start_s, max(end_s, last_end_s), min(rate_hz, last_hz))
                return
        self.slow_stretches.append((start_s, end_s, rate_hz))
