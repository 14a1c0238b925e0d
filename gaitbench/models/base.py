"""What every model provides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pytorch_lightning as pl

from gaitbench.data.views import Inputs
from gaitbench.data.windows import Layout
from gaitbench.recording import FloatArray

Step = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Spec:
    """The names of a model's input and output signals, and their rate."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    rate_hz: float


class Model(pl.LightningModule):
    """A map from (samples, inputs) to (samples, outputs), both float32.

    `layout` is None for a model that trains on whole sequences. `needs_future` names what makes a
    model offline; any other model reads at most `look_ahead` samples past its output.
    """

    layout: Layout | None = None
    needs_future: str | None = None
    look_ahead = 0
    least_samples = 1

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        """Each sequence on its own: no state passes from one to the next."""
        raise NotImplementedError

    def stream(self) -> Step:
        """A function that takes the next inputs and returns the outputs that they complete."""
        raise NotImplementedError

    def check(self) -> None:
        """Raise ValueError if loaded weights are not safe to run."""

    def finish(self) -> None:
        """Called once the validation people have served their purpose."""

    def chosen(self) -> dict[str, Any]:
        """Settings that were chosen on validation people, for the result."""
        return {}

    def cost(self) -> dict[str, int | None]:
        """`trained_parameters`, `total_parameters` and `macs_per_sample`."""
        raise NotImplementedError
