"""Leaving out events that cannot be trusted, and saying why some may be wrong or missing.

Each function that ends in `flags` returns one message, or none.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.detector.mounting.messages import times_text
from gaitbench.detector.mounting.mounting import Mounting
from gaitbench.detector.movement import STILL_MPS2, Span
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.rhythm import is_rhythmic
from gaitbench.gait.sides import in_runs_of_unreliable_sides
from gaitbench.gait.time_text import time_text
from gaitbench.recording import FloatArray, Recording

TOO_SHORT_S = 4  # it could hardly hold a bout's four steps
# A lab walk has some standing at its ends. Time with no walking is named once it exceeds both of these.
MOST_IDLE_S = 20
MOST_IDLE_SHARE = 0.25
LIVELY_MPS2 = 2 * STILL_MPS2  # a fainter rhythm, such as swaying, is not worth a warning
LONGEST_S_PER_EVENT = 6  # even a shuffle gives each kind of event every 4 s
CAUSES = "gait unlike the training data, another site, or not walking"


def without_doubtful_events(recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]) -> pd.DataFrame:
    """The events, less those in blocks whose mounting is tilted."""
    times_s = events["time_s"].to_numpy()
    kept = np.ones(len(events), bool)
    for mounting in mountings:
        if mounting.is_left_out:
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


def tilt_flags(recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]) -> list[str]:
    """Name the tilted blocks that may hold walking. The others are only a wearer who lies down."""
    times_s = events["time_s"].to_numpy()
    tilted = []
    for mounting in mountings:
        if mounting.verdict == "tilted":
            first, last = _rows_within(recording, times_s, mounting.block.span)
            if last > first or is_rhythmic(recording, mounting.block):
                tilted.append(mounting)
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
    pipeline: Pipeline, recording: Recording, events: pd.DataFrame, mountings: Sequence[Mounting]
) -> list[str]:
    """Say why nothing was found, or where something that may be gait gave next to nothing."""
    if not pipeline.target.events:
        return []
    if events.empty:
        return [f"no steps found: {_why_no_steps(pipeline, recording, mountings)}"]
    times_s = events["time_s"].to_numpy()
    missed = []
    for mounting in mountings:
        block = mounting.block
        if mounting.is_left_out or block.shake <= LIVELY_MPS2:
            continue
        first, last = _rows_within(recording, times_s, block.probe)
        probe_s = block.probe[1] / recording.rate_hz - block.probe[0] / recording.rate_hz
        fewest_in_gait = len(pipeline.target.slots) * probe_s / LONGEST_S_PER_EVENT
        if last - first < fewest_in_gait and is_rhythmic(recording, block):
            missed.append(mounting)
    if not missed:
        return []
    return [f"rhythmic movement {times_text(recording, missed)} gave few steps or none. That means {CAUSES}"]


def _why_no_steps(pipeline: Pipeline, recording: Recording, mountings: Sequence[Mounting]) -> str:
    if recording.duration_s < TOO_SHORT_S:
        return f"at {recording.duration_s:.1f} s it is too short"
    if not mountings:
        return "the sensor is still throughout, or only fidgets"
    return f"it moves, but unlike gait at the {pipeline.site}. That means {CAUSES}"


def _rows_within(recording: Recording, times_s: FloatArray, span: Span) -> tuple[int, int]:
    """The first of the sorted times that lies in a span of samples, and the one after the last."""
    first, last = np.searchsorted(times_s, np.array(span) / recording.rate_hz)
    return first, last
