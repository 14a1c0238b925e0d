"""`esn_kernel`: Havashinezhadian's readouts, each specialised to one range of gait timing."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
import torch
from pydantic import Field
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.views import Inputs
from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.readout import best_ridge, solve, squared_errors
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray
from gaitbench.settings import Count, Positive, call
from gaitbench.strides import Timing


class KernelESN(ESN):
    """Beside the standard readout, one readout per centre, fitted with Gaussian weights on the recordings.

    Validation people choose the number of evenly spaced `centres`, and the Gaussian's width as a
    share of the training range. Where the outputs include force, only force is specialised.
    """

    uses_timing = takes_statistics = True
    kernel_centres: Tensor
    kernel_width: Tensor
    kernel_readouts: Tensor

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        variable: Literal["cycle_s", "stance_s", "stance_ratio"] = "cycle_s",
        centres: Annotated[tuple[Count, ...], Field(min_length=1)] = (2, 4, 8),
        widths: Annotated[tuple[Positive, ...], Field(min_length=1)] = (0.1, 0.2, 0.4, 0.8),
        **reservoir: Any,
    ) -> None:
        call(super().__init__, reservoir, "model", spec=spec, seed=seed)
        if self.refit:
            raise InputError("esn_kernel does not refit on validation people. Set model.refit=false.")
        self.variable, self.centres, self.widths = variable, centres, widths
        self.needs_future = "choosing a readout from the whole recording's timing"
        force = [i for i, name in enumerate(spec.outputs) if name.startswith("force")]
        self.special = force or list(range(len(spec.outputs)))
        shape = self.n_states + 1, max(centres), len(self.special)
        self.register_buffer("kernel_readouts", torch.zeros(shape, dtype=torch.float64))
        # Unused places keep a centre that no timing is near.
        self.register_buffer("kernel_centres", torch.full((max(centres),), 1e9, dtype=torch.float64))
        self.register_buffer("kernel_width", torch.zeros((), dtype=torch.float64))

    def _fit_readout(self, batch: Sequences, shared: SharedSums | None) -> None:
        train, train_values = self._each(batch.train, training=True)
        validation, validation_values = self._each(batch.validation, training=False)
        ridge = best_ridge(train.sum(0), validation.sum(0), self.n_states, self.ridges, widen=self.widen_ridge)
        self.chosen_ridge.fill_(ridge)
        self.readout.copy_(torch.from_numpy(solve(train.sum(0), self.n_states, ridge)))
        if np.isnan(train_values).all():
            raise InputError(f"no training recording has strides to give {self.variable}. Use model=esn.")
        low, high = float(np.nanmin(train_values)), float(np.nanmax(train_values))

        def fitted(count: int, width: float) -> tuple[float, float, FloatArray, FloatArray]:
            centres = low + (high - low) * (np.arange(count) + 0.5) / count
            apart = (train_values - centres[:, None]) / (width * max(high - low, 1e-3))
            weights = np.nan_to_num(np.exp(-0.5 * (apart**2 - np.nanmin(apart**2, axis=1, keepdims=True))))
            readouts = np.array([solve(np.tensordot(w, train, 1), self.n_states, ridge) for w in weights])
            error = sum(
                squared_errors(sums, readouts[np.abs(centres - value).argmin()])[self.special].sum()
                for sums, value in zip(validation, validation_values, strict=True)
                if np.isfinite(value)
            )
            return error, width, centres, readouts

        _, width, centres, readouts = min(
            (fitted(*pair) for pair in product(self.centres, self.widths)), key=lambda f: f[0]
        )
        self.kernel_width.fill_(width)
        self.kernel_centres[: len(centres)] = torch.from_numpy(centres)
        self.kernel_readouts[:, : len(centres)] = torch.from_numpy(readouts[:, :, self.special].transpose(1, 0, 2))

    def _each(self, examples: Sequence[Example], *, training: bool) -> tuple[FloatArray, FloatArray]:
        run = self.training_pass(training=training)
        sums = np.array(list(in_threads(lambda example: run.sums([example]), examples)))
        return sums, np.array([getattr(example.timing, self.variable) for example in examples])

    def predict_timed(self, sequences: Sequence[Inputs], timing_of: Callable[[FloatArray], Timing]) -> list[FloatArray]:
        """Run every readout in one reservoir pass. The standard one's events then pick among the others."""
        standard, special = self.readout.numpy(), self.kernel_readouts.numpy()
        results = []
        for outputs in self.run(sequences, np.hstack([standard, special.reshape(len(special), -1)])):
            result, others = outputs[:, : standard.shape[1]].copy(), outputs[:, standard.shape[1] :]
            value = getattr(timing_of(result), self.variable)
            if np.isfinite(value):
                nearest = np.abs(self.kernel_centres.numpy() - value).argmin()
                result[:, self.special] = others.reshape(len(others), *special.shape[1:])[:, nearest]
            results.append(result)
        return results

    def chosen(self) -> dict[str, Any]:
        centres = self.kernel_centres[self.kernel_centres < 1e9].numpy().round(4).tolist()
        return super().chosen() | {"centres": centres, "width": self.kernel_width.item()}

    def cost(self) -> dict[str, int | None]:
        extra = self.kernel_readouts[:, self.kernel_centres < 1e9].numel()
        return {name: (count or 0) + extra for name, count in super().cost().items()}
