"""The blocks of Arshad's sixteen networks: a dense one, a convolutional one, and fourteen recurrent ones."""

from typing import Literal

import torch
from torch import Tensor, nn

from gaitbench.errors import InputError
from gaitbench.settings import Count, Whole


class MLP(nn.Module):
    """A dense layer on each channel's window, then one over them all."""

    def __init__(self, *, n_inputs: int, n_outputs: int, window: int, hidden: Count = 100) -> None:
        super().__init__()
        bound = window**-0.5
        self.weights = nn.Parameter(torch.empty(n_inputs, window, hidden).uniform_(-bound, bound))
        self.biases = nn.Parameter(torch.zeros(n_inputs, 1, hidden))
        self.head = nn.Sequential(nn.Linear(n_inputs * hidden, hidden), nn.ReLU(), nn.Linear(hidden, n_outputs))

    def forward(self, windows: Tensor) -> Tensor:
        branches = torch.baddbmm(self.biases, windows.permute(2, 0, 1).contiguous(), self.weights).relu()
        return self.head(branches.transpose(0, 1).flatten(1))


class Convolution(nn.Module):
    """Cut a window into `parts`, and convolve, pool and flatten each with the same filters."""

    def __init__(self, n_inputs: int, window: int, parts: int, filters: int, kernel: int) -> None:
        super().__init__()
        self.parts, self.length = parts, window // parts
        self.size = (self.length - kernel + 1) // 2 * filters
        if window % parts or self.size <= 0:
            raise InputError(f"model.window must be a multiple of {parts}, and at least {parts * (kernel + 1)}.")
        self.layers = nn.Sequential(nn.Conv1d(n_inputs, filters, kernel), nn.MaxPool1d(2), nn.ReLU())

    def forward(self, windows: Tensor) -> Tensor:
        pieces = windows.reshape(-1, self.length, windows.shape[2]).transpose(1, 2)
        return self.layers(pieces).reshape(-1, self.parts, self.size)


class CNN(nn.Sequential):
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
        front = Convolution(n_inputs, window, 1, filters, kernel)
        super().__init__(front, nn.Flatten(), nn.Linear(front.size, hidden), nn.ReLU(), nn.Linear(hidden, n_outputs))


class Attention(nn.Module):
    """A softmax weight for each time step, scored from that step's state."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self.score = nn.Sequential(nn.Linear(size, 32), nn.Tanh(), nn.Linear(32, 1, bias=False))

    def forward(self, states: Tensor) -> Tensor:
        return self.score(states).softmax(dim=1)


class Recurrent(nn.Module):
    """An optional convolution over the window's two halves, an LSTM or GRU, and optional attention."""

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
        self.front = Convolution(n_inputs, window, 2, filters, kernel) if filters else None
        kind = nn.LSTM if cell == "lstm" else nn.GRU
        size = self.front.size if self.front else n_inputs
        self.rnn = kind(size, hidden, layers, batch_first=True, bidirectional=bidirectional)
        width = hidden * (1 + bidirectional)
        self.attention = Attention(width) if attention else None
        self.head = nn.Linear(width, n_outputs)

    def states(self, windows: Tensor) -> Tensor:
        return self.rnn(self.front(windows) if self.front else windows)[0]

    def attention_weights(self, windows: Tensor) -> Tensor | None:
        """(batch, steps), oldest step first."""
        return self.attention(self.states(windows))[..., 0] if self.attention else None

    def forward(self, windows: Tensor) -> Tensor:
        states, hidden = self.states(windows), self.rnn.hidden_size
        if self.attention:
            return self.head((self.attention(states) * states).sum(dim=1))
        if self.rnn.bidirectional:
            # Each direction's last state: the backward one ends at the window's start.
            return self.head(torch.cat([states[:, -1, :hidden], states[:, 0, hidden:]], dim=1))
        return self.head(states[:, -1])
