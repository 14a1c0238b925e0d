"""How far a sensor turned about the vertical over each stride."""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import attitudes, rotated, unit_vectors
from gaitbench.recording import FloatArray


def turns_deg(imu: Imu, strides_s: FloatArray) -> FloatArray:
    """Return the change of heading over each stride, which is positive to the left.

    A stride ends in the pose that it began in, so the sway of the trunk or the swing of a leg cancels out.

    Args:
        imu: A sensor anywhere on the body.
        strides_s: (strides, 2) seconds of start and end.

    >>> from gaitbench.recording import Recording
    >>> on_a_turntable = Recording(signals=np.tile([0, 0, 9.8, 0, 0, np.radians(30)], (300, 1)), rate_hz=100)
    >>> turns_deg(Imu.of(on_a_turntable), np.array([[0.5, 2.5]])).round(3).tolist()
    [60.0]
    """
    turns = np.full(len(strides_s), np.nan)
    for batch in imu.batches(*imu.samples_at(strides_s).T):
        attitude = attitudes(batch.gyr, imu.rate_hz)
        # Over a whole stride the accelerations cancel, and gravity is left.
        up = unit_vectors((rotated(attitude, batch.acc) * batch.inside[..., None]).sum(axis=1))
        turns[batch.rows] = np.degrees(heading_changes(batch.at_end(attitude), up))
    return turns


def heading_changes(rotations: FloatArray, up: FloatArray) -> FloatArray:
    """Return the radians by which each of the (n, 3, 3) rotations turns about the matching (n, 3) unit vector."""
    # These are the sine and the cosine of half the angle, times a factor that they share.
    twice_axial = (rotations - rotations.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]]
    sine = (twice_axial * up).sum(axis=1)
    cosine = 1 + np.trace(rotations, axis1=1, axis2=2)
    return 2 * np.arctan2(sine, cosine)
