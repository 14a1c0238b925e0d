"""Models whose every output reads a fixed stretch of inputs: running them, and spacing their delays.

Networks and the delay ridge are such models. On a whole sequence and live alike, the first sample is held for as far
back as the model reads, so both give the same outputs. A few delayed copies of the inputs can stand for a long window
at a small cost.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.data.inputs import Inputs, as_view
from gaitbench.models.predictor import Step
from gaitbench.recording import FloatArray

# The ratio of each delay to the one before. Nearer to 1, the powers would take too long to fill a window.
DelayBase = Annotated[float, Field(ge=1.01)]


@dataclass(frozen=True, kw_only=True)
class Sliding:
    """Slides a model along a signal. The output at sample t reads the inputs from t − `behind` to t + `ahead`.

    `outputs_of` maps (behind + samples + ahead, inputs) to (samples, outputs). For a forecast, `ahead` is negative.
    Here each output is the change since the sample before:

    >>> change = Sliding(outputs_of=lambda padded: np.diff(padded, axis=0), behind=1, ahead=0, n_outputs=1)
    >>> signal = np.array([[1.0], [3.0], [7.0]])
    >>> change.predict(signal, samples_at_once=2).ravel().tolist()
    [0.0, 2.0, 4.0]
    >>> step = change.stream()
    >>> step(signal[:2]).ravel().tolist(), step(signal[2:]).ravel().tolist()
    ([0.0, 2.0], [4.0])
    """

    outputs_of: Callable[[FloatArray], FloatArray]
    behind: int
    ahead: int
    n_outputs: int

    def predict(self, inputs: Inputs, *, samples_at_once: int) -> FloatArray:
        """Give (samples, outputs) for (samples, inputs). It works on `samples_at_once` at a time, to bound memory."""
        view = as_view(inputs)
        outputs = np.empty((len(view), self.n_outputs), np.float32)
        for start in range(0, len(view), samples_at_once):
            n_samples = min(samples_at_once, len(view) - start)
            padded = view.held(start - self.behind, self.behind + n_samples + self.ahead)
            outputs[start : start + n_samples] = self.outputs_of(padded)
        return outputs

    def stream(self) -> Step:
        """Return a function that takes the next inputs and returns the outputs that they complete."""
        kept: FloatArray | None = None  # the inputs that later outputs still read
        # A forecast could run past the newest input. It is held back, so that each output comes with its own sample.
        n_held_back = max(-self.ahead, 0)

        def step(inputs: FloatArray) -> FloatArray:
            nonlocal kept
            if len(inputs):
                if kept is None:
                    kept = inputs[:1].repeat(self.behind, axis=0)
                kept = np.concatenate([kept, inputs])
            if kept is None or len(kept) - n_held_back <= self.behind + self.ahead:
                return np.empty((0, self.n_outputs), np.float32)
            outputs = self.outputs_of(kept[: len(kept) - n_held_back])
            kept = kept[len(outputs) :]
            return outputs

        return step


def exponential_delays(base: float, window: int) -> list[int]:
    """Return delays in samples that are dense nearby and sparse far back.

    They are 0 and the rounded powers of `base`, for as long as these fit in a window of `window` samples.

    >>> exponential_delays(base=1.6, window=20)
    [0, 1, 2, 3, 4, 7, 10, 17]
    """
    delays = {0}
    power = 1.0
    while round(power) < window:
        delays.add(round(power))
        power *= base
    return sorted(delays)
