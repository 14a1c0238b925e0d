"""Running a detector over a long recording in overlapping pieces, on all cores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbench.detector.confidence import residual_sums
from gaitbench.detector.mounting.search import Placement, in_body_axes
from gaitbench.detector.movement import Part, Span
from gaitbench.detector.pipeline import Pipeline
from gaitbench.models.threads import in_threads
from gaitbench.recording import Events, FloatArray, Recording

PIECE_S = 900
OVERLAP_S = 30  # nothing further away changes an event


@dataclass(frozen=True)
class Piece:
    """The detector reads `span`, and its events in `core` are kept."""

    span: Span
    core: Span
    placements: Sequence[Placement]


def pieces_of(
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


def run_pieces(
    pipeline: Pipeline, recording: Recording, pieces: Sequence[Piece], progress: Callable[[float], None]
) -> tuple[pd.DataFrame, FloatArray]:
    """The events in time order, and the recording's `misfit`."""

    def work(piece: Piece) -> tuple[Events, FloatArray]:
        body = in_body_axes(recording, piece.span, piece.placements)
        outputs = pipeline.outputs([body])[0]
        found = pipeline.times(body, outputs)
        return found, residual_sums(pipeline.target, body, outputs, found)

    kept: dict[tuple[str, str], list[FloatArray]] = {}
    totals = np.zeros((2, int(recording.duration_s) + 4))
    for number, (piece, (found, own)) in enumerate(zip(pieces, in_threads(work, pieces), strict=True)):
        start_s, first_s, last_s = (sample / recording.rate_hz for sample in (piece.span[0], *piece.core))
        for key, own_s in found.items():
            times_s = np.array([round(t, 9) for t in (own_s + start_s).tolist()]) if start_s else own_s
            inside = (first_s <= times_s) & ((times_s < last_s) | (piece.core[1] == piece.span[1]))
            kept.setdefault(key, []).append(times_s[inside])
        seconds = slice(int(first_s), min(int(last_s) + 1, int(start_s) + own.shape[1]))
        totals[:, seconds] = own[:, seconds.start - int(start_s) : seconds.stop - int(start_s)]
        progress((number + 1) / len(pieces))
    return _table({key: np.concatenate(parts) for key, parts in kept.items()}), totals


def _table(events: Events) -> pd.DataFrame:
    """With no Python object for each event, of which a week has hundreds of thousands."""
    keys = sorted(events)
    times_s = np.concatenate([np.empty(0), *(events[key] for key in keys)])
    order = np.argsort(times_s, kind="stable")
    which = np.repeat(np.arange(len(keys)), [len(events[key]) for key in keys])[order]
    table = pd.DataFrame(keys, columns=["event", "side"]).take(which).reset_index(drop=True)
    table.insert(0, "time_s", times_s[order])
    return table
