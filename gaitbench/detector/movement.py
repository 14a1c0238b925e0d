"""Where a recording moves, in which posture, and whether in a rhythm. None of it depends on how a sensor is turned."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.recording import BoolArray, FloatArray, Recording, runs

# A second whose acceleration deviates by less than this, in m/s², is still. A very slow walk, with strides of 2.3 s,
# shakes the waist five times as much, and sitting a third as much.
STILL_MPS2 = 0.25
# Four steps, with the start and the stop, move the sensor in three seconds out of five. Less is a fidget.
SHORTEST_BOUT_S = 5
LEAST_MOVING_S = 3
# This much stillness is kept on either side of a movement, so that a model has its context to read.
MARGIN_S = 6
# A posture is the mean acceleration over this long, which spans a slow stride.
POSTURE_S = 3
# Lying down or turning the sensor over swings gravity by about 90°. Leaning in a walk stays well under this.
POSTURE_CHANGE_DEG = 50
# A block has one mounting, so a sensor that is turned in mid-walk is noticed within this long.
LONGEST_BLOCK_S = 30
# A block is judged by its core, which holds a few slow strides.
PROBE_S = 8
# Slow strides to quick steps. Changes of posture lie below this band, and vibration above it.
GAIT_BAND_HZ = (0.3, 5)
# The movement must repeat after something between a quick step and a slow stride.
PERIODS_S = (0.4, 3.6)
# The correlation of the signal with itself, one period later, that tells a rhythm from chance.
LEAST_CORRELATION = 0.55
# What repeats must be at least this share of the signal's whole energy, or it is only a faint trace.
LEAST_REPEATING_SHARE = 0.1
# A week's signal is looked at a little at a time, so that it is never copied whole.
SECONDS_AT_ONCE = 600
SAMPLES_AT_ONCE = 2**18

Span = tuple[int, int]  # the first sample, and the one after the last


@dataclass(frozen=True)
class Block:
    """Up to half a minute of movement in one posture.

    Attributes:
        span: Its samples.
        probe: Its most sustained few seconds, by which it is judged.
        gravity: The mean acceleration over the probe, in m/s².
        shake: The probe's median deviation of acceleration within a second, in m/s².
    """

    span: Span
    probe: Span
    gravity: FloatArray
    shake: float


@dataclass(frozen=True)
class Movement:
    """A spell of movement with its margins of stillness, cut into `blocks`. It lies in the gap-free `stretch`."""

    span: Span
    stretch: Span
    blocks: list[Block]


def unbroken_stretches(recording: Recording) -> list[Span]:
    """The spans of samples between the recording's gaps.

    >>> signals = np.zeros((10, 6))
    >>> signals[4:6] = np.nan
    >>> unbroken_stretches(Recording(signals=signals, rate_hz=100))
    [(0, 4), (6, 10)]
    """
    stretches: list[Span] = []
    ones = np.ones(len(recording.channels), np.float32)
    for first in range(0, recording.n_samples, SAMPLES_AT_ONCE):
        # A row's sum is finite only if all of it is, and a product is the quickest way to that sum.
        with np.errstate(invalid="ignore"):
            finite = np.isfinite(recording.signals[first : first + SAMPLES_AT_ONCE] @ ones)
        for start, stop in runs(finite):
            if stretches and stretches[-1][1] == first + start:
                stretches[-1] = (stretches[-1][0], first + stop)
            else:
                stretches.append((first + start, first + stop))
    return stretches


def find_movements(recording: Recording, stretches: list[Span], *, with_fidgets: bool) -> list[Movement]:
    """The spells of movement in each gap-free stretch, in time order.

    Seconds are counted from each stretch's start, so that it is cut as it would be alone.
    With `with_fidgets`, movement that is too brief for a bout counts too.
    """
    movements: list[Movement] = []
    for start, stop in stretches:
        if stop - start >= _samples_per_second(recording):
            movements += _movements_in(recording, (start, stop), with_fidgets=with_fidgets)
    return movements


def each_second(recording: Recording, span: Span) -> tuple[FloatArray, FloatArray]:
    """The accelerometer's mean, as (seconds, axes), and its deviation, as (seconds,), in each whole second of a span.

    Both are in m/s². With no accelerometer, they are the gyroscope's.
    """
    per_second = _samples_per_second(recording)
    columns = [column for column, name in enumerate(recording.channels) if name.startswith("acc")]
    if not columns:
        columns = list(range(len(recording.channels)))
    n_seconds = (span[1] - span[0]) // per_second
    means = np.empty((n_seconds, len(columns)))
    variances = np.empty(n_seconds)
    for first in range(0, n_seconds, SECONDS_AT_ONCE):
        last = min(first + SECONDS_AT_ONCE, n_seconds)
        rows = recording.signals[span[0] + first * per_second : span[0] + last * per_second]
        values = np.array([rows[:, column] for column in columns], float).reshape(len(columns), -1, per_second)
        means[first:last] = values.mean(axis=2).T
        mean_squares = np.einsum("csk,csk->s", values, values) / per_second
        variances[first:last] = mean_squares - (means[first:last] ** 2).sum(axis=1)
    return means, np.sqrt(variances.clip(min=0))


def _samples_per_second(recording: Recording) -> int:
    """At least two, since one sample has no deviation."""
    return max(round(recording.rate_hz), 2)


def _movements_in(recording: Recording, stretch: Span, *, with_fidgets: bool) -> Iterator[Movement]:
    """Indices here count the stretch's seconds, and `sample_at` turns them into samples."""
    means, shakes = each_second(recording, stretch)
    shaking = shakes > STILL_MPS2
    moving = shaking if with_fidgets else _without_fidgets(shaking)

    def sample_at(second: int) -> int:
        # The last whole second takes in what is left of the stretch.
        return stretch[0] + _samples_per_second(recording) * int(second) if second < len(moving) else stretch[1]

    for start, stop in runs(_count_near(moving, MARGIN_S) > 0):
        moving_seconds = start + np.flatnonzero(moving[start:stop])
        blocks = []
        for first, last in _cut_into_blocks(means, int(moving_seconds[0]), int(moving_seconds[-1]) + 1):
            if not moving[first:last].any():
                continue
            probe_start = first + _most_sustained(shakes[first:last])
            probe_stop = min(probe_start + PROBE_S, last)
            block = Block(
                span=(sample_at(first), sample_at(last)),
                probe=(sample_at(probe_start), sample_at(probe_stop)),
                gravity=means[probe_start:probe_stop].mean(axis=0),
                shake=float(np.median(shakes[probe_start:probe_stop])),
            )
            blocks.append(block)
        yield Movement((sample_at(start), sample_at(stop)), stretch, blocks)


def _without_fidgets(shaking: BoolArray) -> BoolArray:
    """Only the seconds that belong to enough movement for a bout. A stretch of a few seconds is excused."""
    least_s = LEAST_MOVING_S if len(shaking) > MARGIN_S else 1
    reach_s = SHORTEST_BOUT_S // 2
    busy = _count_near(shaking, reach_s) >= least_s
    return shaking & (_count_near(busy, reach_s) > 0)


def _count_near(flags: BoolArray, reach_s: int) -> FloatArray:
    """For each second, how many within `reach_s` of it are set."""
    return np.convolve(flags, np.ones(2 * reach_s + 1))[reach_s:-reach_s]


def _cut_into_blocks(means: FloatArray, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Seconds `start` to `stop`, cut at each change of posture, and then into equal blocks."""
    changes = [start + second for second in _posture_changes(means[start:stop])]
    for first, last in pairwise([start, *changes, stop]):
        n_blocks = math.ceil((last - first) / LONGEST_BLOCK_S)
        yield from pairwise(np.linspace(first, last, n_blocks + 1).astype(int).tolist())


def _posture_changes(means: FloatArray) -> list[int]:
    """The seconds at which gravity swings round: one for each swing, where it is the widest."""
    if len(means) < 2 * POSTURE_S:
        return []
    postures = sliding_window_view(means, POSTURE_S, axis=0).mean(axis=2)
    shifts = np.linalg.norm(postures[POSTURE_S:] - postures[:-POSTURE_S], axis=1)
    # The tip of a vector that swings through an angle moves by that angle's chord.
    least_shift = 2 * np.sin(np.radians(POSTURE_CHANGE_DEG / 2)) * np.linalg.norm(means, axis=1).mean()
    return [POSTURE_S + start + int(shifts[start:stop].argmax()) for start, stop in runs(shifts > least_shift)]


def _most_sustained(shakes: FloatArray) -> int:
    """The second at which a block's probe starts."""
    if len(shakes) <= PROBE_S:
        return 0
    # The logarithm favours seconds that all move over one that moves a lot.
    totals = np.convolve(np.log(shakes + STILL_MPS2), np.ones(PROBE_S), "valid")
    # Rounded, so that the order of the axes cannot break a tie.
    return int(totals.round(6).argmax())


def is_rhythmic(recording: Recording, block: Block) -> bool:
    """Whether the block's probe repeats itself after anything from a quick step to a slow stride."""
    values = recording.signals[block.probe[0] : block.probe[1]].astype(float)
    if len(values) < (PROBE_S - 1) * recording.rate_hz:
        return False  # it could not hold two of the longest period

    # The autocorrelation is the inverse transform of the power. Twice the length keeps it from wrapping round.
    length = 2 * len(values)
    power = (np.abs(np.fft.rfft(values - values.mean(axis=0), length, axis=0)) ** 2).sum(axis=1)
    frequencies_hz = np.fft.rfftfreq(length, 1 / recording.rate_hz)
    in_band = (frequencies_hz > GAIT_BAND_HZ[0]) & (frequencies_hz < GAIT_BAND_HZ[1])
    autocorrelation = np.fft.irfft(power * in_band)
    band_energy = autocorrelation[0]
    total_energy = np.fft.irfft(power)[0]

    lags = slice(round(PERIODS_S[0] * recording.rate_hz), round(PERIODS_S[1] * recording.rate_hz))
    overlap = 1 - np.arange(len(values))[lags] / len(values)  # a longer lag compares fewer samples
    least_repeating = LEAST_CORRELATION * band_energy
    repeats = (autocorrelation[lags] / overlap).max() > least_repeating
    return bool(repeats and least_repeating > LEAST_REPEATING_SHARE * total_energy)
