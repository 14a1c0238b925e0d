"""What every model provides. `training/modules.py` holds the LightningModules that train them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from torch import nn

from gaitbench.data.examples import Sequences
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.data.views import Inputs
from gaitbench.recording import FloatArray
from gaitbench.strides import Timing

if TYPE_CHECKING:  # it loads numba, which a network's prediction does without
    from gaitbench.models.shared_sums import SharedSums

Step = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Spec:
    """The names of a model's input and output signals, their rate, and whether the outputs are chances."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    rate_hz: float
    chances: bool = False


class Model(nn.Module):
    """A map from (samples, inputs) to (samples, outputs), both float32.

    `receptive_field` is None for a model that trains on whole sequences. `needs_future` names what makes a
    model offline; any other model reads at most `look_ahead` samples past its output.
    `uses_timing` marks a model whose output depends on the decoder, through `predict_timed`, and
    `takes_statistics` one that is swayed by all of a recording, however far away.
    """

    receptive_field: ReceptiveField | None = None
    needs_future: str | None = None
    look_ahead = 0
    least_samples = 1
    uses_timing = False
    takes_statistics = False

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec

    def fit(self, sequences: Sequences, shared: "SharedSums | None" = None) -> None:
        """Learn in one step. Only a model with no `receptive_field` is asked to."""
        raise NotImplementedError

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        """Each sequence on its own: no state passes from one to the next."""
        raise NotImplementedError

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """`predict`, given a way to find the stride timing that an output implies."""
        return self.predict(sequences)

    def stream(self) -> Step:
        """A function that takes the next inputs and returns the outputs that they complete."""
        raise NotImplementedError

    def attention(self, inputs: FloatArray, samples: Sequence[int]) -> FloatArray | None:
        """(samples, steps) weights on each sample's window, oldest first. None for a model with no attention."""
        return None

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
