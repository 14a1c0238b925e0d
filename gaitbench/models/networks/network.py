"""Any torch network as a model: it learns from windows, and runs on continuous signal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.data.views import Inputs, as_view
from gaitbench.errors import InputError, first_line
from gaitbench.models.base import Model, Spec, Step
from gaitbench.models.networks.arshad import Recurrent
from gaitbench.models.networks.tcn import TCN
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, NonNegative, Positive, Whole, build

WINDOWS_AT_ONCE = 512
SAMPLES_AT_ONCE = 16_384
SHORTEST_WALK_S = 1.25
# Events are rare, so an untrained net should start out by expecting none.
PRIOR_LOG_ODDS = -3.0


class Network(Model):
    """`net` maps (batch, window, inputs) to (batch, outputs), `horizon` samples after the window's
    last. With `every_step` it gives (batch, (horizon + 1) × outputs), one set per step. A net with a
    `context` attribute maps sequences instead: (batch, window + 2 × context, inputs) to (batch,
    window, outputs). If it is also `causal`, all of that context lies before each output.

    With `cross_entropy`, and a target of chances, the net gives their log-odds less `PRIOR_LOG_ODDS`.
    """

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
    ) -> None:
        super().__init__(spec)
        self.batch_size, self.learning_rate = batch_size, learning_rate
        self.weight_decay, self.log_odds = weight_decay, cross_entropy and spec.chances
        n_outputs = len(spec.outputs) * (1 + horizon * every_step)
        sizes = {
            "inputs": spec.inputs,
            "n_inputs": len(spec.inputs),
            "n_outputs": n_outputs,
            "window": window,
        }
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            try:
                self.net: nn.Module = build(net, "model.net", **sizes)
            except (RuntimeError, MemoryError) as error:
                raise InputError(f"model.net cannot be built ({first_line(error)}). Check its sizes.") from error
        context = getattr(self.net, "context", None)
        self.on_sequences = context is not None
        if context is None:
            self.receptive_field = ReceptiveField(window - 1 + horizon, -horizon, every_step=every_step)
        elif horizon:
            raise InputError("a sequence-to-sequence network does not forecast. Set model.horizon=0.")
        elif getattr(self.net, "causal", False):
            self.receptive_field = ReceptiveField(2 * context, 0, span=window)
        else:
            self.receptive_field = ReceptiveField(context, context, span=window)
        self.look_ahead = max(self.receptive_field.ahead, 0)
        self.least_samples = self.receptive_field.behind + self.receptive_field.ahead + 1
        if self.on_sequences:
            # It trains on held ends too, so a long reach is no reason to refuse a short walk.
            self.least_samples = min(self.least_samples, round(SHORTEST_WALK_S * spec.rate_hz))

    def forward(self, windows: Tensor) -> Tensor:
        """(batch, steps, outputs)."""
        return self.raw(windows).sigmoid() if self.log_odds else self.raw(windows)

    def raw(self, windows: Tensor) -> Tensor:
        """The outputs, or their log-odds."""
        outputs = self.net(windows).reshape(windows.shape[0], -1, len(self.spec.outputs))
        return outputs + PRIOR_LOG_ODDS if self.log_odds else outputs

    def _squashed(self, outputs: Tensor) -> Tensor:
        """From what the net gives to what the model does."""
        return (outputs + PRIOR_LOG_ODDS).sigmoid() if self.log_odds else outputs

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        behind, context = self.receptive_field.behind, self.receptive_field.behind + self.receptive_field.ahead
        results = [np.empty((len(inputs), len(self.spec.outputs)), np.float32) for inputs in sequences]
        for view, outputs in zip(map(as_view, sequences), results, strict=True):
            if isinstance(self.net, TCN) and 0 < len(view) <= SAMPLES_AT_ONCE:
                with torch.inference_mode():
                    outputs[:] = self._squashed(self.net.with_held_ends(torch.from_numpy(view[:]))).numpy()
                continue
            for start in range(0, len(view), SAMPLES_AT_ONCE):
                piece = outputs[start : start + SAMPLES_AT_ONCE]
                piece[:] = self._outputs(view.held(start - behind, len(piece) + context))
        return results

    def stream(self) -> Step:
        held: FloatArray | None = None
        receptive_field = self.receptive_field

        def step(inputs: FloatArray) -> FloatArray:
            nonlocal held
            if len(inputs):
                first = np.repeat(inputs[:1], receptive_field.behind, axis=0) if held is None else held
                held = np.concatenate([first, inputs])
            if held is None:
                return np.empty((0, len(self.spec.outputs)), np.float32)
            outputs = self._outputs(held[: len(held) + min(receptive_field.ahead, 0)])
            held = held[len(outputs) :]
            return outputs

        return step

    @torch.inference_mode()
    def attention(self, inputs: FloatArray, samples: Sequence[int]) -> FloatArray | None:
        if not isinstance(self.net, Recurrent) or self.net.attention is None:
            return None
        weights = self.net.attention_weights(self.windows(self.receptive_field.padded(inputs))[list(samples)])
        return None if weights is None else weights.numpy()

    def windows(self, padded: FloatArray) -> Tensor:
        return torch.from_numpy(padded).unfold(0, self.receptive_field.length, 1).transpose(1, 2)

    @torch.inference_mode()
    def _outputs(self, padded: FloatArray) -> FloatArray:
        self.eval()
        context = self.receptive_field.behind + self.receptive_field.ahead
        outputs = np.empty((max(len(padded) - context, 0), len(self.spec.outputs)), np.float32)
        size = SAMPLES_AT_ONCE if self.on_sequences else WINDOWS_AT_ONCE
        for start in range(0, len(outputs), size):
            piece = padded[start : start + size + context]
            if self.on_sequences:
                outputs[start : start + size] = self.forward(torch.from_numpy(piece)[None])[0].numpy()
            else:
                outputs[start : start + size] = self.forward(self.windows(piece).contiguous())[:, -1].numpy()
        return outputs

    def cost(self) -> dict[str, int | None]:
        from torch.utils.flop_counter import FlopCounterMode

        def macs(length: int) -> int:
            # The counter cannot see into oneDNN's fused recurrent layers.
            fused, torch.backends.mkldnn.enabled = torch.backends.mkldnn.enabled, False  # type: ignore[assignment]
            try:
                with FlopCounterMode(display=False) as counter, torch.no_grad():
                    self.eval().forward(torch.zeros(1, length, len(self.spec.inputs)))
            finally:
                torch.backends.mkldnn.enabled = fused
            return counter.get_total_flops() // 2

        length = self.receptive_field.length
        return {
            "trained_parameters": sum(p.numel() for p in self.parameters() if p.requires_grad),
            "total_parameters": sum(p.numel() for p in self.parameters()),
            "macs_per_sample": macs(length + 1) - macs(length) if self.on_sequences else macs(length),
        }
