"""Putting a recording's channel groups on one even grid, and finding stretches sampled at another rate."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from gaitbench.errors import about
from gaitbench.progress import Progress
from gaitbench.readers.channel_group import ChannelGroup, RowBatch
from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S, Grid
from gaitbench.readers.clocks.rate_and_unit import measure_rate
from gaitbench.readers.clocks.sample_times import Timeline, timeline_of
from gaitbench.readers.options import Options
from gaitbench.recording import FloatArray, runs

# A rate has changed if it differs by this factor. Lost packets and jitter change it less.
CHANGE_FACTOR = 1.5
# And it must stay so for this many seconds. A fast stretch needs longer, since a radio hurries after a delay.
SHORTEST_SLOW_S = 2
SHORTEST_FAST_S = 5


@dataclass(frozen=True)
class Resampled:
    """A recording's channel groups on one grid.

    Attributes:
        timeline: The leader's.
        grids: A finished grid for each group. A row is the same moment in all of them.
        slow_stretches: Those of the accelerometer and of the gyroscope, as `Recording.slow_stretches` holds them.
        faster_hz: The leader's rate in a stretch that the grid is too coarse for, or 0 if there is none.
    """

    timeline: Timeline
    grids: list[Grid]
    slow_stretches: FloatArray
    faster_hz: float


def resample_groups(
    groups: list[ChannelGroup], options: Options, progress: Progress, clock_hz: float | None
) -> Resampled:
    """Read every group's rows, and resample them to the times of the first group, which is the "leader".

    Args:
        groups: The recording's channel groups, with the accelerometer's first. What is assumed goes into their notes.
        options: What the user said about the rate and the clock.
        progress: Is told how many of the groups have been read.
        clock_hz: The leader's rate on its clock, if an earlier reading showed that its first rows do not tell it.
    """
    for number, group in enumerate(groups):
        group.batches = _reported(group.batches, progress, number, len(groups))

    leader = groups[0]
    timeline = timeline_of(leader, options, clock_hz)
    leader_grid = Grid(
        timeline.rate_hz, leader.n_signals, jittery=timeline.jittery, zeros_are_gaps=_cannot_read_zero(groups)
    )
    changes = _fill(leader_grid, timeline, timeline.stretch, shares_clock=True)
    slow_stretches = changes.slow_stretches

    grids = [leader_grid]
    for group in groups[1:]:
        in_other_file = group.name != leader.name
        with about(group.name) if in_other_file else nullcontext():
            follower_timeline = timeline_of(group, _options_for_follower(group, options))
            shares_clock = follower_timeline.clocked and timeline.clocked
            if in_other_file and not shares_clock:
                group.notes.append(f"with no shared clock, took {group.name} to start with the accelerometer")
            grid = Grid(timeline.rate_hz, group.n_signals, leader=leader_grid, sensor_hz=follower_timeline.rate_hz)
            follower_changes = _fill(grid, follower_timeline, timeline.stretch, shares_clock)
        if any(column.kind == "gyr" for column in group.columns):
            slow_stretches += follower_changes.slow_stretches
        grids.append(grid)
    progress("reading", len(groups), len(groups))
    stretched = np.reshape(slow_stretches, (-1, 3)) * [timeline.stretch, timeline.stretch, 1 / timeline.stretch]
    return Resampled(timeline, grids, stretched.clip(min=0).round(4), changes.faster_hz)


def _reported(batches: Iterator[RowBatch], progress: Progress, number: int, n_groups: int) -> Iterator[RowBatch]:
    for batch in batches:
        yield batch
        progress("reading", number + batch.share_read, n_groups)


def _cannot_read_zero(groups: list[ChannelGroup]) -> bool:
    """Whether the leader's first columns hold gravity, so that 0, 0, 0 is no true sample."""
    for group in groups:
        if any(column.kind == "gravity" for column in group.columns):
            return False  # Gravity comes apart from the acceleration, which is then 0 at rest.
    return groups[0].columns[0].kind == "acc"


def _options_for_follower(group: ChannelGroup, options: Options) -> Options:
    """--rate is the accelerometer's. Another group takes it only if it has neither a clock nor a stated rate."""
    if group.clock or group.rate_hz:
        return replace(options, rate_hz=None)
    return options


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


def _fill(grid: Grid, timeline: Timeline, stretch: float, shares_clock: bool) -> RateChanges:
    """Resample a group, stretched as the leader is. With no shared clock, it starts when the leader does."""
    changes = RateChanges(grid.rate_hz * stretch)  # It goes by the clock as it stands.
    offset_s = 0.0
    for block in timeline.blocks:
        times_s = block.ticks * stretch
        if not shares_clock and grid.n_file_rows == 0:
            offset_s = grid.origin_s - float(np.nanmin(times_s))
        times_s += offset_s
        grid.add(times_s, block.values)
        changes.add((times_s - grid.origin_s)[np.isfinite(block.values[:, 0])] / stretch)
    grid.finish()
    return changes
