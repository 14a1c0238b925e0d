"""Training augmentation: the sensor turned by a small random angle, as another mounting would."""

import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.compiled import compiled
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.errors import InputWarning
from gaitbench.recording import ACC, GYR, FloatArray

Augment = Callable[[FloatArray, np.random.Generator], FloatArray]


def rotation(features: Features, degrees: float) -> Augment | None:
    """A function that turns each of (batch, samples, inputs) scaled signals by its own angle, in place."""
    if not degrees:
        return None
    if features.names not in (ACC, GYR, ACC + GYR):
        warnings.warn("training without rotation, which needs all three axes of each sensor.", InputWarning, 2)
        return None
    offset, scale = np.array(features.offset, np.float32), np.array(features.scale, np.float32)

    def turn(inputs: FloatArray, rng: np.random.Generator) -> FloatArray:
        turns = Rotation.from_rotvec(rng.normal(0, np.radians(degrees), (len(inputs), 3))).as_matrix()
        # Unscaling, turning and scaling again are one affine map, and so one pass over the windows.
        matrices = np.zeros((len(inputs), len(scale), len(scale)), np.float32)
        for first in range(0, len(scale), 3):
            matrices[:, first : first + 3, first : first + 3] = turns
        shifts = (offset @ matrices - offset) / scale
        matrices *= scale[:, None] / scale
        _affine(inputs, matrices, shifts)
        return inputs

    return turn


@compiled(fastmath={"contract"})
def _affine(windows: FloatArray, matrices: FloatArray, shifts: FloatArray) -> None:
    """A batched product of tiny block-diagonal matrices, which BLAS does slowly."""
    for window in range(len(windows)):
        for first in range(0, windows.shape[2], 3):
            i, j, k = np.uintp(first), np.uintp(first + 1), np.uintp(first + 2)
            m, shift = matrices[window], shifts[window]
            x = m[i, i], m[j, i], m[k, i], shift[i]
            y = m[i, j], m[j, j], m[k, j], shift[j]
            z = m[i, k], m[j, k], m[k, k], shift[k]
            for t in range(windows.shape[1]):
                a, b, c = windows[window, t, i], windows[window, t, j], windows[window, t, k]
                windows[window, t, i] = a * x[0] + b * x[1] + c * x[2] + x[3]
                windows[window, t, j] = a * y[0] + b * y[1] + c * y[2] + y[3]
                windows[window, t, k] = a * z[0] + b * z[1] + c * z[2] + z[3]


def augmented(examples: Sequence[Example], augment: Augment, seed: int) -> list[Example]:
    """Each subject has its own random stream, so its copies are the same in every fold."""
    streams = {e.subject: np.random.default_rng([seed, zlib.crc32(e.subject.encode())]) for e in examples}
    return [replace(e, inputs=augment(e.inputs[None].copy(), streams[e.subject])[0]) for e in examples]
