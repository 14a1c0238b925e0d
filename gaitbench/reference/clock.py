"""Aligning a force plate's clock with an IMU's."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import correlate, correlation_lags

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray


def clock_offset_s(
    imu: FloatArray, force: FloatArray, rate_hz: float, *, near_s: float = 0.0, within_s: float = 0.5
) -> float:
    """Force time minus IMU time, by cross-correlating two signals that rise together.

    Gait repeats, so a whole stride later fits almost as well: search only `within_s` of a known
    `near_s`. The fit absorbs any constant lag between the two signals.
    """
    match = correlate(force - force.mean(), imu - imu.mean(), method="fft")
    lags_s = correlation_lags(len(force), len(imu)) / rate_hz
    allowed = np.abs(lags_s - near_s) <= within_s
    if not allowed.any() or match[allowed].max() <= 0:
        raise InputError(f"force and IMU do not line up within {within_s:g} s of {near_s:g} s. Check the offset.")
    return float(lags_s[allowed][match[allowed].argmax()])


def impacts(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """The size of a limb sensor's jerk, which peaks as the foot lands."""
    return gaussian_filter1d(np.linalg.norm(np.gradient(acceleration, axis=0), axis=1), 0.01 * rate_hz)


def landings(force: FloatArray, rate_hz: float) -> FloatArray:
    """A pulse wherever the force rises through 5 % of its peak: the counterpart of `impacts`."""
    loaded = (force > 0.05 * force.max()).astype(float)
    return gaussian_filter1d(np.diff(loaded, prepend=loaded[0]).clip(min=0), 0.01 * rate_hz)
