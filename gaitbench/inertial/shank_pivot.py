"""How far above the ankle a shank sensor sits, fitted from the walking.

In mid-stance the shank turns about the ankle, so the sensor moves at its rotation rate times that height.
"""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import attitudes, rotated, running_integral, unit_vectors
from gaitbench.recording import FloatArray

# The part of the stride in which the ankle stays where it is: the foot has landed, and the heel has not lifted.
MID_STANCE_SHARES = np.linspace(0.14, 0.4, 32)
# This Gaussian's width passes what is under about 5 Hz. A wider one lets in the landing and the heel's rise, which
# make the sensor seem higher.
SMOOTHING_S = 0.028
# Over mid-stance, a parabola and a cubic that are orthogonal to each other and to every straight line.
BENDS = np.linalg.qr(np.vander(np.linspace(-1, 1, len(MID_STANCE_SHARES)), 4, increasing=True))[0][:, 2:].T
MOST_STRIDES = 1000  # more would add time, and no precision


def fitted_height_m(imu: Imu, strides_s: FloatArray) -> float:
    """Return the height that best explains the sensor's velocity in mid-stance, or NaN if nothing shows it.

    1. Integrating the acceleration gives the velocity, but for a straight line: gravity and the first velocity.
    2. The gyroscope gives the velocity of a point that is one metre up the shank.
    3. Only the slow bends of both are kept. A sensor also wobbles on the flesh, which turns it without moving it,
       and would pull the height towards 0.
    4. The first is regressed on the second, over all the strides.

    Args:
        imu: A sensor on the shank.
        strides_s: (strides, 2) seconds of one heel strike and the next.
    """
    strides_s = strides_s[:: len(strides_s) // MOST_STRIDES + 1]
    mid_stances_s = strides_s[:, :1] + np.diff(strides_s) * MID_STANCE_SHARES
    firsts, lasts = imu.samples_at(mid_stances_s[:, [0, -1]] + [-4 * SMOOTHING_S, 4 * SMOOTHING_S]).T
    products = 0.0
    squares = 0.0
    for batch in imu.batches(firsts, lasts):
        times_s = (firsts[batch.rows, None] + np.arange(batch.acc.shape[1])) / imu.rate_hz
        weights = np.exp(-0.5 * ((times_s[:, None] - mid_stances_s[batch.rows, :, None]) / SMOOTHING_S) ** 2)
        weights /= weights.sum(axis=2, keepdims=True)
        attitude = attitudes(batch.gyr, imu.rate_hz)
        # In mid-stance the shank passes through the vertical, so gravity lies along it.
        along_shank = unit_vectors((weights @ batch.acc).sum(axis=1, keepdims=True))
        measured = BENDS @ weights @ running_integral(rotated(attitude, batch.acc), imu.rate_hz)
        per_m = BENDS @ weights @ rotated(attitude, np.cross(batch.gyr, along_shank))
        products += float(np.nansum(measured * per_m))
        squares += float(np.nansum(per_m**2))
    return products / squares if squares else np.nan
