"""The steps from a recording of any length to its events."""

from dataclasses import dataclass

import numpy as np

from gaitbench.detector import checks, event_flags
from gaitbench.detector.chunks import plan_chunks, run_chunks
from gaitbench.detector.faint_walking import with_faint_steps
from gaitbench.detector.mounting.choose import choose_mountings
from gaitbench.detector.mounting.messages import found_axes_notes
from gaitbench.detector.mounting.mounting import Mounting, rotations_of
from gaitbench.detector.movement import find_movements, unbroken_stretches
from gaitbench.detector.pipeline import Pipeline
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.progress import Progress, part_of
from gaitbench.recording import Recording, sees_both_legs

# Rough shares of a long recording's time, for the progress bar alone.
MOVEMENT_SHARE = 0.05
MOUNTING_SHARE = 0.5
MODEL_SHARE = 0.45


@dataclass(frozen=True, eq=False, kw_only=True)
class Detection(SensorEvents):
    """What a detector found in one sensor's recording, with the mounting of each block of movement."""

    mountings: list[Mounting]


def find_events(pipeline: Pipeline, recording: Recording, *, auto: bool, progress: Progress) -> Detection:
    """Find a recording's events. With `auto`, its axes may be worked out or corrected."""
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
    progress("finding movement", MOVEMENT_SHARE, 1)

    # 3. Choose a mounting for each time that the sensor was worn, and so for each block of movement.
    mountings, mounting_flags = choose_mountings(
        pipeline,
        recording,
        blocks,
        stated=stated,
        auto=auto,
        progress=part_of(progress, MOVEMENT_SHARE, MOVEMENT_SHARE + MOUNTING_SHARE),
    )

    # 4. Run the model and its decoder. A live detector gives the same events as its stream, and so gets no second look.
    chunks = plan_chunks(pipeline, recording, movements, mountings, stated=stated)
    events, residuals = run_chunks(pipeline, recording, chunks, progress=part_of(progress, 1 - MODEL_SHARE, 1))
    if auto and sees_both_legs(pipeline.site) and pipeline.is_local and pipeline.needs_future:
        events = with_faint_steps(pipeline, recording, stretches, mountings, events, residuals)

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
        rotations=rotations_of(mountings),
        liveliest_s=float(np.mean(liveliest.probe)) / recording.rate_hz if liveliest else 0.0,
        residuals=residuals,
    )
