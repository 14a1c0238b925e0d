"""Walking speed from how far the waist rises and falls in each step (Zijlstra and Hof 2003).

A leg in stance is an inverted pendulum. One of length l that lifts the body by h takes a step of 2 √(2 l h − h²).

The ready model of speed uses this rule. So it does without torch and `scipy.signal`, which are slow to import.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.recording import FloatArray, IntArray
from gaitbench.strides import LONGEST_STEP_S

LEG_M = 0.9  # 53 % of the height to which `target=speed` scales everyone
# Steps lie in this band. Below it, integration drifts. Above it, the impacts barely move the body.
STEP_BAND_HZ = (0.7, 3.5)
FILTER_ORDER = 4
SETTLING_S = 4  # after this long, the filter's ringing has died away
SHORTEST_STEP_S = 0.3
LEAST_RISE_M = 0.003  # a smaller bump is sway or noise
PAPERS_FACTOR = 1.25  # on a step's length, for the ground that is covered while both feet are down
# The rule's factor comes from healthy walking, which is seldom slower than this. A slow patient may lift the body high
# for a short step, which the rule takes for a long one.
SLOWEST_FOR_RULE_MPS = 0.75
WHY_OFFLINE = "the pendulum rule's filters"


def pendulum_speed_mps(vertical_mps2: FloatArray, rate_hz: float, factor: float) -> FloatArray:
    """At each sample, its step's length over its time, or 0 outside steps. A step runs from one dip to the next."""
    height_m = _height_m(vertical_mps2, rate_hz)
    dips = _dips(height_m, rate_hz)
    speed_mps = np.zeros(len(height_m))
    if len(dips) < 2:
        return speed_mps
    steps_s = np.diff(dips) / rate_hz
    tops_m = np.maximum.reduceat(height_m, dips)[:-1]  # the last is of what follows the last step
    bottoms_m = (height_m[dips[:-1]] + height_m[dips[1:]]) / 2
    rises_m = np.clip(tops_m - bottoms_m, 0, LEG_M)
    lengths_m = factor * 2 * np.sqrt(2 * LEG_M * rises_m - rises_m**2)
    is_step = (steps_s <= LONGEST_STEP_S) & (rises_m >= LEAST_RISE_M)
    speed_mps[dips[0] : dips[-1]] = np.repeat(np.where(is_step, lengths_m / steps_s, 0), np.diff(dips))
    return speed_mps


def averaged_with_rule(learned_mps: FloatArray, by_rule_mps: FloatArray) -> FloatArray:
    """The mean of a network's speed and the rule's. In slow walking, or with no step, the network's stands alone."""
    rule_holds = (by_rule_mps > 0) & (learned_mps >= SLOWEST_FOR_RULE_MPS)
    return np.where(rule_holds, (learned_mps + by_rule_mps) / 2, learned_mps)


def _height_m(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """The acceleration integrated twice, within the band of steps. Both are done to its spectrum."""
    n_padded = round(SETTLING_S * rate_hz)
    padded = np.pad(acceleration - acceleration.mean(), n_padded, mode="reflect")
    n_points = 2 ** math.ceil(math.log2(len(padded)))  # the transform is quickest at a power of two
    frequencies_hz = np.fft.rfftfreq(n_points, 1 / rate_hz)[1:]
    spectrum = np.fft.rfft(padded, n_points)
    spectrum[0] = 0
    spectrum[1:] *= _step_band_gain(frequencies_hz) / -((2 * np.pi * frequencies_hz) ** 2)
    return np.fft.irfft(spectrum, n_points)[n_padded : n_padded + len(acceleration)]


def _step_band_gain(frequencies_hz: FloatArray) -> FloatArray:
    """The gain of a Butterworth high-pass and band-pass, one after each integration, and each run both ways."""
    low_hz, high_hz = STEP_BAND_HZ
    under_band = low_hz / frequencies_hz
    outside_band = (frequencies_hz - low_hz * high_hz / frequencies_hz) / (high_hz - low_hz)
    return 1 / (1 + under_band ** (2 * FILTER_ORDER)) / (1 + outside_band ** (2 * FILTER_ORDER))


def _dips(height_m: FloatArray, rate_hz: float) -> IntArray:
    """The samples that are the lowest within the shortest step on either side."""
    reach = math.ceil(SHORTEST_STEP_S * rate_hz) - 1
    lowest_near_m = sliding_window_view(np.pad(height_m, reach, mode="edge"), 2 * reach + 1).min(axis=1)
    return np.flatnonzero(height_m[1:-1] == lowest_near_m[1:-1]) + 1
