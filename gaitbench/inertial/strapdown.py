"""Strapdown integration: following a sensor's attitude with its gyroscope, and adding up what it feels.

Every array has a row for each span of signal, and then a column for each sample.
"""

import numpy as np

from gaitbench.recording import FloatArray


def attitudes(gyr: FloatArray, rate_hz: float) -> FloatArray:
    """Return the (spans, samples, 3, 3) rotations that take the sensor's axes to those it had at the first sample.

    After a quarter turn about z, its x points where its y did:

    >>> spinning = np.tile([0, 0, np.pi / 2], (1, 11, 1))
    >>> (attitudes(spinning, rate_hz=10)[0, -1] @ [1, 0, 0]).round(9)[1].item()
    1.0
    """
    steps = _rotation_matrices((gyr[:, :-1] + gyr[:, 1:]) / (2 * rate_hz))
    result = np.empty((*gyr.shape, 3))
    result[:, 0] = np.eye(3)
    for sample in range(steps.shape[1]):
        result[:, sample + 1] = result[:, sample] @ steps[:, sample]
    return result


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
    """Rodrigues' formula. scipy has it too, but importing that would slow every prediction's start."""
    angles = np.linalg.norm(rotation_vectors, axis=-1, keepdims=True)
    axes = unit_vectors(rotation_vectors)
    cosines = np.cos(angles)
    matrices = ((1 - cosines) * axes)[..., :, None] * axes[..., None, :]
    matrices[..., [0, 1, 2], [0, 1, 2]] += cosines
    # These two lines add the matrix that takes the cross product with the axis.
    matrices[..., [2, 0, 1], [1, 2, 0]] += np.sin(angles) * axes
    matrices[..., [1, 2, 0], [2, 0, 1]] -= np.sin(angles) * axes
    return matrices
