"""A reservoir's readout with no reservoir: ridge regression on delayed inputs."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.views import Inputs, as_view
from gaitbench.errors import InputError
from gaitbench.models.base import Model, Spec, Step
from gaitbench.models.reservoir.readout import Ridges, best_ridge, solve
from gaitbench.models.shared_sums import SharedSums
from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative

SAMPLES_AT_ONCE = 4096
MOST_STATES = 10_000


class DelayRidge(Model):
    """Each output is a weighted sum of every input over the last `reach_s`, and if `bidirectional` the next too."""

    readout: Tensor
    chosen_ridge: Tensor

    def __init__(
        self,
        spec: Spec,
        *,
        reach_s: Annotated[NonNegative, Field(le=60)] = 0.8,
        bidirectional: bool = False,
        ridge: Ridges = 100.0,
        widen_ridge: bool = False,
    ) -> None:
        super().__init__(spec)
        self.behind = round(reach_s * spec.rate_hz)
        self.look_ahead = self.behind * bidirectional
        self.context = self.behind + self.look_ahead
        self.n_states = (self.context + 1) * len(spec.inputs)
        if self.n_states > MOST_STATES:
            raise InputError(f"{self.n_states:,} delayed inputs are over {MOST_STATES:,}. Lower model.reach_s.")
        self.ridges, self.widen_ridge = ridge if isinstance(ridge, list) else [ridge], widen_ridge
        self.register_buffer("readout", torch.zeros(self.n_states + 1, len(spec.outputs), dtype=torch.float64))
        self.register_buffer("chosen_ridge", torch.zeros((), dtype=torch.float64))

    def fit(self, sequences: Sequences, shared: SharedSums | None = None) -> None:
        train, validation = self._sums(sequences.train), self._sums(sequences.validation)
        ridge = best_ridge(train, validation, self.n_states, self.ridges, widen=self.widen_ridge)
        self.chosen_ridge.fill_(ridge)
        self.readout.copy_(torch.from_numpy(solve(train, self.n_states, ridge)))

    def _sums(self, examples: Sequence[Example]) -> FloatArray:
        """As a reservoir's: ZᵀZ, where a row of Z is [delayed inputs, 1, targets] at one known sample."""
        total = np.zeros((self.n_states + 1 + len(self.spec.outputs),) * 2)
        waiting: list[FloatArray] = []
        for example in examples:
            for start in range(0, len(example), SAMPLES_AT_ONCE):
                known, targets = (part[start : start + SAMPLES_AT_ONCE] for part in (example.known, example.targets))
                delayed = self._delayed(as_view(example.inputs).held(start - self.behind, len(known) + self.context))
                waiting.append(np.column_stack([delayed[known], np.ones(known.sum()), targets[known]]))
                # Short trials wait for one another, since each product also pays for a whole matrix.
                if sum(map(len, waiting)) >= SAMPLES_AT_ONCE:
                    total += _products(waiting)
                    waiting = []
        return total + _products(waiting) if waiting else total

    def _delayed(self, padded: FloatArray) -> FloatArray:
        """(samples − context, states), with no copy."""
        return sliding_window_view(padded.ravel(), self.n_states)[:: padded.shape[1]]

    def _outputs(self, padded: FloatArray) -> FloatArray:
        readout = self.readout.numpy()
        return (self._delayed(padded).astype(float) @ readout[:-1] + readout[-1]).astype(np.float32)

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        results = [np.empty((len(inputs), len(self.spec.outputs)), np.float32) for inputs in sequences]
        for view, outputs in zip(map(as_view, sequences), results, strict=True):
            for start in range(0, len(view), SAMPLES_AT_ONCE):
                piece = outputs[start : start + SAMPLES_AT_ONCE]
                piece[:] = self._outputs(view.held(start - self.behind, len(piece) + self.context))
        return results

    def stream(self) -> Step:
        held: FloatArray | None = None

        def step(inputs: FloatArray) -> FloatArray:
            nonlocal held
            if len(inputs):
                held = np.concatenate([inputs[:1].repeat(self.behind, axis=0) if held is None else held, inputs])
            if held is None or len(held) <= self.context:
                return np.empty((0, len(self.spec.outputs)), np.float32)
            outputs = self._outputs(held)
            held = held[len(outputs) :]
            return outputs

        return step

    def chosen(self) -> dict[str, Any]:
        return {"ridge": self.chosen_ridge.item()}

    def cost(self) -> dict[str, int | None]:
        return dict.fromkeys(("trained_parameters", "total_parameters", "macs_per_sample"), self.readout.numel())


def _products(rows: list[FloatArray]) -> FloatArray:
    stacked = np.concatenate(rows)
    return stacked.T @ stacked
