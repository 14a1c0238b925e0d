"""The steps from a recording of any length to its events."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbench.detector import checks, event_flags
from gaitbench.detector.chunks import Chunk, plan_chunks, run_chunks
from gaitbench.detector.mounting import Mounting, choose_mountings, found_axes_notes, rotations_of
from gaitbench.detector.movement import MARGIN_S, Movement, find_movements, unbroken_stretches
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.wearings import least_walk_s
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.gait.spans import lies_within, overlap_s, union_s
from gaitbench.progress import Progress, part_of
from gaitbench.recording import FloatArray, Recording, sees_both_legs

NEAR_WALKING_S = 1.0  # the finder is less sure of a walk's first and last step, so events this near are kept
LONGEST_WAIT_S = 3.5  # between the steps of one walk: a very slow stride, of which one step was missed
CONVINCING_STEPS = 6  # so many make a walk, however briefly the finder saw it


@dataclass(frozen=True, eq=False, kw_only=True)
class Detection(SensorEvents):
    """What a detector found in one sensor's recording, with the mounting of each block of movement."""

    mountings: list[Mounting]


def find_events(pipeline: Pipeline, recording: Recording, *, auto: bool, ready: bool, progress: Progress) -> Detection:
    """Find a recording's events. With `auto`, its axes may be worked out or corrected.

    A `ready` detector knows the same gait as the finder does, and so reads only what the finder takes for walking.
    """
    # 1. Check that the detector can read it.
    stated = checks.has_body_axes(pipeline, recording)
    if not stated:
        recording = checks.with_body_names(recording, auto=auto)
    recording = checks.with_used_channels(pipeline, recording)
    pipeline.check_side(recording.side, recording.name)
    flags = checks.mismatch_flags(pipeline, recording)
    stretches = unbroken_stretches(recording)
    if pipeline.is_local:
        pipeline.check_lengths(recording, [(stop - start) / recording.rate_hz for start, stop in stretches])

    # 2. Find where it moves. A live detector has no rule against fidgets, so they may hold events.
    with_fidgets = pipeline.is_local and not pipeline.needs_future
    movements = find_movements(recording, stretches, with_fidgets=with_fidgets)
    blocks = [block for movement in movements for block in movement.blocks]
    checks.check_gravity_size(pipeline, recording, blocks)
    progress("finding movement", 0.2, 1)

    # 3. Choose a mounting for each time that the sensor was worn, and so for each block of movement.
    mountings, mounting_flags = choose_mountings(pipeline, recording, movements, stated=stated, auto=auto)
    rotations = rotations_of(mountings)

    # 4. Run the model and its decoder. A live detector reads all movement, so that it gives what its stream gives.
    seen = None
    if not pipeline.is_local:
        whole = (0, recording.n_samples)
        chunks = [Chunk(whole, whole)] if stated or rotations else []
    else:
        spans = _movements_to_read(movements, mountings, with_lying=stated and not pipeline.needs_future)
        if ready and pipeline.needs_future and all(mounting.walking is not None for mounting in mountings):
            seen = _seen_walking(mountings)
            margin = MARGIN_S * recording.rate_hz
            spans = overlap_s(spans, union_s(seen + np.array([-margin, margin])))
        chunks = plan_chunks(pipeline, recording, stretches, spans.astype(int).tolist())
    events, residuals = run_chunks(pipeline, recording, chunks, rotations, progress=part_of(progress, 0.5, 1))
    if seen is not None:
        events = _in_walks(events, seen / recording.rate_hz, pipeline.site, recording.duration_s)

    # 5. Leave out what cannot be trusted, and say what casts doubt on the rest.
    if movements:
        flags += event_flags.not_one_walk_flags(pipeline, recording, mountings)
    flags += mounting_flags
    unread = event_flags.unread_blocks(pipeline, recording, events, mountings)
    flags += event_flags.tilt_flags(recording, unread)
    events = event_flags.without_doubtful_events(recording, events, mountings)
    if auto and sees_both_legs(pipeline.site):
        events = event_flags.without_doubtful_sides(recording, events, mountings)
    flags += event_flags.missing_step_flags(pipeline, recording, events, mountings, unread)
    liveliest = max(blocks, key=lambda block: block.shake, default=None)
    return Detection(
        recording=recording,
        events=events,
        stretches=stretches,
        notes=found_axes_notes(mountings),
        flags=flags,
        wrong_axes=bool(mounting_flags) and not auto,
        coarse_s=checks.coarse_s(recording),
        unread_s=event_flags.spans_s(recording, unread),
        turned_s=event_flags.spans_s(recording, event_flags.turned_blocks(mountings)),
        facing_unknown_s=event_flags.spans_s(recording, [mounting for mounting in mountings if mounting.in_doubt]),
        mountings=mountings,
        rotations=rotations,
        liveliest_s=float(np.mean(liveliest.probe)) / recording.rate_hz if liveliest else 0.0,
        residuals=residuals,
    )


def _movements_to_read(movements: Sequence[Movement], mountings: Sequence[Mounting], *, with_lying: bool) -> FloatArray:
    """The (spans, 2) samples of the movements that have a block with known axes, in which the wearer is up."""
    spans = []
    remaining = iter(mountings)
    for movement in movements:
        its_mountings = [next(remaining) for _ in movement.blocks]
        if any(mounting.rotation is not None and (with_lying or not mounting.lying) for mounting in its_mountings):
            spans.append(movement.span)
    return np.reshape(spans, (-1, 2))


def _seen_walking(mountings: Sequence[Mounting]) -> FloatArray:
    """The (spans, 2) samples in which the finder saw an upright wearer walk."""
    spans = [span for mounting in mountings if not mounting.lying for span in mounting.walking or ()]
    return union_s(np.reshape(spans, (-1, 2)))


def _in_walks(events: pd.DataFrame, seen_s: FloatArray, site: str, duration_s: float) -> pd.DataFrame:
    """The events of the walks that the finder is sure of, or that it glimpsed and that hold enough steps.

    The finder may lose sight of a faint walk. One goes on from a glimpse to the next for as long as its steps do.
    """
    strikes_s = events.loc[events["event"] == "HS", "time_s"].to_numpy()
    steps_a_strike = 1 if sees_both_legs(site) else 2
    stepping_s = union_s(np.column_stack([strikes_s, strikes_s]), closing_s=steps_a_strike * LONGEST_WAIT_S)
    doubts_s = np.column_stack([seen_s[:-1, 1], seen_s[1:, 0]])
    # A doubt lies within one run of steps if both its ends have passed the same, odd number of the runs' edges.
    edges_at_start, edges_at_end = np.searchsorted(stepping_s.ravel(), doubts_s).T
    is_bridged = (edges_at_start == edges_at_end) & (edges_at_start % 2 == 1)
    walks_s = union_s(seen_s, doubts_s[is_bridged], closing_s=2 * NEAR_WALKING_S)

    seconds_seen = np.add.reduceat(np.diff(seen_s)[:, 0], np.searchsorted(seen_s[:, 0], walks_s[:, 0]))
    near_s = walks_s + np.array([-NEAR_WALKING_S, NEAR_WALKING_S])
    n_steps = steps_a_strike * np.diff(np.searchsorted(strikes_s, near_s))[:, 0]
    is_believed = (seconds_seen >= least_walk_s(duration_s)) | (n_steps >= CONVINCING_STEPS)
    return events[lies_within(near_s[is_believed], events["time_s"].to_numpy())].reset_index(drop=True)
