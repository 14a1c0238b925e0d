"""A small temporal convolutional network, from sequence to sequence."""

from typing import Annotated, Any

import torch
from pydantic import Field
from torch import Tensor, nn
from torch.nn.functional import conv2d, pad

from gaitbench.errors import InputError
from gaitbench.settings import Count

LENGTH_STEP = 128


class TCN(nn.Module):
    """Residual convolutions whose dilation doubles. Each output reads `context` samples on either side.

    If `causal`, it reads twice as many before it, and none after.
    """

    def __init__(
        self,
        *,
        n_inputs: int,
        n_outputs: int,
        channels: Count = 32,
        layers: Annotated[int, Field(ge=1, le=12)] = 5,
        kernel: Annotated[int, Field(ge=3)] = 5,
        causal: bool = False,
    ) -> None:
        super().__init__()
        if kernel % 2 == 0:
            raise InputError("model.net.kernel must be odd.")
        self.trims = [kernel // 2 * 2**layer for layer in range(layers)]
        self.context, self.causal = sum(self.trims), causal
        self.entry = nn.Conv1d(n_inputs, channels, 1)
        self.blocks = nn.ModuleList(nn.Conv1d(channels, channels, kernel, dilation=2**i) for i in range(layers))
        self.head = nn.Conv1d(channels, n_outputs, 1)

    def forward(self, signals: Tensor) -> Tensor:
        if torch.is_inference_mode_enabled() and len(signals) == 1:
            return self._one(signals[0])[None]
        values = self.entry(signals.transpose(1, 2))
        for block, trim in zip(self.blocks, self.trims, strict=True):
            kept = values[:, :, 2 * trim :] if self.causal else values[:, :, trim:-trim]
            values = kept + block(values).relu()
        return self.head(values).transpose(1, 2)

    def _one(self, signals: Tensor) -> Tensor:
        """The same for one sequence, with the channels last in memory, which is a third faster.

        A convolution is compiled anew for every length, so the length is first rounded up.
        """
        values = _convolved(self.entry, pad(signals, (0, 0, 0, -len(signals) % LENGTH_STEP))[None, None].movedim(3, 1))
        for block, trim in zip(self.blocks, self.trims, strict=True):
            kept = values[..., 2 * trim :] if self.causal else values[..., trim:-trim]
            values = _convolved(block, values).relu_().add_(kept)
        return _convolved(self.head, values)[0, :, 0, : len(signals) - 2 * self.context].T

    def with_held_ends(self, signals: Tensor) -> Tensor:
        """The outputs for (samples, inputs), as if its first and last sample were held for as long as is read.

        Beyond what a layer can see of the signal, its values are constant. They are repeated, not computed.
        """
        spare = -len(signals) % LENGTH_STEP
        values = _convolved(self.entry, _held(signals[None, None].movedim(3, 1), 0, spare))
        margin = seen = 0  # samples beyond either end: those at hand, and those that the signal has reached
        for block, trim in zip(self.blocks, self.trims, strict=True):
            seen += trim
            wanted = 0 if self.causal else min(seen, self.context - seen)
            more, margin = wanted + trim - margin, wanted
            values = _held(values, 2 * trim, 0) if self.causal else _held(values, more, more)
            kept = values[..., 2 * trim :] if self.causal else values[..., trim:-trim]
            values = _convolved(block, values).relu_().add_(kept)
        return _convolved(self.head, values)[0, :, 0, : len(signals)].T


def _held(values: Tensor, before: int, after: int) -> Tensor:
    return pad(values, (before, after, 0, 0), mode="replicate") if before or after else values


def _convolved(layer: Any, values: Tensor) -> Tensor:
    """A Conv1d over (1, channels, 1, samples)."""
    return conv2d(values, layer.weight[:, :, None], layer.bias, dilation=(1, *layer.dilation))
