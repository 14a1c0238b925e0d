"""Training augmentation: the sensor turned by a small random angle, as another mounting would."""

import warnings
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitbench.axes import random_turns
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.data.gather import apply_turn
from gaitbench.data.views import Turn, as_view
from gaitbench.errors import InputWarning
from gaitbench.recording import ACC, GYR, FloatArray


@dataclass(frozen=True, eq=False)
class Augment:
    """Turns signals that were scaled by `offset` and `scale`."""

    degrees: float
    offset: FloatArray
    scale: FloatArray

    def __call__(self, inputs: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Turn each of (batch, samples, inputs) by its own angle, in place."""
        apply_turn(inputs, *self.draw(len(inputs), rng))
        return inputs

    def draw(self, count: int, rng: np.random.Generator) -> Turn:
        turns = random_turns(self.degrees, count, rng)
        # Unscaling, turning and scaling again are one affine map, and so one pass over the windows.
        matrices = np.zeros((count, len(self.scale), len(self.scale)), np.float32)
        for first in range(0, len(self.scale), 3):
            matrices[:, first : first + 3, first : first + 3] = turns
        shifts = (self.offset @ matrices - self.offset) / self.scale
        matrices *= self.scale[:, None] / self.scale
        return matrices, shifts


def rotation(features: Features, degrees: float) -> Augment | None:
    if not degrees:
        return None
    if features.names not in (ACC, GYR, ACC + GYR):
        warnings.warn("training without rotation, which needs all three axes of each sensor.", InputWarning, 2)
        return None
    return Augment(degrees, np.array(features.offset, np.float32), np.array(features.scale, np.float32))


def augmented(examples: Sequence[Example], augment: Augment, seed: int) -> list[Example]:
    """Each subject has its own random stream, so its copies are the same in every fold. They take no memory."""
    streams = {e.subject: np.random.default_rng([seed, zlib.crc32(e.subject.encode())]) for e in examples}
    return [replace(e, inputs=replace(as_view(e.inputs), turn=augment.draw(1, streams[e.subject]))) for e in examples]
