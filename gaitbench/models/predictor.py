"""All that a detector needs from its model. A `Model` provides it with torch, and a `StoredTCN` without."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from gaitbench.data.inputs import Inputs, ReceptiveField
from gaitbench.recording import FloatArray
from gaitbench.strides import Timing

# A live model: it takes the next (samples, inputs), and returns the (samples, outputs) that they complete.
Step = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Spec:
    """The signals that a model is built for.

    Attributes:
        inputs: The name of each input column, such as `acc_v`.
        outputs: The name of each output column, such as `HS_left`.
        rate_hz: The sampling rate of both.
        chances: Whether every output lies from 0 to 1, and is mostly 0.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    rate_hz: float
    chances: bool = False


class Predictor(Protocol):
    """A trained map from (samples, inputs) to (samples, outputs). `Model` says what each attribute means."""

    needs_future: str | None
    look_ahead: int
    least_samples: int
    takes_statistics: bool

    @property
    def receptive_field(self) -> ReceptiveField | None:
        """The inputs behind each output, or None if any input can sway it."""

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Give the outputs of each sequence. `timing_of` finds the stride timing that (samples, outputs) imply."""

    def stream(self) -> Step:
        """Return a function that takes the next inputs and returns the outputs that they complete."""

    def to_safetensors(self, metadata: dict[str, str] | None = None) -> bytes:
        """Return the content of a safetensors file with the model's weights."""
