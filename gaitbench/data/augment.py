"""Training augmentation: the sensor turned by a small random angle, as another mounting would."""

import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import torch
from scipy.spatial.transform import Rotation
from torch import Tensor

from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.errors import InputWarning
from gaitbench.recording import ACC, GYR

Augment = Callable[[Tensor, np.random.Generator], Tensor]


def rotation(features: Features, degrees: float) -> Augment | None:
    """A function that turns each of (batch, samples, inputs) scaled signals by its own angle."""
    if not degrees:
        return None
    if features.names not in (ACC, GYR, ACC + GYR):
        warnings.warn("training without rotation, which needs all three axes of each sensor.", InputWarning, 2)
        return None
    offset, scale = torch.tensor(features.offset), torch.tensor(features.scale)

    def turn(inputs: Tensor, rng: np.random.Generator) -> Tensor:
        turns = Rotation.from_rotvec(rng.normal(0, degrees, (len(inputs), 3)), degrees=True)
        vectors = (inputs * scale + offset).reshape(len(inputs), -1, 3)
        return ((vectors @ torch.from_numpy(turns.as_matrix()).float()).view(inputs.shape) - offset) / scale

    return turn


def augmented(examples: Sequence[Example], augment: Augment, seed: int) -> list[Example]:
    """Each subject has its own random stream, so its copies are the same in every fold."""
    streams = {e.subject: np.random.default_rng([seed, zlib.crc32(e.subject.encode())]) for e in examples}
    return [
        replace(e, inputs=augment(torch.from_numpy(e.inputs)[None], streams[e.subject])[0].numpy()) for e in examples
    ]
