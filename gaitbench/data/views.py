"""A model's inputs, worked out from the signals a window at a time, so that no scaled copy is kept."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray

# Rotations of scaled inputs, as `inputs @ matrix + shift`: the matrices, (rotations, inputs, inputs) with a
# 3 × 3 block for each sensor, and the shifts, (rotations, inputs).
Turn = tuple[FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class View:
    """Reads like a (samples, inputs) float32 array that can only be sliced in time.

    Input i is (`source[:, columns[i]]` × sign − mean − offset) / scale, and is then turned by `turn`.

    Attributes:
        source: (samples, channels) of float32, in C order.
        columns: The column of `source` that each input comes from.
        terms: (4, inputs), whose rows are the signs, means, offsets and scales. None reads the source as it is.
        turn: One rotation, or None.

    >>> view = View(np.array([[1, 10], [2, 20], [3, 30]], np.float32), columns=(1,))
    >>> view[1:].tolist()
    [[20.0], [30.0]]
    >>> view.held(-1, 3).tolist()
    [[10.0], [10.0], [20.0]]
    """

    source: FloatArray
    columns: tuple[int, ...]
    terms: FloatArray | None = None
    turn: Turn | None = None

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, part: slice) -> FloatArray:
        start, stop, _ = part.indices(len(self))
        return self.held(start, max(stop - start, 0))

    def held(self, first: int, length: int) -> FloatArray:
        """Return a new (length, inputs) array from the sample `first`. Beyond either end, the end's sample is held."""
        if first >= 0 and first + length <= len(self):
            rows = self.source[first : first + length]
        else:
            rows = self.source[np.arange(first, first + length).clip(0, len(self) - 1)]
        values = rows.take(self.columns, axis=1)

        if self.terms is not None:
            # Rounded as in `gather`, so that training and prediction read the same values.
            signs, means, offsets, scales = self.terms
            if means.any():
                values = (values * signs - means).astype(np.float32)
            else:
                values *= signs.astype(np.float32)  # the same result, with no float64 copy
            values -= offsets.astype(np.float32)
            values /= scales.astype(np.float32)

        if self.turn is not None:
            matrices, shifts = self.turn
            values = values @ matrices[0] + shifts[0]
        return values


Inputs = FloatArray | View  # (samples, inputs), either way


def as_view(inputs: Inputs) -> View:
    """Return a view as it is, and an array as a view that reads it unchanged."""
    if isinstance(inputs, View):
        return inputs
    return View(np.ascontiguousarray(inputs, np.float32), tuple(range(inputs.shape[1])))
