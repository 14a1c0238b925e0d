"""How far above the ankle a shank sensor sits, fitted from the walking.

In mid-stance the shank turns about the ankle, so the sensor moves at its rotation rate times that height.
"""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import attitudes, rotated, running_integral, unit_vectors
from gaitbench.recording import FloatArray

# The part of the stride in which the ankle stays where it is: the foot has landed, and the heel has not lifted.
MID_STANCE_SHARES = (0.12, 0.4)
MOST_STRIDES = 2000  # more would add time, and no precision
FEWEST_SAMPLES = 5  # a straight line takes two of them


def fitted_height_m(imu: Imu, strides_s: FloatArray) -> float:
    """Return the height that best explains the sensor's velocity in mid-stance, or NaN if nothing shows it.

    1. Integrating the acceleration gives the velocity, but for a straight line: gravity and the first velocity.
    2. The gyroscope gives the velocity of a point that is one metre up the shank.
    3. A straight line is taken out of both, and the first is regressed on the second, over all the strides.

    Args:
        imu: A sensor on the shank.
        strides_s: (strides, 2) seconds of one heel strike and the next.
    """
    strides_s = strides_s[:: len(strides_s) // MOST_STRIDES + 1]
    mid_stances_s = strides_s[:, :1] + np.diff(strides_s) * MID_STANCE_SHARES
    products = 0.0
    squares = 0.0
    for batch in imu.batches(*imu.samples_at(mid_stances_s).T):
        attitude = attitudes(batch.gyr, imu.rate_hz)
        velocity = running_integral(rotated(attitude, batch.acc), imu.rate_hz)
        # In mid-stance the shank passes through the vertical, so gravity lies along it.
        along_shank = unit_vectors((batch.acc * batch.inside[..., None]).sum(axis=1, keepdims=True))
        velocity_per_m = rotated(attitude, np.cross(batch.gyr, along_shank))
        for row, last in enumerate(batch.n_intervals):
            if last + 1 >= FEWEST_SAMPLES:
                measured = _without_line(velocity[row, : last + 1])
                per_m = _without_line(velocity_per_m[row, : last + 1])
                products += float(np.nansum(measured * per_m))
                squares += float(np.nansum(per_m**2))
    return products / squares if squares else np.nan


def _without_line(values: FloatArray) -> FloatArray:
    """(samples, 3) values, less the straight line that fits each column best."""
    ramp = np.linspace(-1, 1, len(values))[:, None]
    slopes = (ramp * values).sum(axis=0) / (ramp**2).sum()
    return values - values.mean(axis=0) - slopes * ramp
