"""What every model provides. `training/modules.py` holds the LightningModules that train them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from torch import nn

from gaitbench.data.examples import Sequences
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.data.views import Inputs
from gaitbench.errors import InputError
from gaitbench.models.export import NO_C_EXPORT, NO_ONNX_EXPORT, CModel, OnnxModel
from gaitbench.recording import FloatArray
from gaitbench.strides import Timing

if TYPE_CHECKING:  # it loads numba, which a network's prediction does without
    from gaitbench.models.shared_sums import SharedSums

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


class Model(nn.Module):
    """A map from (samples, inputs) to (samples, outputs), both float32.

    Attributes:
        spec: The signals that it reads and gives.
        receptive_field: The inputs behind each output of a model that trains on windows. It is None for a model
            that trains on whole sequences.
        needs_future: The name of what makes the model offline, or None for a live model.
        look_ahead: The most samples that a live model reads past its output.
        least_samples: The shortest sequence that it can run on.
        uses_timing: Whether its output depends on the decoder, through `predict_timed`.
        takes_statistics: Whether it is swayed by all of a recording, however far away.
        needs_units: Whether its inputs must be in m/s² and rad/s, and so cannot be scaled.
    """

    receptive_field: ReceptiveField | None = None
    needs_future: str | None = None
    look_ahead = 0
    least_samples = 1
    uses_timing = False
    takes_statistics = False
    needs_units = False

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec

    def fit(self, sequences: Sequences, shared: "SharedSums | None" = None) -> None:
        """Learn in one step. Only a model with no `receptive_field` is asked to.

        Args:
            sequences: The training and validation examples.
            shared: The ridge sums of earlier folds, which the model may reuse and add to.
        """
        raise NotImplementedError

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        """Give (samples, outputs) for each (samples, inputs). No state passes from one sequence to the next."""
        raise NotImplementedError

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Do as `predict` does, given `timing_of`, which finds the stride timing that (samples, outputs) imply."""
        return self.predict(sequences)

    def stream(self) -> Step:
        """Return a function that takes the next inputs and returns the outputs that they complete."""
        raise NotImplementedError

    def attention(self, inputs: FloatArray, samples: Sequence[int]) -> FloatArray | None:
        """Say how much each step of a window counts towards the output.

        Args:
            inputs: A sequence, as (samples, inputs).
            samples: The samples whose windows are wanted.

        Returns:
            The weights as (len(samples), steps), oldest step first, or None for a model with no attention.
        """
        return None

    def check(self) -> None:
        """Raise ValueError if loaded weights are not safe to run."""

    def finish(self) -> None:
        """Do whatever must wait until the validation people have served their purpose."""

    def chosen(self) -> dict[str, Any]:
        """Return the settings that were chosen on validation people, for the result."""
        return {}

    def cost(self) -> dict[str, int | None]:
        """Count `trained_parameters`, `total_parameters` and `macs_per_sample`, the multiply-adds of one sample."""
        raise NotImplementedError

    def c_model(self) -> CModel:
        """Describe this model as C, or raise InputError to say why it has no C export.

        A subclass does not inherit this export: see `export.c_model_of`, through which it is called.
        """
        raise InputError(NO_C_EXPORT)

    def onnx_model(self) -> OnnxModel:
        """Say what the ONNX exporter is to trace, or raise InputError to say why there is no ONNX export."""
        raise InputError(NO_ONNX_EXPORT)
