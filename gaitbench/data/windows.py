"""Windows for networks: gathered from the examples a batch at a time, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from gaitbench.compiled import compiled
from gaitbench.data.augment import Augment
from gaitbench.data.examples import Example
from gaitbench.data.gather import Views, by_sequence, compiled_list
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.recording import FloatArray, IntArray, runs

BATCHES_AT_ONCE = 32
Batch = tuple[Tensor, Tensor, Tensor]  # inputs (batch, length, inputs), targets and weights (batch, span, ·)


class Windows:
    """One window for each known sample, in the examples' order. Only the runs of known samples are stored."""

    def __init__(self, examples: Sequence[Example], receptive_field: ReceptiveField) -> None:
        self.receptive_field = receptive_field
        self._inputs = Views([e.inputs for e in examples])
        self._targets = compiled_list([e.targets for e in examples])
        self._known = compiled_list([e.known for e in examples])
        self._n_outputs = examples[0].targets.shape[1]
        spans = np.array([(number, *run) for number, e in enumerate(examples) for run in runs(e.known)])
        self._example, starts, self._stops = spans.T
        self._counted = np.cumsum(self._stops - starts)

    def __len__(self) -> int:
        return int(self._counted[-1])

    def steps(self, batch_size: int) -> int:
        """How many batches make one pass over the known samples."""
        return max(len(self) // (batch_size * self.receptive_field.span), 1)

    def batches(self, chosen: IntArray) -> Iterator[Batch]:
        """A batch for each row of window numbers. All but gathering the inputs is done for all rows at once."""
        receptive_field, run = self.receptive_field, np.searchsorted(self._counted, chosen, side="right")
        which, first = self._example[run], self._stops[run] - self._counted[run] + chosen - receptive_field.span // 2
        targets, known = (
            np.zeros((chosen.size, receptive_field.steps, width), np.float32) for width in (self._n_outputs, 1)
        )
        first_step = first.ravel() - (receptive_field.steps - receptive_field.span)
        _fill_targets(self._targets, self._known, *by_sequence(which.ravel()), first_step, targets, known)
        parts = (torch.from_numpy(part).split(chosen.shape[1]) for part in (targets, known))
        for own, starts, own_targets, own_known in zip(which, first - receptive_field.behind, *parts, strict=True):
            yield torch.from_numpy(self._inputs.windows(own, starts, receptive_field.length)), own_targets, own_known


@compiled()
def _fill_targets(
    all_targets: Any,
    all_known: Any,
    order: IntArray,
    bounds: IntArray,
    first: IntArray,
    targets: FloatArray,
    known: FloatArray,
) -> None:
    """Steps beyond an example's ends are left as they are."""
    for own in np.flatnonzero(np.diff(bounds)):
        own_targets, own_known = all_targets[own], all_known[own]
        for window in order[bounds[own] : bounds[own + 1]]:
            start = first[window]
            for step in range(max(-start, 0), min(targets.shape[1], len(own_known) - start)):
                known[window, step, 0] = own_known[start + step]
                for output in range(targets.shape[2]):
                    targets[window, step, output] = own_targets[start + step, output]


class Batches:
    """Shuffled batches. Their order depends on the seed and the epoch alone, so a resumed run repeats it."""

    def __init__(
        self,
        windows: Callable[[int], Windows],  # of an epoch
        *,
        size: int,
        steps: int,
        seed: int,
        epoch: Callable[[], int],
        share: tuple[int, int] = (0, 1),
        augment: Augment | None = None,
    ) -> None:
        self.windows, self.size, self.seed, self.epoch = windows, size, seed, epoch
        self.rank, self.processes = share
        self.augment, self.steps = augment, steps

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[Batch]:
        rng, windows = np.random.default_rng([self.seed, self.epoch()]), self.windows(self.epoch())
        count = self.steps * self.processes * self.size
        chosen = rng.choice(len(windows), count, replace=count > len(windows))
        rows = chosen.reshape(self.steps, self.processes, -1)[:, self.rank]
        for start in range(0, len(rows), BATCHES_AT_ONCE):
            for batch in windows.batches(rows[start : start + BATCHES_AT_ONCE]):
                if self.augment:
                    self.augment(batch[0].numpy(), rng)
                yield batch
