"""What every model provides. `training/modules.py` holds the LightningModules that train them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import safetensors.torch
from torch import nn

from gaitbench.data.examples import Sequences
from gaitbench.data.inputs import Inputs, ReceptiveField
from gaitbench.errors import InputError
from gaitbench.models.export import NO_C_EXPORT, NO_ONNX_EXPORT, CModel, OnnxModel
from gaitbench.models.predictor import Predictor, Spec, Step
from gaitbench.models.stored_tcn import StoredTCN
from gaitbench.recording import FloatArray
from gaitbench.settings import build
from gaitbench.strides import Timing

if TYPE_CHECKING:  # it loads numba, which a network's prediction does without
    from gaitbench.models.shared_sums import SharedSums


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

    def to_safetensors(self, metadata: dict[str, str] | None = None) -> bytes:
        """Return the content of a safetensors file with the model's weights."""
        tensors = {name: tensor.cpu().contiguous().clone() for name, tensor in self.state_dict().items()}
        return safetensors.torch.save(tensors, metadata)

    def load_safetensors(self, path: Path) -> None:
        """Take the weights in such a file, and `check` them."""
        self.load_state_dict(safetensors.torch.load_file(path))
        self.check()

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


def in_torch(model: Predictor) -> Model:
    """Return a detector's model in the form that trains and exports. Only a stored TCN is not in that form already."""
    if not isinstance(model, StoredTCN):
        assert isinstance(model, Model)
        return model
    network: Model = build(model.config, "model", spec=model.spec)
    network.load_state_dict(safetensors.torch.load(model.to_safetensors()))
    return network
