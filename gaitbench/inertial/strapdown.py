"""Strapdown integration: following a sensor's attitude with its gyroscope, adding up what it feels, and its turns.

Every array has a row for each span of signal, and then a column for each sample.
"""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.recording import FloatArray


def attitudes(gyr: FloatArray, rate_hz: float) -> FloatArray:
    """Return the (spans, samples, 3, 3) rotations that take the sensor's axes to those it had at the first sample.

    After a quarter turn about z, its x points where its y did:

    >>> spinning = np.tile([0, 0, np.pi / 2], (1, 11, 1))
    >>> (attitudes(spinning, rate_hz=10)[0, -1] @ [1, 0, 0]).round(9)[1].item()
    1.0
    """
    # numpy is quick only along a long last axis, so the spans come last while the work is done.
    rates = np.ascontiguousarray(gyr.T)
    steps = _rotation_matrices((rates[:, :-1] + rates[:, 1:]) / (2 * rate_hz))
    result = np.empty((3, *rates.shape))
    result[:, :, 0] = np.eye(3)[..., None]
    for sample in range(steps.shape[2]):
        np.einsum("ijs,jks->iks", result[:, :, sample], steps[:, :, sample], out=result[:, :, sample + 1])
    return result.transpose(3, 2, 0, 1)


def rotated(rotations: FloatArray, vectors: FloatArray) -> FloatArray:
    """Apply each of the (..., 3, 3) rotations to the matching one of the (..., 3) vectors."""
    return np.einsum("...ij,...j->...i", rotations, vectors)


def running_integral(values: FloatArray, rate_hz: float) -> FloatArray:
    """Integrate (spans, samples, 3) values from the first sample to each, by the trapezoid rule.

    >>> running_integral(np.full((1, 3, 3), 2.0), rate_hz=2)[0, :, 0].tolist()
    [0.0, 1.0, 2.0]
    """
    return (np.cumsum(values, axis=1) - (values + values[:, :1]) / 2) / rate_hz


def unit_vectors(vectors: FloatArray) -> FloatArray:
    """Scale each of the (..., 3) vectors to a length of 1. A vector of zeros stays as it is."""
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)


def _rotation_matrices(rotation_vectors: FloatArray) -> FloatArray:
    """Rodrigues' formula, from (3, ...) to (3, 3, ...). Importing scipy's would slow every prediction's start."""
    angles = np.linalg.norm(rotation_vectors, axis=0)
    axes = rotation_vectors / np.where(angles > 0, angles, 1)
    cosines = np.cos(angles)
    sines = np.sin(angles) * axes
    matrices = ((1 - cosines) * axes)[:, None] * axes
    for axis, following, last in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        matrices[axis, axis] += cosines
        # These two lines add the matrix that takes the cross product with the axis.
        matrices[last, following] += sines[axis]
        matrices[following, last] -= sines[axis]
    return matrices


def turns_deg(imu: Imu, strides_s: FloatArray) -> FloatArray:
    """Return the change of heading over (strides, 2) seconds of start and end. It is positive to the left.

    A stride ends in the pose that it began in, so the sway of the trunk or the swing of a leg cancels out.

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
