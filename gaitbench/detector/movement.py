"""Where a recording moves, and in which posture. Nothing here depends on how the sensor is turned."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.recording import BoolArray, FloatArray, Recording, runs

# m/s², the deviation within a second. A 2.3 s stride shakes the waist five times as much, and sitting a third.
STILL = 0.25
# Four steps, with the start and the stop, move the sensor in three seconds out of five. Less is a fidget.
BOUT_S, MOVING_S = 5, 3
MARGIN_S = 6  # of stillness that is kept about a movement, for a model to read
POSTURE_S, POSTURE_DEG = 3, 50
BLOCK_S, PROBE_S = 30, 8
SECONDS_AT_ONCE = 600
Span = tuple[int, int]  # samples


@dataclass(frozen=True)
class Block:
    """Up to half a minute of movement in one posture. `probe` is its most sustained part."""

    span: Span
    probe: Span
    gravity: FloatArray  # the mean acceleration over the probe
    shake: float
    lasts: bool  # long enough to hold a bout


@dataclass(frozen=True)
class Part:
    """Movement with its margins, in the gap-free `stretch`."""

    span: Span
    stretch: Span
    blocks: list[Block]


def stretches(recording: Recording) -> list[Span]:
    """The parts between gaps. A week's signal is looked at a little at a time."""
    spans: list[Span] = []
    ones, step = np.ones(len(recording.channels), np.float32), 2**18
    for first in range(0, recording.n_samples, step):
        with np.errstate(invalid="ignore"):
            finite = np.isfinite(recording.signals[first : first + step] @ ones)
        for start, stop in runs(finite):
            joined = spans and spans[-1][1] == first + start
            spans.append((spans.pop()[0] if joined else first + start, first + stop))
    return spans


def moving_parts(recording: Recording, spans: list[Span], *, fidgets: bool) -> list[Part]:
    """With `fidgets`, movement that is too brief for a bout counts too.

    Seconds are counted from each stretch's start, so that it is cut as it would be alone.
    """
    per, parts = max(round(recording.rate_hz), 2), []
    for first, last in spans:
        if last - first < per:
            continue
        means, shakes = _each_second(recording, first, last, per)
        moving = shakes > STILL
        enough = _around(moving, BOUT_S // 2) >= (MOVING_S if len(moving) > MARGIN_S else 1)
        lasting = moving & (_around(enough, BOUT_S // 2) > 0)
        moving = moving if fidgets else lasting
        near = _around(moving, MARGIN_S) > 0
        edges = np.append(first + per * np.arange(len(moving)), last).tolist()
        for start, stop in runs(near):
            core = start + np.flatnonzero(moving[start:stop])
            blocks = []
            for a, b in _cut(means, int(core[0]), int(core[-1]) + 1):
                at = a + _most_sustained(shakes[a:b])
                probe = slice(at, min(at + PROBE_S, b))
                if moving[a:b].any():
                    both = (edges[a], edges[b]), (edges[probe.start], edges[probe.stop])
                    blocks.append(
                        Block(
                            *both, means[probe].mean(axis=0), float(np.median(shakes[probe])), bool(lasting[a:b].any())
                        )
                    )
            parts.append(Part((edges[start], edges[stop]), (first, last), blocks))
    return parts


def _around(flags: BoolArray, seconds: int) -> FloatArray:
    """How many are set, within that many seconds of each."""
    return np.convolve(flags, np.ones(2 * seconds + 1))[seconds:-seconds]


def may_be_steps(recording: Recording, block: Block) -> bool:
    """Whether the probe swings to and fro about a steady posture, or has a rhythm.

    Turning over in bed does neither: it shifts the mean from second to second by more than it shakes within one.
    """
    means, shakes = _each_second(recording, *block.probe, max(round(recording.rate_hz), 2))
    shifts = np.pad(np.linalg.norm(np.diff(means, axis=0), axis=1), 1)
    steady = shakes > np.maximum(np.maximum(shifts[:-1], shifts[1:]), STILL)
    return bool(steady.sum() >= min(MOVING_S, len(shakes))) or is_rhythmic(recording, block)


def is_rhythmic(recording: Recording, block: Block) -> bool:
    """Whether the probe repeats itself after anything from a quick step to a slow stride."""
    values = recording.signals[slice(*block.probe)].astype(float)
    if len(values) < (PROBE_S - 1) * recording.rate_hz:
        return False
    power = np.abs(np.fft.rfft(values - values.mean(axis=0), 2 * len(values), axis=0)) ** 2
    hz = np.fft.rfftfreq(2 * len(values), 1 / recording.rate_hz)
    match = np.fft.irfft(power.sum(axis=1) * ((hz > 0.3) & (hz < 5)))
    lags = slice(round(0.4 * recording.rate_hz), round(3.6 * recording.rate_hz))
    overlap = 1 - np.arange(len(values))[lags] / len(values)
    return bool((match[lags] / overlap).max() > 0.55 * match[0] > 0.1 * np.fft.irfft(power.sum(axis=1))[0])


def _each_second(recording: Recording, first: int, last: int, per: int) -> tuple[FloatArray, FloatArray]:
    """The accelerometer's mean, and its deviation. With no accelerometer, the gyroscope's."""
    every = list(range(len(recording.channels)))
    columns = [i for i in every if recording.channels[i].startswith("acc")] or every
    seconds = (last - first) // per
    means, shakes = np.empty((seconds, len(columns))), np.empty(seconds)
    for start in range(0, seconds, SECONDS_AT_ONCE):
        own = slice(start, min(start + SECONDS_AT_ONCE, seconds))
        rows = recording.signals[first + own.start * per : first + own.stop * per]
        values = np.array([rows[:, column] for column in columns], float).reshape(len(columns), -1, per)
        means[own] = values.mean(axis=2).T
        shakes[own] = np.einsum("csk,csk->s", values, values) / per - (means[own] ** 2).sum(axis=1)
    return means, np.sqrt(shakes.clip(min=0))


def _cut(means: FloatArray, start: int, stop: int) -> list[tuple[int, int]]:
    """Seconds `start` to `stop`, cut where gravity swings round, and then into equal blocks."""
    cuts = [start]
    if stop - start >= 2 * POSTURE_S:
        smooth = sliding_window_view(means[start:stop], POSTURE_S, axis=0).mean(axis=2)
        before, after = smooth[:-POSTURE_S], smooth[POSTURE_S:]
        apart = np.linalg.norm(after - before, axis=1)
        swung = apart > 2 * np.sin(np.radians(POSTURE_DEG / 2)) * np.linalg.norm(means[start:stop], axis=1).mean()
        cuts += [start + POSTURE_S + a + int(apart[a:b].argmax()) for a, b in runs(swung)]
    postures = pairwise([*cuts, stop])
    return [
        pair
        for a, b in postures
        for pair in pairwise(np.linspace(a, b, -(-(b - a) // BLOCK_S) + 1).astype(int).tolist())
    ]


def _most_sustained(shakes: FloatArray) -> int:
    if len(shakes) <= PROBE_S:
        return 0
    # The logarithm favours seconds that all move over one that moves a lot.
    return int(np.convolve(np.log(shakes + STILL), np.ones(PROBE_S), "valid").round(6).argmax())
