"""Leaving out events that cannot be trusted, and saying where and why some may be wrong or missing.

Each function that ends in `flags` returns one message, or none.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.detector.mounting import Mounting, times_text
from gaitbench.detector.movement import STILL_MPS2, Block, Span, is_rhythmic
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.rotations import turn_between_deg
from gaitbench.gait.sensor_events import STILL_FLAG
from gaitbench.gait.stride_table import in_runs_of_unreliable_sides
from gaitbench.gait.time_text import time_text
from gaitbench.recording import ACC, FloatArray, Recording

TOO_SHORT_S = 4  # it could hardly hold a bout's four steps
# A lab walk has some standing at its ends. Time with no walking is named once it exceeds both of these.
MOST_IDLE_S = 20
MOST_IDLE_SHARE = 0.25
LIVELY_MPS2 = 2 * STILL_MPS2  # a fainter rhythm, such as swaying, is not worth a warning
LONGEST_S_PER_EVENT = 6  # even a shuffle gives each kind of event every 4 s
# In a recording with fewer strikes than this, movement that is kept up for so long may be a walk, even with no rhythm.
FEWEST_STRIKES = 8
SUSTAINED_S = 15
LEAST_SLOW_SHARE = 0.3  # of a walker's movement is slower than a tenth of a second
LEAST_LEVEL_SHARE = 0.3  # of a walker's shake is level, where a bounce is all up and down
TURNED_DEG = 60  # two mountings that are nearer than this may both fit a sensor that never moved
CAUSES = "gait unlike the training data, another site, or not walking"


def without_doubtful_events(recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]) -> pd.DataFrame:
    """The events, less those in blocks whose mounting is tilted."""
    times_s = events["time_s"].to_numpy()
    kept = np.ones(len(events), bool)
    for mounting in mountings:
        if mounting.verdict == "tilted":
            first, last = _rows_within(recording, times_s, mounting.block.span)
            kept[first:last] = False
    return events[kept].reset_index(drop=True)


def without_doubtful_sides(recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]) -> pd.DataFrame:
    """A waist's events, with side `unknown` where its heading is in doubt or its sides mostly fail to alternate."""
    times_s = events["time_s"].to_numpy()
    doubtful = in_runs_of_unreliable_sides(events)
    for mounting in mountings:
        if mounting.in_doubt:
            first, last = _rows_within(recording, times_s, mounting.block.span)
            doubtful[first:last] = True
    return events.assign(side=events["side"].mask(doubtful, "unknown"))


def unread_blocks(
    pipeline: Pipeline, recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]
) -> list[Mounting]:
    """The blocks that may hold gait, but whose steps were left out or not found. `events` are all that were found."""
    if not pipeline.target.events:
        return []
    # A toe-off can be left over where no step was found.
    kind = "HS" if "HS" in pipeline.target.events else pipeline.target.events[0]
    times_s = events.loc[events["event"] == kind, "time_s"].to_numpy()
    n_legs = len(pipeline.target.slots) / len(pipeline.target.events)
    unread = []
    for mounting in mountings:
        block = mounting.block
        if mounting.verdict == "tilted":  # with no events and no rhythm, it is only a wearer who lies down
            first, last = _rows_within(recording, times_s, block.span)
            may_be_gait = last > first or is_rhythmic(recording, block)
        elif len(times_s) < FEWEST_STRIKES:
            is_sustained = np.ptp(block.span) >= SUSTAINED_S * recording.rate_hz and not _only_vibrates(
                recording, block
            )
            may_be_gait = is_sustained or is_rhythmic(recording, block)
        else:
            first, last = _rows_within(recording, times_s, block.probe)
            fewest_in_gait = n_legs * np.ptp(block.probe) / recording.rate_hz / LONGEST_S_PER_EVENT
            may_be_gait = block.shake > LIVELY_MPS2 and last - first < fewest_in_gait and is_rhythmic(recording, block)
            may_be_gait = may_be_gait and not _only_bounces(recording, block)
        if may_be_gait:
            unread.append(mounting)
    return unread


def turned_blocks(mountings: Sequence[Mounting]) -> list[Mounting]:
    """The blocks whose stated axes were overruled, and those that start a new mounting with no stop before them."""
    turned = [mounting for mounting in mountings if mounting.verdict == "corrected"]
    for before, after in pairwise(mountings):
        if before.rotation is None or after.rotation is None or before.block.span[1] != after.block.span[0]:
            continue
        if after.verdict != "corrected" and turn_between_deg(before.rotation, after.rotation) > TURNED_DEG:
            turned.append(after)
    return sorted(turned, key=lambda mounting: mounting.block.span)


def spans_s(recording: Recording, mountings: Sequence[Mounting]) -> FloatArray:
    """The (blocks, 2) starts and ends of these mountings' blocks."""
    return np.reshape([mounting.block.span for mounting in mountings], (-1, 2)) / recording.rate_hz


def tilt_flags(recording: Recording, unread: Sequence[Mounting]) -> list[str]:
    """Name the tilted ones of the `unread_blocks`."""
    tilted = [mounting for mounting in unread if mounting.verdict == "tilted"]
    if not tilted:
        return []
    when = times_text(recording, tilted)
    return [f"the time {when} is left out, since the sensor was upside down or on its side. Try --axes auto"]


def not_one_walk_flags(pipeline: Pipeline, recording: Recording, mountings: Sequence[Mounting]) -> list[str]:
    """A paper's model that takes statistics of the whole recording expects all of it to be one walk."""
    if pipeline.is_local or not pipeline.needs_whole:
        return []
    spans = [mounting.block.span for mounting in mountings if mounting.verdict != "tilted"]
    moving_samples = sum(stop - start for start, stop in spans)
    idle_s = (recording.n_samples - moving_samples) / recording.rate_hz
    if idle_s < max(MOST_IDLE_S, MOST_IDLE_SHARE * recording.duration_s):
        return []
    return [
        f"{pipeline.needs_whole} takes in {time_text(idle_s)} with no walking, which may spoil the events. "
        "Cut the walks out first"
    ]


def missing_step_flags(
    pipeline: Pipeline,
    recording: Recording,
    events: pd.DataFrame,
    mountings: Sequence[Mounting],
    unread: Sequence[Mounting],
) -> list[str]:
    """Say why nothing was found, or name the upright ones of the `unread_blocks`."""
    if pipeline.target.events and events.empty:
        return [f"no steps found: {_why_no_steps(pipeline, recording, mountings)}"]
    missed = [mounting for mounting in unread if mounting.verdict != "tilted"]
    if not missed:
        return []
    return [f"rhythmic movement {times_text(recording, missed)} gave few steps or none. That means {CAUSES}"]


def _why_no_steps(pipeline: Pipeline, recording: Recording, mountings: Sequence[Mounting]) -> str:
    if recording.duration_s < TOO_SHORT_S:
        return f"at {recording.duration_s:.1f} s it is too short"
    if not mountings:
        return STILL_FLAG
    return f"it moves, but unlike gait at the {pipeline.site}. That means {CAUSES}"


def _only_vibrates(recording: Recording, block: Block) -> bool:
    """Whether most of the movement averages out within a tenth of a second, as no gait does."""
    values = recording.signals[slice(*block.probe)]
    tenths = sliding_window_view(values, max(round(recording.rate_hz / 10), 1), axis=0).mean(axis=2)
    return bool(tenths.var(axis=0).sum() < LEAST_SLOW_SHARE * values.var(axis=0).sum())


def _only_bounces(recording: Recording, block: Block) -> bool:
    if recording.channels[:3] != ACC:
        return False
    acc = recording.signals[slice(*block.probe), :3]
    vertical_variance = (acc @ block.gravity / np.linalg.norm(block.gravity)).var()
    return bool(vertical_variance > (1 - LEAST_LEVEL_SHARE**2) * acc.var(axis=0).sum())


def _rows_within(recording: Recording, times_s: FloatArray, span: Span) -> tuple[int, int]:
    """The first of the sorted times that lies in a span of samples, and the one after the last."""
    first, last = np.searchsorted(times_s, np.array(span) / recording.rate_hz)
    return first, last
