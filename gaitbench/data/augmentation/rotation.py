"""Turning a model's inputs by a small random angle, as another mounting of the sensor would.

This is the cheap augmentation: it works on inputs that are already scaled, and needs no clips.
"""

import warnings
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitbench.axes import random_turns
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.data.gather import apply_turn
from gaitbench.data.inputs import Turn, as_view
from gaitbench.errors import InputWarning
from gaitbench.recording import ACC, GYR, FloatArray


@dataclass(frozen=True, eq=False)
class Augment:
    """Random rotations of scaled inputs. The accelerometer and the gyroscope are turned alike.

    Attributes:
        degrees: The standard deviation of the rotation about each axis.
        offset: (inputs,) that the features subtracted from the signals.
        scale: (inputs,) that they then divided by.
    """

    degrees: float
    offset: FloatArray
    scale: FloatArray

    def __call__(self, inputs: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Turn each window of (windows, samples, inputs) by a different angle, in place, and return them."""
        matrices, shifts = self.draw(len(inputs), rng)
        apply_turn(inputs, matrices, shifts)
        return inputs

    def draw(self, count: int, rng: np.random.Generator) -> Turn:
        """Draw `count` rotations, each as the map `inputs @ matrix + shift` on scaled inputs.

        Unscaling, turning and scaling again are one such map, and so take one pass over the windows.

        Returns:
            The matrices, (count, inputs, inputs), and the shifts, (count, inputs).
        """
        rotations = random_turns(self.degrees, count, rng)
        n_inputs = len(self.scale)
        matrices = np.zeros((count, n_inputs, n_inputs), np.float32)
        for first in range(0, n_inputs, 3):
            sensor = slice(first, first + 3)
            matrices[:, sensor, sensor] = rotations
        shifts = (self.offset @ matrices - self.offset) / self.scale
        matrices *= self.scale[:, None] / self.scale
        return matrices, shifts


def random_rotation(features: Features, degrees: float) -> Augment | None:
    """Return the random rotation for the inputs that fitted `features` give, or None if there is to be none.

    There is none at 0 `degrees`. There is also none, with a warning, if a sensor lacks one of its three axes.
    """
    if not degrees:
        return None
    if features.names not in (ACC, GYR, ACC + GYR):
        warnings.warn("training without rotation, which needs all three axes of each sensor.", InputWarning, 2)
        return None
    return Augment(degrees, np.array(features.offset, np.float32), np.array(features.scale, np.float32))


def rotated_copies(examples: Sequence[Example], augment: Augment, seed: int) -> list[Example]:
    """Return one randomly turned copy of each example. A copy is turned as it is read, and so takes no memory.

    Each subject has a separate random generator, so that their copies are the same in every fold.
    """
    subjects = {example.subject for example in examples}
    rngs = {subject: np.random.default_rng([seed, zlib.crc32(subject.encode())]) for subject in subjects}
    copies = []
    for example in examples:
        turn = augment.draw(1, rngs[example.subject])
        turned_inputs = replace(as_view(example.inputs), turn=turn)
        copies.append(replace(example, inputs=turned_inputs))
    return copies
