"""`esn_kernel`: Havashinezhadian's readouts, each specialised to one range of gait timing."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import torch
from pydantic import Field
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.inputs import Inputs
from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.readout import solve, squared_errors
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, Positive, call
from gaitbench.strides import Timing

# The buffers have room for the most centres that may be chosen. An unused place keeps this, which no timing is near.
UNUSED_CENTRE = 1e9
# If all training recordings share one timing, this stands in for their range, so that the Gaussians have a width.
LEAST_TIMING_RANGE = 1e-3


class _TimedSums(NamedTuple):
    """The ridge sums of each example apart, beside that example's timing."""

    sums: FloatArray  # (examples, size, size)
    timings: FloatArray  # (examples,), NaN for an example with no strides


class _Kernels(NamedTuple):
    """One candidate set of specialised readouts."""

    centres: FloatArray  # (centres,)
    width: float
    readouts: FloatArray  # (centres, states + 1, outputs)


class KernelESN(ESN):
    """An ESN that has, beside the standard readout, one readout for each of several gait timings.

    Those timings are the *centres*, spaced evenly over the training range. A centre's readout is fitted with Gaussian
    weights on the recordings, by how near their timing is. Where the outputs include force, only force is specialised.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the reservoir.
        variable: The measure of timing.
        centres: The numbers of centres, from which validation people choose.
        widths: The Gaussian's deviations as shares of the training range, from which they choose too.
        least_weight: The weight that even the furthest recording keeps. At 0, as in the paper, a readout never sees
            the other gaits. Its output is then huge on one of them, which it meets whenever missed steps double
            a recording's timing.
        **reservoir: The settings of `ESN`.
    """

    uses_timing = True
    takes_statistics = True
    kernel_centres: Tensor  # (most centres,)
    kernel_width: Tensor
    kernel_readouts: Tensor  # (states + 1, most centres, specialised outputs)

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        variable: Literal["cycle_s", "stance_s", "stance_ratio"] = "cycle_s",
        centres: Annotated[tuple[Count, ...], Field(min_length=1)] = (2, 4, 8),
        widths: Annotated[tuple[Positive, ...], Field(min_length=1)] = (0.1, 0.2, 0.4, 0.8),
        least_weight: Annotated[float, Field(ge=0, le=1)] = 0.01,
        **reservoir: Any,
    ) -> None:
        call(super().__init__, reservoir, "model", spec=spec, seed=seed)
        if self.refit:
            raise InputError("esn_kernel does not refit on validation people. Set model.refit=false.")
        self.variable = variable
        self.centre_counts = centres
        self.widths = widths
        self.least_weight = least_weight
        self.needs_future = "choosing a readout from the whole recording's timing"
        force_columns = [column for column, name in enumerate(spec.outputs) if name.startswith("force")]
        self.specialised_columns = force_columns or list(range(len(spec.outputs)))
        shape = (self.n_states + 1, max(centres), len(self.specialised_columns))
        self.register_buffer("kernel_readouts", torch.zeros(shape, dtype=torch.float64))
        self.register_buffer("kernel_centres", torch.full((max(centres),), UNUSED_CENTRE, dtype=torch.float64))
        self.register_buffer("kernel_width", torch.zeros((), dtype=torch.float64))

    def _fit_readout(self, sequences: Sequences, shared: SharedSums | None) -> None:
        train = self._timed_sums(sequences.train, training=True)
        validation = self._timed_sums(sequences.validation, training=False)
        ridge = self.ridges.best(train.sums.sum(axis=0), validation.sums.sum(axis=0), self.n_states)
        self._solve_readout(train.sums.sum(axis=0), ridge)
        if np.isnan(train.timings).all():
            raise InputError(f"no training recording has strides to give {self.variable}. Use model=esn.")

        settings = product(self.centre_counts, self.widths)
        candidates = (self._fit_kernels(train, n_centres, width, ridge) for n_centres, width in settings)
        best = min(candidates, key=lambda kernels: self._error(kernels, validation))
        n_centres = len(best.centres)
        specialised = best.readouts[:, :, self.specialised_columns]
        self.kernel_width.fill_(best.width)
        self.kernel_centres[:n_centres] = torch.from_numpy(best.centres)
        self.kernel_readouts[:, :n_centres] = torch.from_numpy(specialised.transpose(1, 0, 2))

    def _timed_sums(self, examples: Sequence[Example], *, training: bool) -> _TimedSums:
        training_pass = self.training_pass(training=training)
        sums = list(in_threads(lambda example: training_pass.sums([example]), examples))
        timings = [getattr(example.timing, self.variable) for example in examples]
        return _TimedSums(np.array(sums), np.array(timings))

    def _fit_kernels(self, train: _TimedSums, n_centres: int, width: float, ridge: float) -> _Kernels:
        lowest = float(np.nanmin(train.timings))
        timing_range = float(np.nanmax(train.timings)) - lowest
        centres = lowest + timing_range * (np.arange(n_centres) + 0.5) / n_centres
        deviation = width * max(timing_range, LEAST_TIMING_RANGE)
        squared_distances = ((train.timings - centres[:, None]) / deviation) ** 2  # (centres, examples)
        # The nearest example gets weight 1, so that a centre far from all still has something to learn from.
        squared_distances -= np.nanmin(squared_distances, axis=1, keepdims=True)
        example_weights = np.nan_to_num(np.exp(-0.5 * squared_distances))  # an example with no timing gets 0
        example_weights = example_weights.clip(min=self.least_weight)
        readouts = [solve(np.tensordot(weights, train.sums, 1), self.n_states, ridge) for weights in example_weights]
        return _Kernels(centres, width, np.array(readouts))

    def _error(self, kernels: _Kernels, validation: _TimedSums) -> float:
        """The specialised outputs' squared error, when each example is read out by its nearest centre."""
        error = 0.0
        for sums, timing in zip(validation.sums, validation.timings, strict=True):
            if np.isfinite(timing):
                readout = kernels.readouts[_nearest(kernels.centres, timing)]
                error += squared_errors(sums, readout)[self.specialised_columns].sum()
        return error

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Run every readout in one reservoir pass. The standard one's events then pick among the others."""
        n_outputs = len(self.spec.outputs)
        n_weights, n_centres, n_specialised = self.kernel_readouts.shape
        all_readouts = np.hstack([self.readout.numpy(), self.kernel_readouts.numpy().reshape(n_weights, -1)])
        results = []
        for all_outputs in self.run(sequences, all_readouts):
            outputs = all_outputs[:, :n_outputs].copy()
            timing = getattr(timing_of(outputs), self.variable)
            if np.isfinite(timing):
                by_centre = all_outputs[:, n_outputs:].reshape(len(outputs), n_centres, n_specialised)
                outputs[:, self.specialised_columns] = by_centre[:, _nearest(self.kernel_centres.numpy(), timing)]
            results.append(outputs)
        return results

    def chosen(self) -> dict[str, Any]:
        centres = self.kernel_centres[self._centres_in_use()].numpy().round(4).tolist()
        return super().chosen() | {"centres": centres, "width": self.kernel_width.item()}

    def cost(self) -> dict[str, int | None]:
        # Each further weight is one more trained parameter, one more in total, and one more multiply-add.
        n_further = self.kernel_readouts[:, self._centres_in_use()].numel()
        return {name: (count or 0) + n_further for name, count in super().cost().items()}

    def _centres_in_use(self) -> Tensor:
        return self.kernel_centres < UNUSED_CENTRE


def _nearest(centres: FloatArray, timing: float) -> int:
    return int(np.abs(centres - timing).argmin())
