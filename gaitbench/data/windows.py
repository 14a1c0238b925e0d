"""Windows for networks: gathered from the examples a batch at a time, and never stored."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from gaitbench.compiled import compiled
from gaitbench.data.augmentation.rotation import Augment
from gaitbench.data.examples import Example
from gaitbench.data.gather import Views, by_sequence, compiled_list
from gaitbench.data.inputs import ReceptiveField
from gaitbench.recording import FloatArray, IntArray, runs

BATCHES_AT_ONCE = 32  # their targets are looked up together, which shares the cost of each call among them
# The inputs (windows, length, inputs), the targets (windows, steps, outputs), and the targets' weights
# (windows, steps, 1), which are 1 where the target is known and 0 elsewhere.
Batch = tuple[Tensor, Tensor, Tensor]


class Windows:
    """The training windows of some examples: one for each known sample, with its outputs centred on that sample.

    The windows are numbered from 0 in the examples' order. Only the runs of known samples are stored.
    """

    def __init__(self, examples: Sequence[Example], receptive_field: ReceptiveField) -> None:
        self.receptive_field = receptive_field
        self._inputs = Views([example.inputs for example in examples])
        self._targets = compiled_list([example.targets for example in examples])
        self._known = compiled_list([example.known for example in examples])
        self._n_outputs = examples[0].targets.shape[1]

        known_runs = []
        for number, example in enumerate(examples):
            known_runs += [(number, start, stop) for start, stop in runs(example.known)]
        self._run_examples, run_starts, self._run_stops = np.array(known_runs).T
        self._windows_to_run_end = np.cumsum(self._run_stops - run_starts)

    def __len__(self) -> int:
        return int(self._windows_to_run_end[-1])

    def steps(self, batch_size: int) -> int:
        """Return how many batches make one pass over the known samples."""
        return max(len(self) // (batch_size * self.receptive_field.span), 1)

    def batches(self, chosen: IntArray) -> Iterator[Batch]:
        """Yield a batch for each row of `chosen`, which is (batches, batch size) of window numbers.

        All but gathering the inputs is done for all rows at once.
        """
        field = self.receptive_field
        example_numbers, samples = self._locate(chosen)
        first_outputs = samples - field.span // 2
        first_inputs = first_outputs - field.behind
        # A forecast may also yield steps before its first output.
        first_steps = first_outputs - (field.steps - field.span)

        targets = np.zeros((chosen.size, field.steps, self._n_outputs), np.float32)
        weights = np.zeros((chosen.size, field.steps, 1), np.float32)
        order, bounds = by_sequence(example_numbers.ravel())
        _fill_targets(self._targets, self._known, order, bounds, first_steps.ravel(), targets, weights)

        n_batches, batch_size = chosen.shape
        targets_by_batch = torch.from_numpy(targets).split(batch_size)
        weights_by_batch = torch.from_numpy(weights).split(batch_size)
        for batch in range(n_batches):
            inputs = self._inputs.windows(example_numbers[batch], first_inputs[batch], field.length)
            yield torch.from_numpy(inputs), targets_by_batch[batch], weights_by_batch[batch]

    def _locate(self, window_numbers: IntArray) -> tuple[IntArray, IntArray]:
        """The example that each window lies in, and the known sample of that example that it belongs to."""
        run = np.searchsorted(self._windows_to_run_end, window_numbers, side="right")
        before_run_end = self._windows_to_run_end[run] - window_numbers
        return self._run_examples[run], self._run_stops[run] - before_run_end


@compiled()
def _fill_targets(
    targets_by_example: Any,
    known_by_example: Any,
    order: IntArray,
    bounds: IntArray,
    first_steps: IntArray,
    targets: FloatArray,
    weights: FloatArray,
) -> None:
    """Copy each window's steps into `targets` and `weights`. Steps beyond an example's ends are left as they are."""
    for example in np.flatnonzero(np.diff(bounds)):
        example_targets = targets_by_example[example]
        example_known = known_by_example[example]
        for window in order[bounds[example] : bounds[example + 1]]:
            start = first_steps[window]
            for step in range(max(-start, 0), min(targets.shape[1], len(example_known) - start)):
                weights[window, step, 0] = example_known[start + step]
                for output in range(targets.shape[2]):
                    targets[window, step, output] = example_targets[start + step, output]


class Batches:
    """A loader of shuffled batches. Their order depends on the seed and the epoch alone, so a resumed run repeats it.

    Args:
        windows_of_epoch: Takes an epoch's number, and returns the windows to draw from in it.
        size: The windows in a batch.
        steps: The batches that each process gets in an epoch.
        seed: Seeds the order and the rotations.
        current_epoch: Returns the number of the epoch that is starting.
        rank: The number of this process, from 0.
        n_processes: How many processes train together. All make the same draw, and each takes its share.
        augment: If given, rotates each window.
        pairs: Whether to give each batch `as_pair`.
    """

    def __init__(
        self,
        windows_of_epoch: Callable[[int], Windows],
        *,
        size: int,
        steps: int,
        seed: int,
        current_epoch: Callable[[], int],
        rank: int = 0,
        n_processes: int = 1,
        augment: Augment | None = None,
        pairs: bool = False,
    ) -> None:
        self.windows_of_epoch = windows_of_epoch
        self.size = size
        self.steps = steps
        self.seed = seed
        self.current_epoch = current_epoch
        self.rank = rank
        self.n_processes = n_processes
        self.augment = augment
        self.pairs = pairs

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[tuple[Tensor, ...]]:
        epoch = self.current_epoch()
        rng = np.random.default_rng([self.seed, epoch])
        windows = self.windows_of_epoch(epoch)
        count = self.steps * self.n_processes * self.size
        # A window comes twice only if the epoch needs more than there are.
        chosen = rng.choice(len(windows), count, replace=count > len(windows))
        chosen_here = chosen.reshape(self.steps, self.n_processes, self.size)[:, self.rank]
        for start in range(0, self.steps, BATCHES_AT_ONCE):
            for inputs, targets, weights in windows.batches(chosen_here[start : start + BATCHES_AT_ONCE]):
                if self.augment:
                    self.augment(inputs.numpy(), rng)  # in place: the array shares the tensor's memory
                yield as_pair((inputs, targets, weights)) if self.pairs else (inputs, targets, weights)


def as_pair(batch: Batch) -> tuple[Tensor, Tensor]:
    """Return the inputs and the targets, which are NaN where unknown. With one step, they are (windows, outputs)."""
    inputs, targets, weights = batch
    return inputs, targets.masked_fill(weights == 0, torch.nan).squeeze(1)
