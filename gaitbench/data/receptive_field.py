"""Which inputs a network reads for each output."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray


@dataclass(frozen=True)
class ReceptiveField:
    """The output at sample t reads the inputs from t − behind to t + ahead.

    Attributes:
        behind: How many samples of the past it reads.
        ahead: How many samples of the future it reads. A negative number makes the output a forecast.
        span: A training window yields this many outputs, for t to t + span − 1.
        every_step: Whether a forecast's window also yields the steps from its last sample up to t.

    >>> ReceptiveField(behind=4, ahead=4, span=5).length
    13
    >>> ReceptiveField(behind=6, ahead=-3, every_step=True).steps
    4
    """

    behind: int
    ahead: int
    span: int = 1
    every_step: bool = False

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
