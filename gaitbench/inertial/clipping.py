"""Which strides moved a sensor beyond its range. A foot does that to one of ±2 g or ±250 °/s at every step."""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.recording import GRAVITY, BoolArray, FloatArray

# No sensor's range is under ±2 g or ±125 °/s. These are a little less, for each channel.
LEAST_RANGES = np.repeat([1.9 * GRAVITY, np.radians(120)], 3)
AT_LIMIT_SHARE = 0.998  # of the largest value in any stride
# A swing's natural peak stays that near its top for under 15 ms. An impact that is clipped this briefly costs 1 cm.
# What a gyroscope loses is mended as drift, which leaves under 3 % of the length up to its longer time.
LONGEST_AT_LIMIT_S = np.repeat([0.035, 0.065], 3)


def is_clipped(imu: Imu, strides_s: FloatArray) -> BoolArray:
    """Return, for each of the (strides, 2) seconds of start and end, whether a channel sat at its limit in it."""
    firsts, lasts = imu.samples_at(strides_s).T
    largest = np.zeros(6)
    for batch in imu.batches(firsts, lasts):
        largest = np.fmax(largest, np.fmax.reduce(np.abs(_as_read(imu, batch.acc, batch.gyr)), axis=(0, 1)))
    limits = np.where(largest >= LEAST_RANGES, AT_LIMIT_SHARE * largest, np.inf)

    clipped = np.zeros(len(strides_s), bool)
    for batch in imu.batches(firsts, lasts):
        at_limit = (np.abs(_as_read(imu, batch.acc, batch.gyr)) >= limits) & batch.inside[..., None]
        clipped[batch.rows] = (at_limit.sum(axis=1) > LONGEST_AT_LIMIT_S * imu.rate_hz).any(axis=1)
    return clipped


def _as_read(imu: Imu, acc: FloatArray, gyr: FloatArray) -> FloatArray:
    """All six channels, with the gain and the offset put back."""
    return np.concatenate([acc * imu.acc_gain, gyr + imu.gyr_offset], axis=2)
