"""From a recording of any length to its events: check it, place it, and run the detector where it moves."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from gaitbench.detector.checks import check_gravity_size, check_kind, with_body_names
from gaitbench.detector.chunks import Piece, pieces_of, run_pieces
from gaitbench.detector.mounting.search import Placement
from gaitbench.detector.movement import Part, is_rhythmic, moving_parts, stretches
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.placing import chosen_axes, placements_of, where
from gaitbench.gait.tracing import Tracing, clock
from gaitbench.recording import FloatArray, Recording

TOO_SHORT_S = 4
Progress = Callable[[float], None]


def trace(pipeline: Pipeline, recording: Recording, *, auto: bool, progress: Progress = lambda done: None) -> Tracing:
    recording, stated = with_body_names(pipeline, recording, auto=auto)
    flags, spans = check_kind(pipeline, recording), stretches(recording)
    if pipeline.is_local:
        pipeline.check_lengths(recording, [(stop - start) / recording.rate_hz for start, stop in spans])
    parts = moving_parts(recording, spans, fidgets=pipeline.is_local and not pipeline.needs_future)
    check_gravity_size(pipeline, recording, parts)
    progress(0.05)
    blocks = [block for part in parts for block in part.blocks]
    placements, doubts = placements_of(
        pipeline, recording, blocks, stated=stated, auto=auto, progress=lambda done: progress(0.05 + 0.5 * done)
    )
    whole = (0, recording.n_samples)
    if pipeline.is_local:
        pieces = list(pieces_of(pipeline, recording, parts, placements, stated=stated))
    else:
        pieces = [Piece(whole, whole, placements)] * (stated or any(p.matrix is not None for p in placements))
        flags += _nonlocal(pipeline, recording, parts, placements)

    events, totals = run_pieces(pipeline, recording, pieces, lambda done: progress(0.55 + 0.45 * done))
    events, left_out = _without_doubtful(recording, events, placements)
    return Tracing(
        recording=recording,
        events=events,
        stretches=spans,
        placements=placements,
        misfit=totals,
        notes=chosen_axes(placements),
        flags=[*flags, *doubts, *left_out, *_unexplained(pipeline, recording, events, placements)],
    )


def _inside(recording: Recording, times_s: FloatArray, placement: Placement) -> slice:
    return slice(*np.searchsorted(times_s, np.array(placement.block.span) / recording.rate_hz))


def _without_doubtful(
    recording: Recording, events: pd.DataFrame, placements: Sequence[Placement]
) -> tuple[pd.DataFrame, list[str]]:
    kept, tilted, times_s = np.ones(len(events), bool), [], events["time_s"].to_numpy()
    for placement in (p for p in placements if p.verdict in ("close", "tilted")):
        inside = _inside(recording, times_s, placement)
        kept[inside] = False
        if placement.verdict == "tilted" and (inside.stop > inside.start or is_rhythmic(recording, placement.block)):
            tilted.append(placement)
    flag = f"left out {where(recording, tilted)}, where the sensor was upside down or on its side. Try --axes auto"
    return events[kept].reset_index(drop=True), [flag] * bool(tilted)


def _nonlocal(
    pipeline: Pipeline, recording: Recording, parts: Sequence[Part], placements: Sequence[Placement]
) -> list[str]:
    """A paper's model that takes statistics of the whole recording expects all of it to be one walk."""
    moving = sum(p.block.span[1] - p.block.span[0] for p in placements if p.verdict != "tilted")
    other_s = (recording.n_samples - moving) / recording.rate_hz
    if not (step := pipeline.needs_whole) or not parts or other_s < max(20, 0.25 * recording.duration_s):
        return []
    return [f"{step} takes in {clock(other_s)} with no walking, which may spoil the events. Cut the walks out first"]


def _unexplained(
    pipeline: Pipeline, recording: Recording, events: pd.DataFrame, placements: Sequence[Placement]
) -> list[str]:
    """Why nothing was found, or where something that may be gait gave next to nothing."""
    causes = "gait unlike the training data, another site, or not walking"
    if events.empty:
        if recording.duration_s < TOO_SHORT_S:
            return [f"no steps found: at {recording.duration_s:.1f} s it is too short"]
        if not placements:
            return ["no steps found: the sensor is still throughout, or only fidgets"]
        return [f"no steps found: it moves, but unlike gait at the {pipeline.site}. That means {causes}"]
    times_s, missed = events["time_s"].to_numpy(), []
    for placement in (p for p in placements if p.verdict not in ("close", "tilted") and p.block.shake > 0.5):
        (start, stop), slots = np.array(placement.block.probe) / recording.rate_hz, len(pipeline.target.slots)
        # Even a shuffle gives each kind of event every 4 s.
        few = np.ptp(np.searchsorted(times_s, [start, stop])) < slots * (stop - start) / 6
        if few and is_rhythmic(recording, placement.block):
            missed.append(placement)
    return [f"rhythmic movement at {where(recording, missed)} gave few steps or none: {causes}"] * bool(missed)
