"""Recurrent networks that carry their state through a whole recording, as a reservoir does."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from gaitbench.data.views import Inputs, View, as_view
from gaitbench.errors import InputError
from gaitbench.models.base import Spec, Step
from gaitbench.models.networks.network import Network
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, Whole, call

FRAMES_AT_ONCE = 4096


class Direction(nn.Module):
    """One pass through time. Each step reads `frame` samples, and gives an output for each of them."""

    def __init__(self, cell: str, n_inputs: int, n_outputs: int, hidden: int, frame: int) -> None:
        super().__init__()
        self.frame = frame
        self.rnn = (nn.LSTM if cell == "lstm" else nn.GRU)(frame * n_inputs, hidden, batch_first=True)
        self.head = nn.Linear(hidden, frame * n_outputs)

    def forward(self, signals: Tensor, state: Any = None) -> tuple[Tensor, Any]:
        batch, samples, _ = signals.shape
        whole = pad(signals, (0, 0, 0, -samples % self.frame))
        states, state = self.rnn(whole.reshape(batch, whole.shape[1] // self.frame, -1), state)
        return self.head(states).reshape(batch, whole.shape[1], -1)[:, :samples], state


class SequenceRNN(nn.Module):
    """An LSTM or GRU with an output at every sample. If `bidirectional`, a backward pass's outputs are added.

    A pass settles on 2 × `context` samples before its first output, or with two passes on `context` each.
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
        self.context, self.causal, self.frame = context, not bidirectional, frame
        self.settle = context * (1 + self.causal)
        self.passes = nn.ModuleList(
            Direction(cell, n_inputs, n_outputs, hidden, frame) for _ in range(1 + bidirectional)
        )

    def forward(self, signals: Tensor) -> Tensor:
        needed = signals.shape[1] - (0 if self.causal else self.context)
        outputs: Tensor = self.passes[0](signals[:, :needed])[0][:, self.settle :]
        if self.causal:
            return outputs
        return outputs + self.passes[1](signals.flip(1)[:, :needed])[0][:, self.settle :].flip(1)


class Stateful(Network):
    """Learns from windows, each of which starts from a zero state. It predicts without ever resetting the state."""

    net: SequenceRNN

    def __init__(self, spec: Spec, *, seed: int = 0, **network: Any) -> None:
        call(super().__init__, network, "model", spec=spec, seed=seed)
        if not isinstance(self.net, SequenceRNN):
            raise InputError("a stateful model's model.net must be a SequenceRNN. Start from model=lstm_stateful.")
        self.needs_future = None if self.net.causal else "the backward pass (model.net.bidirectional)"

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._finished(self._both_ways(as_view(inputs))) for inputs in sequences]

    @torch.inference_mode()
    def _both_ways(self, view: View) -> FloatArray:
        settle, frame = self.net.settle, self.net.frame
        length, size = len(view) + -len(view) % frame, FRAMES_AT_ONCE * frame
        raw = np.zeros((settle + length + settle, len(self.spec.outputs)), np.float32)
        for backward, direction in enumerate(self.net.passes):
            state, way = None, -1 if backward else 1
            for start in range(settle * backward, settle * (1 + backward) + length, size)[::way]:
                piece = raw[start : min(start + size, settle * (1 + backward) + length)]
                inputs = view.held(start - settle, len(piece))[::way].copy()
                outputs, state = direction(torch.from_numpy(inputs)[None], state)
                piece += outputs[0].numpy()[::way]
        return raw[settle : settle + len(view)]

    def _finished(self, raw: FloatArray) -> FloatArray:
        return self._squashed(torch.from_numpy(raw)).numpy()

    def stream(self) -> Step:
        state = None

        @torch.inference_mode()
        def step(inputs: FloatArray) -> FloatArray:
            nonlocal state
            if not len(inputs):
                return np.empty((0, len(self.spec.outputs)), np.float32)
            held = self.net.settle if state is None else 0
            signals = torch.from_numpy(np.concatenate([inputs[:1].repeat(held, axis=0), inputs]))
            outputs, state = self.net.passes[0](signals[None], state)
            return self._finished(outputs[0, held:].numpy())

        return step

    def cost(self) -> dict[str, int | None]:
        weights = sum(p.numel() for p in self.parameters() if p.dim() == 2)
        return super().cost() | {"macs_per_sample": weights // self.net.frame}
