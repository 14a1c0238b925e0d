"""Putting all of a recording's channel groups on one even grid, which the first group sets."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from gaitbench.errors import about
from gaitbench.readers.channel_group import ChannelGroup, Progress, RowBatch
from gaitbench.readers.clocks.even_grid import Grid
from gaitbench.readers.clocks.rate_changes import RateChanges
from gaitbench.readers.clocks.sample_times import Timeline, timeline_of
from gaitbench.readers.options import Options
from gaitbench.recording import FloatArray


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
    groups: list[ChannelGroup], options: Options, progress: Progress | None, clock_hz: float | None
) -> Resampled:
    """Read every group's rows, and resample them to the times of the first group, which is the "leader".

    Args:
        groups: The recording's channel groups, with the accelerometer's first. What is assumed goes into their notes.
        options: What the user said about the rate and the clock.
        progress: Is called with the share of all groups that has been read, from 0 to 1.
        clock_hz: The leader's rate on its clock, if an earlier reading showed that its first rows do not tell it.
    """
    if progress:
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
    if progress:
        progress(1.0)
    stretched = np.reshape(slow_stretches, (-1, 3)) * [timeline.stretch, timeline.stretch, 1 / timeline.stretch]
    return Resampled(timeline, grids, stretched.clip(min=0).round(4), changes.faster_hz)


def _reported(batches: Iterator[RowBatch], progress: Progress, number: int, n_groups: int) -> Iterator[RowBatch]:
    for batch in batches:
        yield batch
        progress((number + batch.share_read) / n_groups)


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
