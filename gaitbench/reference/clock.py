"""Aligning a force plate's clock with an IMU's."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import correlate, correlation_lags

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray

# Impacts and landings are smoothed by a Gaussian of this width, so that pulses a sample or two apart still overlap.
PULSE_WIDTH_S = 0.01
# The foot has landed once the force passes this share of its peak: above the plate's noise, and early in the rise.
LANDING_LEVEL = 0.05


def clock_offset_s(
    imu: FloatArray, force: FloatArray, rate_hz: float, *, near_s: float = 0.0, within_s: float = 0.5
) -> float:
    """Find how far the force plate's clock is ahead of the IMU's, by cross-correlating two signals that rise together.

    Gait repeats, so an offset that is out by a whole stride fits almost as well. The search therefore stays near to a
    known offset. The result absorbs any constant lag between the two signals themselves.

    Args:
        imu: (samples,) from the IMU in any unit, such as its `impacts`.
        force: (samples,) from the force plate in any unit, such as its `landings`. Its length may differ.
        rate_hz: The sampling rate of both.
        near_s: The rough offset.
        within_s: How far from `near_s` to search.

    Returns:
        An event's time in `force` minus its time in `imu`, in seconds.

    Raises:
        InputError: The signals do not rise together at any offset in that range.

    >>> pulse = np.zeros(200)
    >>> pulse[50] = 1
    >>> clock_offset_s(pulse, np.roll(pulse, 20), 100)
    0.2
    """
    correlation = correlate(force - force.mean(), imu - imu.mean(), method="fft")
    lags_s = correlation_lags(len(force), len(imu)) / rate_hz
    searched = np.abs(lags_s - near_s) <= within_s
    if not searched.any() or correlation[searched].max() <= 0:
        raise InputError(f"force and IMU do not line up within {within_s:g} s of {near_s:g} s. Check the offset.")
    best = correlation[searched].argmax()
    return float(lags_s[searched][best])


def impacts(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """Turn a limb sensor's (samples, 3) acceleration into (samples,) that peak as the foot lands.

    The result is the smoothed magnitude of the jerk, in the acceleration's unit per sample.
    """
    jerk = np.linalg.norm(np.gradient(acceleration, axis=0), axis=1)
    return gaussian_filter1d(jerk, PULSE_WIDTH_S * rate_hz)


def landings(force: FloatArray, rate_hz: float) -> FloatArray:
    """Turn one foot's (samples,) vertical force, in any unit, into (samples,) with a pulse at each landing.

    This is the force plate's counterpart of `impacts`.
    """
    loaded = (force > LANDING_LEVEL * force.max()).astype(float)
    onsets = np.diff(loaded, prepend=loaded[0]).clip(min=0)
    return gaussian_filter1d(onsets, PULSE_WIDTH_S * rate_hz)
