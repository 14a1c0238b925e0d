"""Recurrent networks that carry their state through a whole recording, as a reservoir does."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from gaitbench.data.inputs import Inputs, View, as_view
from gaitbench.errors import InputError
from gaitbench.models.c_weights import dense_layer, head_layer
from gaitbench.models.export import CCode, CModel, OnnxModel, StateField, refuse_unless_declared
from gaitbench.models.networks.network import Network
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.rational_tanh import TANH_IN_C, TANH_MACS
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, Whole, call

# Prediction takes this many recurrent steps at a time, so that the states kept do not grow with the recording.
FRAMES_AT_ONCE = 4096
# In C, a gate's sigmoid is a tanh too, and the code of each takes about this much flash.
TANHS_PER_UNIT = {"lstm": 5, "gru": 3}
TANH_BYTES = 150


class Direction(nn.Module):
    """One pass through time, by an LSTM or GRU of `hidden` units.

    Each step reads a *frame* of `frame` samples, and gives an output for each of them.
    """

    def __init__(self, cell: str, n_inputs: int, n_outputs: int, hidden: int, frame: int) -> None:
        super().__init__()
        self.frame = frame
        rnn_class = nn.LSTM if cell == "lstm" else nn.GRU
        self.rnn = rnn_class(frame * n_inputs, hidden, batch_first=True)
        self.head = nn.Linear(hidden, frame * n_outputs)

    def forward(self, signals: Tensor, state: Any = None) -> tuple[Tensor, Any]:
        """Run over (batch, samples, inputs) from `state`, or from zeros if that is None.

        Returns:
            The (batch, samples, outputs), and the state from which to go on.
        """
        batch, n_samples, _ = signals.shape
        padded = pad(signals, (0, 0, 0, -n_samples % self.frame))  # zeros fill the last frame
        n_padded = padded.shape[1]
        frames = padded.reshape(batch, n_padded // self.frame, -1)
        hidden_states, state = self.rnn(frames, state)
        outputs = self.head(hidden_states).reshape(batch, n_padded, -1)
        return outputs[:, :n_samples], state


class SequenceRNN(nn.Module):
    """An LSTM or GRU with an output at every sample.

    Args:
        n_inputs: The number of input channels.
        n_outputs: The number of outputs.
        cell: The kind of recurrent layer.
        hidden: The units of each pass.
        bidirectional: Whether the outputs of a backward pass are added to those of the forward one.
        context: A single pass settles on 2 × `context` samples before its first output. Two passes settle on
            `context` each.
        frame: The samples that each recurrent step reads.

    >>> SequenceRNN(n_inputs=6, n_outputs=2, hidden=8, context=4)(torch.zeros(5, 2 * 4 + 30, 6)).shape
    torch.Size([5, 30, 2])
    """

    def __init__(
        self,
        *,
        n_inputs: int,
        n_outputs: int,
        cell: Literal["lstm", "gru"] = "lstm",
        hidden: Count = 100,
        bidirectional: bool = False,
        context: Whole = 32,
        frame: Count = 1,
    ) -> None:
        super().__init__()
        if frame > 1 and (not bidirectional or context % frame):
            raise InputError("model.net.frame over 1 needs model.net.bidirectional, and must divide model.net.context.")
        self.cell = cell
        self.context = context
        self.causal = not bidirectional
        self.frame = frame
        self.settle_samples = context if bidirectional else 2 * context
        n_passes = 2 if bidirectional else 1
        self.passes = nn.ModuleList(Direction(cell, n_inputs, n_outputs, hidden, frame) for _ in range(n_passes))

    def forward(self, signals: Tensor) -> Tensor:
        """Map (batch, samples + 2 × context, inputs) to (batch, samples, outputs)."""
        if self.causal:
            return self._settled_outputs(self.passes[0], signals)
        # Each pass stops short of the context at its far end, which only the other pass needs.
        n_needed = signals.shape[1] - self.context
        forwards = self._settled_outputs(self.passes[0], signals[:, :n_needed])
        backwards = self._settled_outputs(self.passes[1], signals.flip(1)[:, :n_needed])
        return forwards + backwards.flip(1)

    def _settled_outputs(self, direction: nn.Module, signals: Tensor) -> Tensor:
        outputs, _ = direction(signals)
        return outputs[:, self.settle_samples :]

    def stateful_c_code(self, spec: Spec) -> CCode:
        """Describe the forward pass as C. It never resets its state, so it serves only a `Stateful` model."""
        forwards: Any = self.passes[0]
        rnn = forwards.rnn
        from_inputs, inputs_table = dense_layer(rnn.weight_ih_l0, rnn.bias_ih_l0)
        from_state, state_table = dense_layer(rnn.weight_hh_l0, rnn.bias_hh_l0)
        head, head_table = head_layer(forwards.head, len(spec.outputs))
        shapes = {"from_inputs": from_inputs, "from_state": from_state, "head": head}
        state = [StateField("hidden", rnn.hidden_size)]
        state += [StateField(name, from_state.n_out) for name in ("input_drive", "state_drive")]
        if self.cell == "lstm":
            state.append(StateField("cell", rnn.hidden_size))
        n_tanhs = TANHS_PER_UNIT[self.cell]
        return CCode(
            template="model_rnn.c",
            constants={"cell": self.cell, "settle": self.settle_samples, "tanh": TANH_IN_C, **shapes},
            tables={"FROM_INPUTS": inputs_table, "FROM_STATE": state_table, "HEAD": head_table},
            state=state,
            macs=rnn.hidden_size * n_tanhs * TANH_MACS,
            library_bytes=n_tanhs * TANH_BYTES + sum(shape.code_bytes for shape in shapes.values()),
        )


class Stateful(Network):
    """A network that predicts without ever resetting its state.

    It learns from windows, each of which starts from a zero state. Its settings are those of `Network`, and its net
    must be a `SequenceRNN`.
    """

    net: SequenceRNN

    def __init__(self, spec: Spec, *, seed: int = 0, **network: Any) -> None:
        call(super().__init__, network, "model", spec=spec, seed=seed)
        if not isinstance(self.net, SequenceRNN):
            raise InputError("a stateful model's model.net must be a SequenceRNN. Start from model=lstm_stateful.")
        self.needs_future = None if self.net.causal else "the backward pass (model.net.bidirectional)"

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._model_outputs(self._net_outputs(as_view(inputs))) for inputs in sequences]

    @torch.inference_mode()
    def _net_outputs(self, view: View) -> FloatArray:
        """The sum of the passes over a whole sequence, as (samples, outputs)."""
        settle = self.net.settle_samples
        n_samples = len(view) + -len(view) % self.net.frame  # rounded up to whole frames
        # There is room at both ends for what a pass gives while it settles on the held first or last sample.
        total = np.zeros((settle + n_samples + settle, len(self.spec.outputs)), np.float32)
        self._add_pass(total[: settle + n_samples], view, first_sample=-settle, backward=False)
        if not self.net.causal:
            self._add_pass(total[settle:], view, first_sample=0, backward=True)
        return total[settle : settle + len(view)]

    def _add_pass(self, total: FloatArray, view: View, *, first_sample: int, backward: bool) -> None:
        """Add one pass's outputs to `total`, whose first row belongs to sample `first_sample` of `view`."""
        direction = self.net.passes[1 if backward else 0]
        time_order = slice(None, None, -1 if backward else 1)
        at_once = FRAMES_AT_ONCE * self.net.frame
        state = None
        for start in range(0, len(total), at_once)[time_order]:
            segment = total[start : start + at_once]
            # It is copied because torch cannot read an array that runs backwards in memory.
            inputs = view.held(first_sample + start, len(segment))[time_order].copy()
            outputs, state = direction(torch.from_numpy(inputs)[None], state)
            segment += outputs[0].numpy()[time_order]

    def _model_outputs(self, net_outputs: FloatArray) -> FloatArray:
        return self._activated(self._with_prior(torch.from_numpy(net_outputs))).numpy()

    def stream(self) -> Step:
        state = None

        @torch.inference_mode()
        def step(inputs: FloatArray) -> FloatArray:
            nonlocal state
            if not len(inputs):
                return np.empty((0, len(self.spec.outputs)), np.float32)
            n_settling = self.net.settle_samples if state is None else 0
            signals = np.concatenate([inputs[:1].repeat(n_settling, axis=0), inputs])
            outputs, state = self.net.passes[0](torch.from_numpy(signals)[None], state)
            return self._model_outputs(outputs[0, n_settling:].numpy())

        return step

    def _macs_per_sample(self) -> int:
        """Each entry of each weight matrix is used once a frame."""
        return sum(weights.numel() for weights in self.parameters() if weights.dim() == 2) // self.net.frame

    def c_model(self) -> CModel:
        refuse_unless_declared(self.net, "stateful_c_code")
        return self.c_model_around(self.net.stateful_c_code(self.spec))

    def onnx_model(self) -> OnnxModel:
        """Refuse, because a traced `forward` would start from a zero state at every call."""
        raise InputError("a network that keeps its state does not export to ONNX. Use --to c, or fit model=tcn_causal.")
