"""Running a detector over a long recording in overlapping chunks."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from gaitbench.axes import Rotations, in_body_axes
from gaitbench.detector.confidence import SPARE_SECONDS, residual_sums
from gaitbench.detector.forks import in_forks
from gaitbench.detector.movement import Span
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.swings import after_swings
from gaitbench.progress import Progress
from gaitbench.recording import Events, FloatArray, IntArray, Recording

CHUNK_S = 900  # long enough that the overlaps add little work, and short enough to take little memory
OVERLAP_S = 30  # nothing further away changes an event
SAMPLES_AT_ONCE = 2**18
TIME_DECIMALS = 9  # removes the rounding error of adding a chunk's start to its events


@dataclass(frozen=True)
class Chunk:
    """The detector reads `span`, and the events inside `core` are kept."""

    span: Span
    core: Span


def plan_chunks(
    pipeline: Pipeline, recording: Recording, stretches: Sequence[Span], spans: Sequence[Span]
) -> list[Chunk]:
    """The chunks in which a local detector reads these spans, each of which lies in one of the gap-free stretches."""
    assert pipeline.model.receptive_field is not None
    period = pipeline.features.resampler(recording.rate_hz).down * pipeline.model.receptive_field.fold
    size = round(CHUNK_S * recording.rate_hz)
    overlap = round(OVERLAP_S * recording.rate_hz)
    chunks = []
    for first, last in spans:
        stretch_start, _ = stretches[bisect_right(stretches, first, key=lambda stretch: stretch[0]) - 1]
        for core_start in range(first, last, size):
            core_stop = min(core_start + size, last)
            start = max(core_start - overlap, first)
            stop = min(core_stop + overlap, last)
            # Start on a sample that the resampler and the model, run over the whole stretch, would also start on.
            start -= (start - stretch_start) % period
            if (stop - start) / recording.rate_hz >= pipeline.shortest_s:
                chunks.append(Chunk((start, stop), (core_start, core_stop)))
    return chunks


def run_chunks(
    pipeline: Pipeline, recording: Recording, chunks: Sequence[Chunk], rotations: Rotations, progress: Progress
) -> tuple[pd.DataFrame, FloatArray]:
    """The events as `time_s`, `event` and `side` in time order, and the whole recording's `residual_sums`."""

    def run(numbers: IntArray) -> list[tuple[Events, FloatArray]]:
        bodies = [in_body_axes(recording, chunks[number].span, rotations) for number in numbers]
        found = []
        for body, outputs in zip(bodies, pipeline.outputs(bodies), strict=True):
            events = pipeline.times(body, outputs)
            its_sums = residual_sums(pipeline.target, body, outputs, events)
            found.append((after_swings(body, events, pipeline.site), its_sums))
        return found

    batches = in_batches([stop - start for start, stop in (chunk.span for chunk in chunks)])
    kept: dict[tuple[str, str], list[FloatArray]] = {}
    sums = np.zeros((2, int(recording.duration_s) + 2 * SPARE_SECONDS))
    for number, (events, chunk_sums) in enumerate(chain.from_iterable(in_forks(run, batches))):
        chunk = chunks[number]
        for key, times_s in events.items():
            kept.setdefault(key, []).append(_times_in_core_s(chunk, times_s, recording.rate_hz))
        # In whole seconds: where the chunk's sums start, and which of them belong to its core.
        offset = int(chunk.span[0] / recording.rate_hz)
        first = int(chunk.core[0] / recording.rate_hz)
        last = min(int(chunk.core[1] / recording.rate_hz) + 1, offset + chunk_sums.shape[1])
        sums[:, first:last] = chunk_sums[:, first - offset : last - offset]
        progress("finding events", number + 1, len(chunks))
    return _event_table({key: np.concatenate(parts) for key, parts in kept.items()}), sums


def in_batches(n_samples: Sequence[float]) -> list[IntArray]:
    """The numbers of some parts of a recording, in batches. A model that is given many can share them among threads.

    >>> [batch.tolist() for batch in in_batches([100_000, 100_000, 100_000, 100_000])]
    [[0, 1], [2, 3]]
    """
    firsts = np.flatnonzero(np.diff(np.cumsum(n_samples) // SAMPLES_AT_ONCE)) + 1
    return np.split(np.arange(len(n_samples)), firsts) if len(n_samples) else []


def _times_in_core_s(chunk: Chunk, times_s: FloatArray, rate_hz: float) -> FloatArray:
    """From times counted from the chunk's start, those in its core, counted from the recording's start."""
    start_s = chunk.span[0] / rate_hz
    if start_s:
        times_s = np.array([round(time_s, TIME_DECIMALS) for time_s in (times_s + start_s).tolist()])
    inside = times_s >= chunk.core[0] / rate_hz
    has_successor = chunk.core[1] != chunk.span[1]
    if has_successor:
        inside &= times_s < chunk.core[1] / rate_hz
    return times_s[inside]


def _event_table(events: Events) -> pd.DataFrame:
    """It is built with no Python object for each event, of which a week has hundreds of thousands."""
    keys = sorted(events)
    times_s = np.concatenate([np.empty(0), *(events[key] for key in keys)])
    key_numbers = np.repeat(np.arange(len(keys)), [len(events[key]) for key in keys])
    order = np.argsort(times_s, kind="stable")
    table = pd.DataFrame(keys, columns=["event", "side"]).take(key_numbers[order]).reset_index(drop=True)
    table.insert(0, "time_s", times_s[order])
    return table
