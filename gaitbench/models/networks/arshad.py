"""The blocks of Arshad's sixteen networks: a dense one, a convolutional one, and fourteen recurrent ones.

`MLP`, `CNN` and `Recurrent` each map windows, as (batch, window, n_inputs), to (batch, n_outputs).
"""

from typing import Literal

import torch
from torch import Tensor, nn

from gaitbench.data.inputs import ReceptiveField
from gaitbench.errors import InputError
from gaitbench.models.c_weights import dense_layer, head_layer
from gaitbench.models.export import CCode, history_field
from gaitbench.models.predictor import Spec
from gaitbench.settings import Count, Whole

POOL_SAMPLES = 2  # that each max-pool turns into one
ATTENTION_UNITS = 32  # in the hidden layer that scores each time step


class MLP(nn.Module):
    """A dense layer of `hidden` units on each channel's window, then one of `hidden` units over them all.

    >>> MLP(n_inputs=6, n_outputs=2, window=80)(torch.zeros(5, 80, 6)).shape
    torch.Size([5, 2])
    """

    def __init__(self, *, n_inputs: int, n_outputs: int, window: int, hidden: Count = 100) -> None:
        super().__init__()
        bound = window**-0.5  # the range from which `nn.Linear` draws its first weights
        self.weights = nn.Parameter(torch.empty(n_inputs, window, hidden).uniform_(-bound, bound))
        self.biases = nn.Parameter(torch.zeros(n_inputs, 1, hidden))
        self.head = nn.Sequential(nn.Linear(n_inputs * hidden, hidden), nn.ReLU(), nn.Linear(hidden, n_outputs))

    def forward(self, windows: Tensor) -> Tensor:
        """Map (batch, window, inputs) to (batch, outputs)."""
        by_channel = windows.permute(2, 0, 1).contiguous()  # (inputs, batch, window)
        branches = torch.baddbmm(self.biases, by_channel, self.weights).relu()  # all channels in one product
        return self.head(branches.transpose(0, 1).flatten(1))

    def c_code(self, spec: Spec, receptive_field: ReceptiveField) -> CCode:
        """Describe this net as C, for a `Network` with this `spec` and `receptive_field`."""
        # The ring reaches back to the start of the window. If the net forecasts, its newest samples wait their turn.
        history_samples = receptive_field.behind + 1
        branch_tables = []
        for weights, biases in zip(self.weights, self.biases, strict=True):
            branch, table = dense_layer(weights.T, biases[0])
            branch_tables.append(table)
        trunk, trunk_table = head_layer(self.head[0], branch.n_out)
        head, head_table = head_layer(self.head[-1], len(spec.outputs))
        return CCode(
            template="model_mlp.c",
            constants={"history": history_samples, "branch": branch, "trunk": trunk, "head": head},
            tables={"BRANCHES": branch_tables, "TRUNK": trunk_table, "HEAD": head_table},
            state=[history_field(history_samples, len(spec.inputs))],
            stack_floats=trunk.n_in + head.n_in,
            library_bytes=branch.code_bytes + trunk.code_bytes + head.code_bytes,
        )


class Convolution(nn.Module):
    """Cuts a window into equal `parts`, and convolves, pools and flattens each alike into `size` values."""

    def __init__(self, n_inputs: int, window: int, parts: int, filters: int, kernel: int) -> None:
        super().__init__()
        self.parts = parts
        self.part_samples = window // parts
        pooled_samples = (self.part_samples - kernel + 1) // POOL_SAMPLES
        self.size = pooled_samples * filters
        if window % parts or self.size <= 0:
            raise InputError(f"model.window must be a multiple of {parts}, and at least {parts * (kernel + 1)}.")
        self.layers = nn.Sequential(nn.Conv1d(n_inputs, filters, kernel), nn.MaxPool1d(POOL_SAMPLES), nn.ReLU())

    def forward(self, windows: Tensor) -> Tensor:
        """Map (batch, window, inputs) to (batch, parts, size)."""
        parts = windows.reshape(-1, self.part_samples, windows.shape[2]).transpose(1, 2)
        return self.layers(parts).reshape(-1, self.parts, self.size)


class CNN(nn.Sequential):
    """A convolution with `filters` filters of `kernel` samples, then a dense layer of `hidden` units.

    >>> CNN(n_inputs=6, n_outputs=2, window=80)(torch.zeros(5, 80, 6)).shape
    torch.Size([5, 2])
    """

    def __init__(
        self,
        *,
        n_inputs: int,
        n_outputs: int,
        window: int,
        filters: Count = 32,
        kernel: Count = 3,
        hidden: Count = 50,
    ) -> None:
        front = Convolution(n_inputs, window, parts=1, filters=filters, kernel=kernel)
        super().__init__(front, nn.Flatten(), nn.Linear(front.size, hidden), nn.ReLU(), nn.Linear(hidden, n_outputs))


class Attention(nn.Module):
    """A softmax weight for each time step, scored from that step's state of `size` values."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.score = nn.Sequential(
            nn.Linear(size, ATTENTION_UNITS), nn.Tanh(), nn.Linear(ATTENTION_UNITS, 1, bias=False)
        )

    def forward(self, states: Tensor) -> Tensor:
        """Map (batch, steps, size) to (batch, steps, 1) weights, which add up to 1 over the steps."""
        return self.score(states).softmax(dim=1)


class Recurrent(nn.Module):
    """An optional convolution over the window's two halves, an LSTM or GRU, and optional attention.

    Args:
        n_inputs: The number of input channels.
        n_outputs: The number of outputs.
        window: The window's length in samples.
        cell: The kind of recurrent layer.
        hidden: The units of each layer, in each direction.
        layers: The number of stacked recurrent layers.
        bidirectional: Whether the window is also read backwards.
        attention: Whether the outputs come from a weighted mean of all steps' states, or else from the last state.
        filters: The number of convolution filters. With 0 there is no convolution, and each sample is a step.
        kernel: A filter's length in samples.

    >>> Recurrent(n_inputs=6, n_outputs=2, window=20, cell="gru", hidden=8)(torch.zeros(5, 20, 6)).shape
    torch.Size([5, 2])
    """

    def __init__(
        self,
        *,
        n_inputs: int,
        n_outputs: int,
        window: int,
        cell: Literal["lstm", "gru"] = "lstm",
        hidden: Count = 100,
        layers: Count = 1,
        bidirectional: bool = False,
        attention: bool = False,
        filters: Whole = 0,
        kernel: Count = 3,
    ) -> None:
        super().__init__()
        self.front = Convolution(n_inputs, window, parts=2, filters=filters, kernel=kernel) if filters else None
        step_size = self.front.size if self.front else n_inputs
        rnn_class = nn.LSTM if cell == "lstm" else nn.GRU
        self.rnn = rnn_class(step_size, hidden, layers, batch_first=True, bidirectional=bidirectional)
        state_size = 2 * hidden if bidirectional else hidden
        self.attention = Attention(state_size) if attention else None
        self.head = nn.Linear(state_size, n_outputs)

    def forward(self, windows: Tensor) -> Tensor:
        """Map (batch, window, inputs) to (batch, outputs)."""
        states = self._states(windows)
        if self.attention:
            return self.head((self.attention(states) * states).sum(dim=1))
        if self.rnn.bidirectional:
            # Each direction's last state is used. The backward one ends at the window's start.
            hidden = self.rnn.hidden_size
            last_forward = states[:, -1, :hidden]
            last_backward = states[:, 0, hidden:]
            return self.head(torch.cat([last_forward, last_backward], dim=1))
        return self.head(states[:, -1])

    def attention_weights(self, windows: Tensor) -> Tensor | None:
        """Map (batch, window, inputs) to (batch, steps) weights, oldest step first, or to None with no attention."""
        if self.attention is None:
            return None
        return self.attention(self._states(windows))[..., 0]

    def _states(self, windows: Tensor) -> Tensor:
        """The last recurrent layer's state after each step, as (batch, steps, state size)."""
        steps = self.front(windows) if self.front else windows
        states, _ = self.rnn(steps)
        return states
