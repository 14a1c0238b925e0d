"""What every model provides. `training/modules.py` holds the LightningModules that train them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.torch
import torch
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

# A reservoir is compared with the networks at equal cost. `other` is a model that has not said which it is.
FAMILIES = ("reservoir", "network", "ridge", "rule", "other")


class Model(nn.Module):
    """The base of a model that learns in one step, such as a ridge or a reservoir. Write `fit` and `predict`.

    It maps (samples, inputs) to (samples, outputs). Keep every array that it needs in a torch buffer, so that its
    detector can be saved. The constructor gets `spec`, `seed` if it names one, and the config's `model.*` settings.

    Attributes:
        spec: The names of the signals that it reads and gives, as `inputs` and `outputs`, and their `rate_hz`.
        family: `reservoir`, `network`, `ridge`, `rule` or `other`.
        look_ahead: The most samples that it reads past its output. `gaitbench.fit` measures this.
        needs_future: What makes the model offline, in words, if its look-ahead has no bound.
        macs_per_sample: Its multiply-adds for each sample. With None that cost is left blank.
        trained_parameters: How many of its weights are fitted. With None that is left blank.
        least_samples: The shortest sequence that it can run on.

    >>> import torch
    >>> class Mean(Model):
    ...     def __init__(self, spec):
    ...         super().__init__(spec)
    ...         self.register_buffer("mean", torch.zeros(len(spec.outputs)))
    ...     def fit(self, sequences):
    ...         targets = np.vstack([example.targets[example.known] for example in sequences.train])
    ...         self.mean[:] = torch.from_numpy(targets.mean(axis=0))
    ...     def predict(self, sequences):
    ...         return [self.mean.expand(len(inputs), -1) for inputs in sequences]
    >>> Mean(Spec(inputs=("acc_v",), outputs=("HS_own", "TO_own"), rate_hz=100)).cost()
    {'trained_parameters': None, 'total_parameters': 2, 'macs_per_sample': None}
    """

    family = "other"
    look_ahead = 0
    needs_future: str | None = None
    macs_per_sample: int | None = None
    trained_parameters: int | None = None
    least_samples = 1

    # The inputs behind each output of a model that trains on windows. It is None for one that learns in one step.
    receptive_field: ReceptiveField | None = None
    reads_views = False  # whether it can take each sequence as a `View`, which saves a copy of the signals
    uses_timing = False  # whether its output depends on the decoder, through `predict_timed`
    takes_statistics = False  # whether it is swayed by all of a recording, however far away
    needs_units = False  # whether its inputs must be in m/s² and rad/s, and so cannot be scaled

    def __init__(self, spec: Spec) -> None:
        super().__init__()
        self.spec = spec

    def fit(self, sequences: Sequences) -> None:
        """Learn from `sequences.train`, and make any choices on `sequences.validation`.

        Each is a list of examples. An example has `inputs` of (samples, inputs), `targets` of (samples, outputs), and
        `known` of (samples,), which is True where the target may be learned from.
        """
        raise InputError(f"{type(self).__name__} has no fit(self, sequences). See docs/own-model.md.")

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        """Give (samples, outputs) for each (samples, inputs). No state passes from one sequence to the next."""
        raise InputError(f"{type(self).__name__} has no predict(self, sequences). See docs/own-model.md.")

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Do as `predict` does, given `timing_of`, which finds the stride timing that (samples, outputs) imply."""
        if self.reads_views:
            return self.predict(sequences)
        return [self._predict_array(inputs[:]) for inputs in sequences]

    def _predict_array(self, inputs: FloatArray) -> FloatArray:
        """Call a user's `predict` with one plain array, so that no recording can sway another's outputs."""
        self.eval()
        with torch.no_grad():
            outputs = np.array([np.asarray(part) for part in self.predict([inputs])], np.float32, order="C")
        wanted = (len(inputs), len(self.spec.outputs))
        if outputs.shape != (1, *wanted):
            raise InputError(
                f"{type(self).__name__}.predict was given a list of one sequence, of shape {inputs.shape}. "
                f"It must return a list of one array, of shape {wanted}, and not {outputs.shape[1:]}."
            )
        return outputs[0]

    def stream(self) -> Step:
        """Return a function that takes the next inputs and returns the outputs that they complete."""
        raise InputError(f"{type(self).__name__} has no stream method. Write one, or use predict on whole recordings.")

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
        """Count `trained_parameters`, `total_parameters` and `macs_per_sample`, the multiply-adds of one sample.

        What cannot be counted is None, and never too low.
        """
        return {
            "trained_parameters": None if self.trained_parameters is None else int(self.trained_parameters),
            "total_parameters": sum(tensor.numel() for tensor in self.state_dict().values()),
            "macs_per_sample": None if self.macs_per_sample is None else int(self.macs_per_sample),
        }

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
