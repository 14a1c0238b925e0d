"""A small temporal convolutional network (TCN), from sequence to sequence. `stored_tcn.py` repeats it in numpy."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import torch
from pydantic import Field
from torch import Tensor, nn
from torch.nn.functional import conv2d, pad

from gaitbench.data.inputs import ReceptiveField
from gaitbench.errors import InputError
from gaitbench.models.c_weights import dense_layer, head_layer
from gaitbench.models.export import NO_C_EXPORT, CCode, StateField
from gaitbench.models.predictor import Spec
from gaitbench.models.stored_tcn import repeats_for_held_ends
from gaitbench.recording import FloatArray
from gaitbench.settings import Count

# A convolution is compiled anew for every length. So prediction rounds lengths up to a multiple of this.
LENGTH_STEP = 128


class TCN(nn.Module):
    """Residual convolutions whose dilation doubles from layer to layer.

    Args:
        n_inputs: The number of input channels.
        n_outputs: The number of outputs.
        channels: The width of each layer.
        layers: The number of residual layers.
        kernel: The taps of each convolution, an odd number.
        causal: Whether each output reads only the past.
        fold: This many samples enter as one, and leave as one, so that the layers run at a fraction of the rate.
            An output then depends a little on where the signal starts, so the net is offline.
        channels_last: Whether it trains with its channels last in memory. On a CPU that is up to twice as quick. It
            rounds differently, so it does not repeat a published fit digit for digit.

    Attributes:
        context: The samples that each output reads on either side. If `causal`, it reads twice as many before it,
            and none after.
        trims: Each layer's share of that context. A layer shortens the sequence by twice its trim.

    >>> net = TCN(n_inputs=6, n_outputs=2, layers=3)
    >>> net.context
    14
    >>> net(torch.zeros(5, 14 + 100 + 14, 6)).shape
    torch.Size([5, 100, 2])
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
        fold: Literal[1, 2, 4] = 1,
        channels_last: bool = False,
    ) -> None:
        super().__init__()
        if kernel % 2 == 0:
            raise InputError("model.net.kernel must be odd.")
        if causal and fold > 1:
            raise InputError("a folded net is offline. Set model.net.fold=1, or model.net.causal=false.")
        dilations = [2**layer for layer in range(layers)]
        self.kernel = kernel
        self.causal = causal
        self.fold = fold
        self.channels_last = channels_last
        self.trims = [kernel // 2 * dilation for dilation in dilations]
        self.context = fold * sum(self.trims)
        self.held_repeats = repeats_for_held_ends(self.trims, causal=causal)
        self.entry = nn.Conv1d(fold * n_inputs, channels, 1)
        self.blocks = nn.ModuleList(nn.Conv1d(channels, channels, kernel, dilation=dilation) for dilation in dilations)
        self.head = nn.Conv1d(channels, fold * n_outputs, 1)

    def forward(self, signals: Tensor) -> Tensor:
        """Map (batch, samples + 2 × context, inputs) to (batch, samples, outputs)."""
        if self.fold > 1:
            outputs = self._of_batch(self._folded(signals))
            return outputs.unflatten(2, (self.fold, -1)).flatten(1, 2).narrow(1, 0, signals.shape[1] - 2 * self.context)
        if torch.is_inference_mode_enabled() and len(signals) == 1:
            outputs = self._through_layers(_as_image(signals[0]))
            return _from_image(outputs, n_samples=signals.shape[1] - 2 * self.context)[None]
        return self._of_batch(signals)

    def with_held_ends(self, signals: Tensor) -> Tensor:
        """Map (samples, inputs) to (samples, outputs), with the ends held. It is quicker than padding them."""
        if self.fold > 1:
            return self.forward(pad(signals.T, (self.context, self.context), mode="replicate").T[None])[0]
        outputs = self._through_layers(_as_image(signals), self.held_repeats)
        return _from_image(outputs, n_samples=len(signals))

    @torch.inference_mode()
    def last_states(self, signals: FloatArray) -> FloatArray:
        """Map (samples, inputs) to the (samples / fold, channels) that the last layer reads, with the ends held."""
        folded = self._folded(torch.from_numpy(signals)[None])[0]
        return _from_image(self._up_to_head(_as_image(folded), self.held_repeats), n_samples=len(folded)).numpy()

    def _of_batch(self, signals: Tensor) -> Tensor:
        """Run every layer on (batch, samples, inputs)."""
        if self.channels_last and self.training:
            return self._through_layers(signals[:, None].movedim(3, 1))[:, :, 0].transpose(1, 2)
        return self._through_layers(signals.transpose(1, 2)).transpose(1, 2)

    def _folded(self, signals: Tensor) -> Tensor:
        """Map (batch, samples, inputs) to (batch, samples / fold, fold × inputs). The last sample fills up the end."""
        held = torch.cat([signals, signals[:, -1:].expand(-1, self.fold - 1, -1)], dim=1)
        n_folds = held.shape[1] // self.fold
        return held.narrow(1, 0, n_folds * self.fold).reshape(signals.shape[0], n_folds, -1)

    def _through_layers(self, values: Tensor, repeats: Sequence[tuple[int, int]] | None = None) -> Tensor:
        """Run every layer, on a (batch, inputs, samples) or on images of one row, as from `_as_image`.

        `repeats` says, for each residual layer, how many times its first and its last input are first repeated.
        """
        return _convolved(self.head, self._up_to_head(values, repeats))

    def _up_to_head(self, values: Tensor, repeats: Sequence[tuple[int, int]] | None) -> Tensor:
        values = _convolved(self.entry, values)
        for layer, (block, trim) in enumerate(zip(self.blocks, self.trims, strict=True)):
            if repeats is not None:
                values = _with_ends_repeated(values, *repeats[layer])
            output_samples = slice(2 * trim, None) if self.causal else slice(trim, -trim)
            shortcut = values[:, :, ..., output_samples]  # batch, channels, an image's one row, and samples
            values = _convolved(block, values)
            # Prediction works in place, which is quicker. Training cannot: its gradient needs the ReLU's output.
            in_place = _is_image(values) and not values.requires_grad
            values = values.relu_().add_(shortcut) if in_place else shortcut + values.relu()
        return values

    def c_code(self, spec: Spec, receptive_field: ReceptiveField) -> CCode:
        """Describe this net as C. The template computes each output as its sample arrives, so it must be causal."""
        if not self.causal:
            raise InputError(NO_C_EXPORT)
        entry, entry_table = head_layer(self.entry, self.entry.out_channels)
        head, head_table = head_layer(self.head, len(spec.outputs))
        older_tables = []
        newest_tables = []
        for block in self.blocks:
            taps = block.get_parameter("weight").transpose(1, 2)  # (outputs, taps, inputs), with the oldest tap first
            older, table = dense_layer(taps[:, :-1].flatten(1), block.get_parameter("bias"), sums_per_output=2)
            older_tables.append(table)
            newest, table = dense_layer(taps[:, -1], None)
            newest_tables.append(table)
        n_layers = len(self.blocks)
        shapes = {"entry": entry, "older": older, "newest": newest, "head": head}
        return CCode(
            template="model_tcn.c",
            constants={"layers": n_layers, "kernel": self.kernel, **shapes},
            tables={"ENTRY": entry_table, "OLDER": older_tables, "NEWEST": newest_tables, "HEAD": head_table},
            state=[
                StateField("rings", (2 * self.context + n_layers) * head.n_in),
                StateField("sums", 2 * n_layers * head.n_in),
            ],
            stack_floats=head.n_in,
            library_bytes=sum(shape.code_bytes for shape in shapes.values()),
        )


def _as_image(signals: Tensor) -> Tensor:
    """Turn (samples, inputs) into an image of one row, (1, inputs, 1, samples), lengthened to a `LENGTH_STEP`.

    Only an image can be convolved with its channels last in memory, which is a third faster.
    """
    image = signals[None, None].movedim(3, 1)
    return _with_ends_repeated(image, 0, -len(signals) % LENGTH_STEP)


def _from_image(image: Tensor, *, n_samples: int) -> Tensor:
    """Turn the start of a (1, outputs, 1, samples) image into (n_samples, outputs)."""
    return image[0, :, 0, :n_samples].T


def _is_image(values: Tensor) -> bool:
    return values.dim() == 4


def _with_ends_repeated(image: Tensor, before: int, after: int) -> Tensor:
    if before == 0 and after == 0:
        return image
    return pad(image, (before, after, 0, 0), mode="replicate")


def _convolved(layer: Any, values: Tensor) -> Tensor:
    """Apply a Conv1d to a batch, or along the one row of an image."""
    if _is_image(values):
        return conv2d(values, layer.weight[:, :, None], layer.bias, dilation=(1, *layer.dilation))
    return layer(values)
