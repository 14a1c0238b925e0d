"""The features of Bach and colleagues 2022: acceleration, velocity and position along the main axis of movement."""

import numpy as np
import scipy  # its parts load on first use, and most predictions need none

from gaitbench.recording import FloatArray

PRINCIPAL_NAMES = ("acc_principal", "vel_principal", "pos_principal")
HIGH_PASS_HZ = 1.0  # before each integration, which would turn anything slower than the stride into drift
# Zeros before and after the recording take up the filter's transients, which integrating would magnify.
PADDING_S = 2
# Walking swings a shank's acceleration by over 20 m/s². A range under this is not blown up to look like walking.
LEAST_WALKING_RANGE = 8.0
LEAST_DIVISOR = 1e-12  # a constant signal has a range of 0


def principal_features(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """Project the acceleration on its first principal axis, and integrate it twice.

    Args:
        acceleration: (samples, axes) in m/s².
        rate_hz: Its rate.

    Returns:
        (samples, 3) of float32, in the order of `PRINCIPAL_NAMES`. Each column has a mean of 0 and a range of 1,
        or a smaller range if the sensor moved too little to have been walking.
    """
    along_axis = _along_principal_axis(acceleration)
    padding = round(PADDING_S * rate_hz)
    padded = np.pad(along_axis, padding)
    high_pass = scipy.signal.butter(2, HIGH_PASS_HZ, "highpass", fs=rate_hz, output="sos")
    velocity = _integrated(padded, high_pass)
    position = _integrated(velocity, high_pass)

    features = np.column_stack([padded, velocity, position])[padding:-padding]
    features -= features.mean(axis=0)
    wanted_range = min(1.0, float(np.ptp(along_axis)) / LEAST_WALKING_RANGE)
    ranges = np.maximum(np.ptp(features, axis=0), LEAST_DIVISOR)
    return (features * wanted_range / ranges).astype(np.float32)


def _along_principal_axis(acceleration: FloatArray) -> FloatArray:
    centred = acceleration - acceleration.mean(axis=0, dtype=float)
    _, axes_by_rising_variance = np.linalg.eigh(centred.T @ centred)
    axis = axes_by_rising_variance[:, -1]
    # A principal axis has no sign, so its largest component is made positive.
    # The signal's skew is too near zero in some people to give the sign.
    sign = np.sign(axis[np.abs(axis).argmax()])
    return centred @ axis * sign


def _integrated(signal: FloatArray, high_pass: FloatArray) -> FloatArray:
    return scipy.integrate.cumulative_trapezoid(scipy.signal.sosfiltfilt(high_pass, signal), initial=0)
