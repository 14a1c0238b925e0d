"""Any torch network as a model: it learns from windows, and runs on continuous signal."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from gaitbench.data.inputs import Inputs, ReceptiveField, as_view
from gaitbench.errors import InputError, first_line
from gaitbench.models.base import Model
from gaitbench.models.export import CCode, CModel, OnnxModel, refuse_unless_declared
from gaitbench.models.networks.arshad import Recurrent
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.sliding import Sliding
from gaitbench.models.stored_tcn import PRIOR_LOG_ODDS, SHORTEST_WALK_S
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, NonNegative, Positive, Whole, build, checked, locate

# Prediction works on this much at a time, so that its memory does not grow with the recording.
WINDOWS_AT_ONCE = 512
SAMPLES_AT_ONCE = 16_384
# If a further window costs over this many times the last, as under attention to a whole sequence, a sample has no cost
# of its own. A net with strides varies by less.
MOST_GROWTH = 1.02


class Network(Model):
    """A model around a *net*, which is a plain torch module of one of two kinds.

    A window net maps (batch, window, inputs) to (batch, outputs). A sequence net has a `context` attribute, and maps
    (batch, window + 2 × context, inputs) to (batch, window, outputs). If it is also `causal`, all of that context
    lies before each output.

    A net may also have these methods, as `TCN` does: `with_held_ends`, a quicker way through one short sequence,
    and `c_code`, its C export. It may state `needs_future` and `macs_per_sample`, as a `Model` does. A net that is a
    LightningModule trains itself.

    Args:
        spec: The signals that it reads and gives.
        net: The net's config: its `_target_` and its settings.
        seed: The seed of the net's first weights.
        window: The samples in a training window.
        horizon: How many samples after the window's last a window net's output lies.
        every_step: Whether a window net gives (batch, (horizon + 1) × outputs), one set for each step to the horizon.
        batch_size: The windows in a training step.
        learning_rate: Adam's highest learning rate.
        weight_decay: Adam's weight decay.
        cross_entropy: Whether a target of chances is learned by cross-entropy. The net then gives their log-odds,
            less `PRIOR_LOG_ODDS`.
        relative_above: If given, each squared error is divided by its target plus this, so that an error counts for
            more where the target is small, as in slow walking.
        loss: The config of a loss of (outputs, targets), in place of the squared error or the cross-entropy.
        optimizer: The config of a torch optimiser, in place of Adam.

    >>> spec = Spec(inputs=("acc_v",), outputs=("HS_left", "HS_right"), rate_hz=100)
    >>> model = Network(spec, net={"_target_": "mlp", "hidden": 4}, window=20)
    >>> model.predict([np.zeros((50, 1), np.float32)])[0].shape
    (50, 2)
    """

    family = "network"
    reads_views = True
    receptive_field: ReceptiveField

    def __init__(
        self,
        spec: Spec,
        *,
        net: dict[str, Any],
        seed: int = 0,
        window: Count = 80,
        horizon: Whole = 1,
        every_step: bool = False,
        batch_size: Count = 128,
        learning_rate: Positive = 1e-3,
        weight_decay: NonNegative = 0.0,
        cross_entropy: bool = False,
        relative_above: Positive | None = None,
        loss: dict[str, Any] | None = None,
        optimizer: dict[str, Any] | None = None,
    ) -> None:
        super().__init__(spec)
        self.batch_size = batch_size
        self.learning_rate = learning_rate
        self.weight_decay = weight_decay
        self.relative_above = relative_above
        self.loss_config = loss
        self.optimizer_config = optimizer
        self.log_odds = cross_entropy and spec.chances

        n_steps = horizon + 1 if every_step else 1
        self.net = _build_net(net, spec, n_outputs=n_steps * len(spec.outputs), window=window, seed=seed)
        self.trains_itself = hasattr(self.net, "training_step")
        if self.trains_itself and (every_step or cross_entropy or loss or optimizer):
            raise InputError(
                "a LightningModule has its own loss and optimiser, and its forward gives the target itself. "
                "Leave out model.cross_entropy, model.every_step, model.loss and model.optimizer."
            )
        self.needs_future = getattr(self.net, "needs_future", None) or self.needs_future
        self.on_sequences = getattr(self.net, "context", None) is not None
        self.receptive_field = _receptive_field(self.net, window=window, horizon=horizon, every_step=every_step)
        self.look_ahead = max(self.receptive_field.ahead, 0)
        self.needs_future = self.needs_future or self.receptive_field.needs_future
        self.least_samples = self.receptive_field.behind + self.receptive_field.ahead + 1
        if self.on_sequences:
            self.least_samples = min(self.least_samples, round(SHORTEST_WALK_S * spec.rate_hz))

    def forward(self, windows: Tensor) -> Tensor:
        """Map (batch, samples, inputs) to the model's (batch, steps, outputs)."""
        return self._activated(self.raw(windows))

    def raw(self, windows: Tensor) -> Tensor:
        """Do as `forward` does, but leave log-odds as they are, which is how the loss takes them."""
        outputs = self.net(windows).reshape(windows.shape[0], -1, len(self.spec.outputs))
        return self._with_prior(outputs)

    def _with_prior(self, net_outputs: Tensor) -> Tensor:
        return net_outputs + PRIOR_LOG_ODDS if self.log_odds else net_outputs

    def _activated(self, raw: Tensor) -> Tensor:
        return raw.sigmoid() if self.log_odds else raw

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._predict_sequence(inputs) for inputs in sequences]

    def _predict_sequence(self, inputs: Inputs) -> FloatArray:
        with_held_ends = getattr(self.net, "with_held_ends", None)
        if with_held_ends is None or not 0 < len(inputs) <= SAMPLES_AT_ONCE:
            return self._sliding().predict(inputs, samples_at_once=SAMPLES_AT_ONCE)
        with torch.inference_mode():
            net_outputs = with_held_ends(torch.from_numpy(as_view(inputs)[:]))
            return self._activated(self._with_prior(net_outputs)).numpy().copy()

    def stream(self) -> Step:
        return self._sliding().stream()

    def _sliding(self) -> Sliding:
        return Sliding(
            outputs_of=self._outputs_of,
            behind=self.receptive_field.behind,
            ahead=self.receptive_field.ahead,
            n_outputs=len(self.spec.outputs),
        )

    @torch.inference_mode()
    def _outputs_of(self, padded: FloatArray) -> FloatArray:
        """Map (behind + samples + ahead, inputs) to (samples, outputs), a batch at a time."""
        self.eval()
        context = self.receptive_field.behind + self.receptive_field.ahead
        outputs = np.empty((len(padded) - context, len(self.spec.outputs)), np.float32)
        at_once = SAMPLES_AT_ONCE if self.on_sequences else WINDOWS_AT_ONCE
        for start in range(0, len(outputs), at_once):
            outputs[start : start + at_once] = self._in_one_batch(padded[start : start + at_once + context]).numpy()
        return outputs

    def _in_one_batch(self, padded: FloatArray) -> Tensor:
        """Map (behind + samples + ahead, inputs) to (samples, outputs), with one call of the net."""
        if self.on_sequences:
            return self.forward(torch.from_numpy(padded)[None])[0]
        return self.forward(self.windows(padded).contiguous())[:, -1]

    def windows(self, padded: FloatArray) -> Tensor:
        """Return every window of (samples, inputs), as (windows, window, inputs), with no copy."""
        return torch.from_numpy(padded).unfold(0, self.receptive_field.length, 1).transpose(1, 2)

    @torch.inference_mode()
    def attention(self, inputs: FloatArray, samples: Sequence[int]) -> FloatArray | None:
        if not isinstance(self.net, Recurrent) or self.net.attention is None:
            return None
        windows = self.windows(self.receptive_field.padded(inputs))
        weights = self.net.attention_weights(windows[list(samples)])
        return None if weights is None else weights.numpy()

    def cost(self) -> dict[str, int | None]:
        return {
            "trained_parameters": sum(weights.numel() for weights in self.parameters() if weights.requires_grad),
            "total_parameters": sum(weights.numel() for weights in self.parameters()),
            "macs_per_sample": self._macs_per_sample(),
        }

    def _macs_per_sample(self) -> int | None:
        """What the net states, or else the count. It is None if some of the work cannot be counted."""
        from gaitbench.models.networks.counting import count  # here, so that prediction does not wait for its import

        field = self.receptive_field
        lengths = [field.length + more * field.span for more in range(3 if self.on_sequences else 1)]
        counts = [count(self.eval().forward, torch.zeros(1, length, len(self.spec.inputs))) for length in lengths]
        macs = counts[0].macs
        is_whole = all(counted.is_whole for counted in counts)
        if self.on_sequences:
            # Neighbouring outputs share their work, so a sample costs what it adds to a sequence.
            added, added_next = np.diff([counted.macs for counted in counts]).tolist()
            macs = -(-added // field.span)
            is_whole &= added_next <= MOST_GROWTH * added

        stated = checked(getattr(self.net, "macs_per_sample", None), Count | None, "the net's macs_per_sample")
        if stated and stated < macs:
            raise InputError(
                f"{type(self.net).__name__} states {stated:,} multiply-adds a sample, but the layers that can be "
                f"counted already take {macs:,}. Raise its macs_per_sample."
            )
        return stated or (macs if is_whole else None)

    def c_model(self) -> CModel:
        """Export the net's `c_code`, if its class declares one."""
        net: Any = self.net
        refuse_unless_declared(net, "c_code")
        return self.c_model_around(net.c_code(self.spec, self.receptive_field))

    def c_model_around(self, code: CCode) -> CModel:
        """Complete the C `code` of the net with what all networks share: the sigmoid and the rehearsal."""
        return CModel(
            code=code,
            rehearse=self._predict_in_float64,
            remedy="Refit it with a higher low corner in features.band_hz, or a lower model.learning_rate",
            prior_log_odds=PRIOR_LOG_ODDS if self.log_odds else None,
        )

    def _predict_in_float64(self, inputs: FloatArray) -> FloatArray:
        """C and torch both compute in 32 bits, in different orders. 64 bits show how much any order can lose."""
        exact = deepcopy(self).double().eval()
        padded = self.receptive_field.padded(inputs).astype(float)
        with torch.no_grad():
            return exact._in_one_batch(padded).numpy().astype(np.float32)

    def onnx_model(self) -> OnnxModel:
        """Export `forward` itself. Tracing follows the code that runs, so this serves any net and any subclass."""
        return OnnxModel(module=self, receptive_field=self.receptive_field, on_sequences=self.on_sequences)


def _build_net(config: dict[str, Any], spec: Spec, *, n_outputs: int, window: int, seed: int) -> nn.Module:
    """Build the net from its config, and leave torch's global random state as it was."""
    net_class = locate(config["_target_"]) if "_target_" in config else None
    if isinstance(net_class, type) and issubclass(net_class, Model):
        raise InputError(f"{config['_target_']} is a gaitbench.Model. Name it in model._target_, with no model.net.")
    sizes = {"inputs": spec.inputs, "n_inputs": len(spec.inputs), "n_outputs": n_outputs, "window": window}
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        try:
            return build(config, "model.net", **sizes)
        except (RuntimeError, MemoryError) as error:
            raise InputError(f"model.net cannot be built ({first_line(error)}). Check its sizes.") from error


def _receptive_field(net: nn.Module, *, window: int, horizon: int, every_step: bool) -> ReceptiveField:
    context = getattr(net, "context", None)
    if context is None:
        return ReceptiveField(behind=window - 1 + horizon, ahead=-horizon, every_step=every_step)
    if horizon:
        raise InputError("a sequence-to-sequence network does not forecast. Set model.horizon=0.")
    if getattr(net, "causal", False):
        return ReceptiveField(behind=2 * context, ahead=0, span=window)
    return ReceptiveField(behind=context, ahead=context, span=window, fold=getattr(net, "fold", 1))
