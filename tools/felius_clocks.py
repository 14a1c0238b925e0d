"""Fitting the clocks of felius's two feet to the waist's, for `label_felius.py`.

1. The turns give each foot's offset to within a fraction of a stride.
2. The drift is the one under which the waist's signal repeats best around the foot's heel strikes.
3. The exact offset is where the foot's impacts meet the waist's jolts. Every step jolts the waist, and several times,
   so what counts most is that a stride whose impact is harder, softer or later than usual has such a jolt too.
4. Of each foot's best offsets, the pair is kept that also puts the events in walking's order and suits the turns.

The waist's sway is not used, so that it can check the sides.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from gaitbench.inertial.calibration import MID_STANCE_SHARE, with_walking_offset
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import turns_deg, unit_vectors
from gaitbench.recording import BoolArray, FloatArray, Recording
from gaitbench.strides import strides

LONGEST_STRIDE_S = 5.0  # the slowest walker takes 3.7 s
LARGEST_OFFSET_S = 30
LARGEST_DRIFT = 0.035
MIDDLE_S = 60  # a change of drift pivots about this time, so that it hardly changes the best offset
LAG_STEP_S = 0.01
AROUND_STRIKE_S = np.arange(-25, 25) * LAG_STEP_S
NOISE_MPS2 = 0.03
UNUSUAL_WEIGHT = 3  # of the match between unusual impacts and unusual jolts, beside that of the usual ones
# The waist is jolted this long after the foot. It is the median over 56 feet of voisard2023, whose sensors share a
# clock. Half of them lay between 4 and 22 ms.
JOLT_DELAY_S = 0.012
CANDIDATES = 6
DRIFT_CHANGES = np.arange(-6, 7) * 1e-4  # that the impacts may make to the drift of step 2
# A fit's score loses these, times the square of its change of drift, and of the strides by which it misses the turns.
DRIFT_WEIGHT = 5e5
TURN_WEIGHT = 1.5


@dataclass(frozen=True)
class Clock:
    """A foot's time on the waist's clock.

    Attributes:
        offset_s: How far the waist's clock is ahead at the foot's `MIDDLE_S`.
        drift: How much faster it runs, as a share.
    """

    offset_s: float
    drift: float

    def at_waist(self, times_s: FloatArray) -> FloatArray:
        return times_s + self.offset_s + self.drift * (times_s - MIDDLE_S)


@dataclass(frozen=True)
class Fit:
    """One way to put a foot on the waist's clock.

    Attributes:
        score: How well its impacts meet the waist's jolts.
        turn_match: The correlation between its turns and the waist's, at their best offset.
        from_turns: How far the clock is from that offset, in strides.
        quarters_s: The start and the end of each quarter of the walk, on the foot's clock.
        residuals_s: How far each quarter's own best offset is from the clock's.
    """

    clock: Clock
    score: float
    turn_match: float
    from_turns: float
    quarters_s: FloatArray
    residuals_s: FloatArray


def fit_feet(waist: Recording, feet: list[Recording], swings_s: list[FloatArray]) -> tuple[Fit, Fit]:
    """Fit two feet, each with the (swings, 2) times of its toe-offs and heel strikes."""

    def merit(pair: tuple[Fit, ...]) -> float:
        _, in_order = walking_order(*(fit.clock.at_waist(its_s) for fit, its_s in zip(pair, swings_s, strict=True)))
        return float(sum(fit.score * in_order.mean() - TURN_WEIGHT * fit.from_turns**2 for fit in pair))

    candidates = [_candidates(waist, foot, its_s[:, 1]) for foot, its_s in zip(feet, swings_s, strict=True)]
    first, second = max(product(*candidates), key=merit)
    return first, second


def walking_order(one_s: FloatArray, other_s: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Merge two feet's (swings, 2) times. Return them sorted, and whether each next event is the one that is due."""
    times_s = np.concatenate([one_s.ravel(), other_s.ravel()])
    places = np.concatenate([np.resize([0, 1], one_s.size), np.resize([2, 3], other_s.size)])
    order = np.argsort(times_s)
    return times_s[order], np.diff(places[order]) % 4 == 1


def heading_deg(waist: Recording) -> FloatArray:
    """Return how far the waist has turned to the left at each sample."""
    up = unit_vectors(gaussian_filter1d(waist.signals[:, :3], 2 * waist.rate_hz, axis=0))
    rates = ((waist.signals[:, 3:] - Imu.of(waist).gyr_offset) * up).sum(axis=1)
    return np.degrees(np.cumsum(rates)) / waist.rate_hz


def _candidates(waist: Recording, foot: Recording, strikes_s: FloatArray) -> list[Fit]:
    strides_s = strides(strikes_s, max_stride_s=LONGEST_STRIDE_S)[:, [0, 2]]
    stride_s = float(np.median(np.diff(strides_s)))
    rough, turn_match = _rough_clock(waist, foot, strikes_s, strides_s, stride_s)

    rough_strikes_s = rough.at_waist(strikes_s)
    strikes_s = strikes_s[(rough_strikes_s > 0) & (rough_strikes_s < waist.duration_s)]
    reach = round(0.7 * stride_s / LAG_STEP_S)
    lags_s = np.arange(-reach, reach + 1) * LAG_STEP_S
    shaking = {sensor: _shaking(sensor) for sensor in (waist, foot)}
    matches = [
        _matches(waist, foot, shaking, strikes_s, replace(rough, drift=rough.drift + change), lags_s)
        for change in DRIFT_CHANGES
    ]
    scores = np.mean(matches, axis=1) - DRIFT_WEIGHT * DRIFT_CHANGES[:, None] ** 2
    best_scores = scores.max(axis=0)
    quarter_spans_s = np.array([part[[0, -1]] for part in np.array_split(strikes_s, 4)])

    fits = []
    peaks, _ = find_peaks(best_scores)
    for peak in peaks[np.argsort(-best_scores[peaks])][:CANDIDATES]:
        best = scores[:, peak].argmax()
        near = np.abs(lags_s - lags_s[peak]) < 0.065
        lag_s = _top_s(lags_s[peak - 1 : peak + 2], scores[best, peak - 1 : peak + 2])
        quarters_s = [_top_s(lags_s[near], part.mean(axis=0)[near]) for part in np.array_split(matches[best], 4)]
        clock = Clock(rough.offset_s + lag_s - JOLT_DELAY_S, rough.drift + DRIFT_CHANGES[best])
        residuals_s = np.array(quarters_s) - lag_s
        fits.append(Fit(clock, best_scores[peak], turn_match, lag_s / stride_s, quarter_spans_s, residuals_s))
    return fits


def _rough_clock(
    waist: Recording, foot: Recording, strikes_s: FloatArray, strides_s: FloatArray, stride_s: float
) -> tuple[Clock, float]:
    """The clock of steps 1 and 2, and the correlation between the foot's turns and the waist's."""
    mid_stances_s = strides_s + MID_STANCE_SHARE * stride_s
    foot_turns = turns_deg(with_walking_offset(Imu.of(foot), strides_s), mid_stances_s)
    heading = heading_deg(waist)

    def by_turns(offsets_s: FloatArray, drift: float) -> tuple[float, float]:
        times_s = offsets_s[:, None, None] + Clock(0, drift).at_waist(mid_stances_s)
        turns = np.diff(np.interp(times_s, waist.times_s, heading))[..., 0]
        matches = unit_vectors(turns - turns.mean(axis=1, keepdims=True)) @ unit_vectors(foot_turns - foot_turns.mean())
        return matches.max(), offsets_s[matches.argmax()]

    smooth = gaussian_filter1d(np.column_stack([waist.signals, _shaking(waist)]), 2, axis=0)
    varying = smooth - gaussian_filter1d(smooth, stride_s * waist.rate_hz / 2, axis=0)
    varying /= varying.std(axis=0)

    def repeating_power(clock: Clock) -> float:
        times_s = clock.at_waist(strikes_s)[:, None] + np.linspace(-0.5, 0.5, 40) * stride_s
        samples = np.rint(times_s * waist.rate_hz).astype(int).clip(0, waist.n_samples - 1)
        return float((varying[samples].mean(axis=0) ** 2).mean())

    offsets_s = np.arange(-LARGEST_OFFSET_S, LARGEST_OFFSET_S, 0.2)
    _, offset_s = max(by_turns(offsets_s, drift) for drift in np.linspace(-LARGEST_DRIFT, LARGEST_DRIFT, 15))
    drifts = np.linspace(-LARGEST_DRIFT, LARGEST_DRIFT, 141)
    drift = max(drifts, key=lambda drift: repeating_power(Clock(offset_s, drift)))
    turn_match, offset_s = by_turns(offset_s + np.arange(-2, 2, 0.02), drift)
    clocks = [Clock(offset_s, drift + change) for change in np.linspace(-0.001, 0.001, 41)]
    return max(clocks, key=repeating_power), turn_match


def _shaking(sensor: Recording) -> FloatArray:
    """The logarithm of the quickest part of the acceleration, at each sample."""
    bends = np.diff(sensor.signals[:, :3].astype(float), 2, axis=0)
    power = np.pad((bends**2).sum(axis=1), 1, mode="edge")
    return np.log(gaussian_filter1d(power, 0.8) + NOISE_MPS2**2)


def _matches(
    waist: Recording,
    foot: Recording,
    shaking: dict[Recording, FloatArray],
    strikes_s: FloatArray,
    clock: Clock,
    lags_s: FloatArray,
) -> FloatArray:
    """(strikes, lags): how well the foot's shaking around each heel strike matches the waist's, each lag later."""
    foot_s = strikes_s[:, None] + AROUND_STRIKE_S
    n_samples = len(AROUND_STRIKE_S) + len(lags_s) - 1
    waist_s = clock.at_waist(strikes_s)[:, None] + AROUND_STRIKE_S[0] + lags_s[0] + LAG_STEP_S * np.arange(n_samples)

    def windows(sensor: Recording, times_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        # An onset is a rise of the next 4 samples over the 8 before them.
        rises = np.correlate(shaking[sensor], [-1 / 8] * 8 + [1 / 4] * 4, "valid")
        onsets = np.interp(times_s, sensor.times_s[8:-3], rises.clip(min=0))
        detail = np.interp(times_s, sensor.times_s, shaking[sensor] - gaussian_filter1d(shaking[sensor], 6))
        return onsets - onsets.mean(), detail - detail.mean(axis=0)

    usual, unusual = (
        np.einsum("st,slt->sl", of_foot, sliding_window_view(of_waist, len(AROUND_STRIKE_S), axis=1))
        / (len(AROUND_STRIKE_S) * of_foot.std() * of_waist.std())
        for of_foot, of_waist in zip(windows(foot, foot_s), windows(waist, waist_s), strict=True)
    )
    return usual + UNUSUAL_WEIGHT * unusual


def _top_s(lags_s: FloatArray, scores: FloatArray) -> float:
    """The lag of the highest score, between samples."""
    top = scores[1:-1].argmax() + 1
    before, at, after = scores[top - 1 : top + 2]
    return float(lags_s[top] + LAG_STEP_S * np.clip((before - after) / (2 * (before - 2 * at + after)), -1, 1))
