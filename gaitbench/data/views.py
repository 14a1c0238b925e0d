"""A model's inputs, worked out from the signals a window at a time, so that no scaled copy is kept."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray

Turn = tuple[FloatArray, FloatArray]  # matrices (windows, inputs, inputs) in blocks of three, and shifts


@dataclass(frozen=True, eq=False)
class View:
    """Reads like a (samples, inputs) float32 array that can only be sliced in time.

    Input i is (`source`[:, `columns`[i]] × sign − mean − offset) / scale, and then turned by `turn`.
    `terms` holds the signs, means, offsets and scales as rows. Without it the source is read as it is.
    """

    source: FloatArray  # float32, C order
    columns: tuple[int, ...]
    terms: FloatArray | None = None
    turn: Turn | None = None

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, part: slice) -> FloatArray:
        start, stop, _ = part.indices(len(self))
        return self.held(start, max(stop - start, 0))

    def held(self, first: int, length: int) -> FloatArray:
        """`length` samples from `first`. Beyond either end, the end's sample is held."""
        inside = first >= 0 and first + length <= len(self)
        rows = slice(first, first + length) if inside else np.arange(first, first + length).clip(0, len(self) - 1)
        values = self.source[rows].take(self.columns, axis=1)
        if self.terms is not None:
            # Rounded as in `gather`, so that training and prediction read the same values.
            signs, means, offsets, scales = self.terms
            values = (values * signs - means).astype(np.float32) if means.any() else values * signs.astype(np.float32)
            values -= offsets.astype(np.float32)
            values /= scales.astype(np.float32)
        return values if self.turn is None else values @ self.turn[0][0] + self.turn[1][0]


Inputs = FloatArray | View


def as_view(inputs: Inputs) -> View:
    if isinstance(inputs, View):
        return inputs
    return View(np.ascontiguousarray(inputs, np.float32), tuple(range(inputs.shape[1])))
