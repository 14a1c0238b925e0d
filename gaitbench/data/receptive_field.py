"""Which inputs a network reads for each output."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray


@dataclass(frozen=True)
class ReceptiveField:
    """The output at sample t reads inputs t − behind … t + ahead. A negative `ahead` is a forecast.

    A training window yields `span` outputs for t … t + span − 1. With `every_step`, it also
    yields the steps from the window's last sample up to t.
    """

    behind: int
    ahead: int
    span: int = 1
    every_step: bool = False

    @property
    def length(self) -> int:
        return self.behind + self.ahead + self.span

    @property
    def steps(self) -> int:
        return self.span - self.ahead * self.every_step

    def padded(self, inputs: FloatArray) -> FloatArray:
        """Hold the first and last sample, so that every sample gets an output."""
        padded = np.pad(inputs, ((self.behind, max(self.ahead, 0)), (0, 0)), mode="edge")
        return padded[: len(inputs) + self.behind + self.ahead]
