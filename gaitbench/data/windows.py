"""Windows for networks: views into one copy of the signals, gathered a batch at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from gaitbench.data.augment import Augment
from gaitbench.data.examples import Example
from gaitbench.recording import FloatArray, IntArray

Batch = tuple[Tensor, Tensor, Tensor]  # inputs (batch, length, inputs), targets and weights (batch, span, ·)


@dataclass(frozen=True)
class Layout:
    """The output at sample t reads inputs t − behind … t + ahead. A negative `ahead` is a forecast.

    A training window yields `span` outputs for t … t + span − 1. With `every_step`, it also
    yields the steps from the window's last sample up to t.
    """

    behind: int
    ahead: int
    span: int = 1
    every_step: bool = False

    @property
    def length(self) -> int:
        return self.behind + self.ahead + self.span

    @property
    def steps(self) -> int:
        return self.span - self.ahead * self.every_step

    def padded(self, inputs: FloatArray) -> FloatArray:
        """Hold the first and last sample, so that every sample gets an output."""
        padded = np.pad(inputs, ((self.behind, max(self.ahead, 0)), (0, 0)), mode="edge")
        return padded[: len(inputs) + self.behind + self.ahead]


class Windows:
    def __init__(self, examples: Sequence[Example], layout: Layout) -> None:
        self.layout = layout
        margin = layout.span - 1
        edges = (layout.behind + margin, max(layout.ahead, 0) + margin), (0, 0)
        inputs = np.concatenate([np.pad(e.inputs, edges, mode="edge") for e in examples])
        targets = np.concatenate([np.pad(e.targets, edges) for e in examples])
        known = np.concatenate([np.pad(e.known, edges[0]) for e in examples])
        self._inputs = _view(inputs, layout.length)
        self._targets = _view(targets, layout.steps)
        self._known = _view(known[:, None].astype(np.float32), layout.steps)
        self._first = np.flatnonzero(known) - layout.span // 2

    def __len__(self) -> int:
        return len(self._first)

    def __getitem__(self, chosen: IntArray) -> Batch:
        first = self._first[chosen]
        steps = first - (self.layout.steps - self.layout.span)
        inputs, targets, known = self._inputs[first - self.layout.behind], self._targets[steps], self._known[steps]
        return torch.from_numpy(inputs), torch.from_numpy(targets), torch.from_numpy(known)


def _view(signals: FloatArray, length: int) -> FloatArray:
    """(windows, length, channels). Each window is contiguous, so gathering it is one copy."""
    return np.lib.stride_tricks.sliding_window_view(signals, length, axis=0).transpose(0, 2, 1)


class Batches:
    """Shuffled batches. Their order depends on the seed and the epoch alone, so a resumed run repeats it."""

    def __init__(
        self,
        windows: Windows,
        *,
        size: int,
        steps: int | None,
        seed: int,
        epoch: Callable[[], int],
        share: tuple[int, int] = (0, 1),
        augment: Augment | None = None,
    ) -> None:
        self.windows, self.size, self.seed, self.epoch = windows, size, seed, epoch
        self.rank, self.processes = share
        self.augment = augment
        self.steps = steps or max(len(windows) // (size * self.processes * windows.layout.span), 1)

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[Batch]:
        rng = np.random.default_rng([self.seed, self.epoch()])
        count = self.steps * self.processes * self.size
        chosen = rng.choice(len(self.windows), count, replace=count > len(self.windows))
        for rows in chosen.reshape(self.steps, self.processes, -1)[:, self.rank]:
            inputs, targets, known = self.windows[rows]
            if self.augment:
                self.augment(inputs.numpy(), rng)
            yield inputs, targets, known
