"""What a model reads: its inputs as a view of the signals, and the stretch of them that lies behind each output."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray

# Rotations of scaled inputs, as `inputs @ matrix + shift`: the matrices, (rotations, inputs, inputs) with a
# 3 × 3 block for each sensor, and the shifts, (rotations, inputs).
Turn = tuple[FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class View:
    """Reads like a (samples, inputs) float32 array that can only be sliced in time, and keeps no scaled copy.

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


@dataclass(frozen=True)
class ReceptiveField:
    """The output at sample t reads the inputs from t − behind to t + ahead.

    Attributes:
        behind: How many samples of the past it reads.
        ahead: How many samples of the future it reads. A negative number makes the output a forecast.
        span: A training window yields this many outputs, for t to t + span − 1.
        every_step: Whether a forecast's window also yields the steps from its last sample up to t.
        fold: Outputs are worked out this many at a time, counted from the first sample.

    >>> ReceptiveField(behind=4, ahead=4, span=5).length
    13
    >>> ReceptiveField(behind=6, ahead=-3, every_step=True).steps
    4
    """

    behind: int
    ahead: int
    span: int = 1
    every_step: bool = False
    fold: int = 1

    @property
    def needs_future(self) -> str | None:
        """Why the model cannot run live, if it cannot."""
        return "the folded net (model.net.fold)" if self.fold > 1 else None

    @property
    def length(self) -> int:
        """The number of input samples in a training window."""
        return self.behind + self.ahead + self.span

    @property
    def steps(self) -> int:
        """The number of outputs that a training window yields."""
        if self.every_step:
            return self.span - self.ahead
        return self.span

    def padded(self, inputs: FloatArray) -> FloatArray:
        """Hold the first and last sample of (samples, inputs), so that every sample gets an output.

        Returns:
            (samples + behind + ahead, inputs). A forecast never reads the last samples, so they are cut off.

        >>> ReceptiveField(behind=2, ahead=1).padded(np.array([[1], [2], [3]])).ravel().tolist()
        [1, 1, 1, 2, 3, 3]
        """
        padded = np.pad(inputs, ((self.behind, max(self.ahead, 0)), (0, 0)), mode="edge")
        return padded[: len(inputs) + self.behind + self.ahead]
