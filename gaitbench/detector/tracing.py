"""From a recording of any length to its events: check it, place it, and run the detector where it moves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbench.analysis.confidence import misfit
from gaitbench.analysis.mounting import Placement, in_body_axes
from gaitbench.analysis.movement import Part, Span, is_rhythmic, moving_parts, stretches
from gaitbench.analysis.tracing import Tracing, clock
from gaitbench.detector.checks import check_gravity_size, check_kind, with_body_names
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.placing import chosen_axes, placements_of, where
from gaitbench.models.threads import in_threads
from gaitbench.recording import Events, FloatArray, Recording

PIECE_S = 900
OVERLAP_S = 30  # nothing further away changes an event
TOO_SHORT_S = 4
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Piece:
    """The detector reads `span`, and its events in `core` are kept."""

    span: Span
    core: Span
    placements: Sequence[Placement]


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
        pieces = list(_pieces(pipeline, recording, parts, placements, stated=stated))
    else:
        pieces = [Piece(whole, whole, placements)] * (stated or any(p.matrix is not None for p in placements))
        flags += _nonlocal(pipeline, recording, parts, placements)

    def work(piece: Piece) -> tuple[Events, FloatArray]:
        body = in_body_axes(recording, piece.span, piece.placements)
        outputs = pipeline.outputs([body])[0]
        found = pipeline.times(body, outputs)
        return found, misfit(pipeline.target, body, outputs, found)

    rows, totals = [], np.zeros((2, int(recording.duration_s) + 4))
    for number, (piece, (found, own)) in enumerate(zip(pieces, in_threads(work, pieces), strict=True)):
        start_s, first_s, last_s = (sample / recording.rate_hz for sample in (piece.span[0], *piece.core))
        for (event, side), times_s in found.items():
            kept_s = (round(t, 9) for t in (times_s + start_s).tolist()) if start_s else times_s.tolist()
            rows += [
                (t, event, side) for t in kept_s if first_s <= t and (t < last_s or piece.core[1] == piece.span[1])
            ]
        seconds = slice(int(first_s), min(int(last_s) + 1, int(start_s) + own.shape[1]))
        totals[:, seconds] = own[:, seconds.start - int(start_s) : seconds.stop - int(start_s)]
        progress(0.55 + 0.45 * (number + 1) / len(pieces))
    events = pd.DataFrame(sorted(rows), columns=["time_s", "event", "side"]).astype({"time_s": float})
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


def _pieces(
    pipeline: Pipeline, recording: Recording, parts: Sequence[Part], placements: Sequence[Placement], *, stated: bool
) -> Iterator[Piece]:
    # Each starts on a sample that the resampler, run over the whole stretch, would also have started on.
    down, remaining = pipeline.features.resampler(recording.rate_hz).down, iter(placements)
    size, overlap = (round(seconds * recording.rate_hz) for seconds in (PIECE_S, OVERLAP_S))
    for part in parts:
        own, (first, last), origin = [next(remaining) for _ in part.blocks], part.span, part.stretch[0]
        for core in ((start, min(start + size, last)) for start in range(first, last, size)):
            start, stop = max(core[0] - overlap, first), min(core[1] + overlap, last)
            start -= (start - origin) % down
            near = [p for p in own if p.block.span[0] < stop and p.block.span[1] > start]
            placed = any(p.matrix is not None or (stated and not (p.lying and pipeline.needs_future)) for p in near)
            if placed and (stop - start) / recording.rate_hz >= pipeline.shortest_s:
                yield Piece((start, stop), core, near)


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
