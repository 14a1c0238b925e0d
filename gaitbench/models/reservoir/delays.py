"""A reservoir's readout with no reservoir: ridge regression on delayed inputs."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field
from scipy.special import expit
from torch import Tensor

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.inputs import Inputs, as_view
from gaitbench.errors import InputError
from gaitbench.models.base import Model
from gaitbench.models.c_weights import DenseShape, dense_layer, rehearse_readout
from gaitbench.models.export import NO_C_EXPORT, CCode, CModel, history_field
from gaitbench.models.predictor import Spec, Step
from gaitbench.models.reservoir.logistic import fit_logistic
from gaitbench.models.reservoir.readout import Ridges, RidgeSearch, solve
from gaitbench.models.sliding import Sliding
from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative

# Each sample becomes a long row of delayed inputs, so only this many are written out at a time.
SAMPLES_AT_ONCE = 4096
# The ridge sums grow with the square of the states. At this many, each copy of them takes 800 MB.
MOST_STATES = 10_000


class DelayRidge(Model):
    """Each output is a weighted sum of every input over a stretch of time. Those delayed inputs are its *states*.

    Args:
        spec: The signals that it reads and gives.
        seed: The seed of the samples that a logistic readout keeps.
        reach_s: How far back the stretch goes.
        bidirectional: Whether it goes as far forward too.
        ridge: The penalty on the weights. If there are several, validation people choose.
        widen_ridge: Whether a choice at the edge of `ridge` may move further out.
        cross_entropy: Whether the readout is logistic, where the target is impulses or bumps.
        states_gb: The most memory in which a logistic readout keeps the training samples' states.

    >>> DelayRidge(Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100), reach_s=0.1).n_states
    22
    """

    family = "ridge"
    reads_views = True

    readout: Tensor  # (states + 1, outputs); the last row is the intercept
    chosen_ridge: Tensor

    def __init__(
        self,
        spec: Spec,
        *,
        seed: int = 0,
        reach_s: Annotated[NonNegative, Field(le=60)] = 0.8,
        bidirectional: bool = False,
        ridge: Ridges = 100.0,
        widen_ridge: bool = False,
        cross_entropy: bool = False,
        states_gb: Annotated[float, Field(ge=1e-4)] = 1.0,
    ) -> None:
        super().__init__(spec)
        self.behind = round(reach_s * spec.rate_hz)
        self.look_ahead = self.behind if bidirectional else 0
        self.seed = seed
        self.ridges = RidgeSearch.of(ridge, widen=widen_ridge)
        self.log_odds = cross_entropy and spec.chances
        self.states_gb = states_gb
        self._make_room((self.behind + 1 + self.look_ahead) * len(spec.inputs))

    def _make_room(self, n_states: int) -> None:
        if n_states > MOST_STATES:
            raise InputError(f"{n_states:,} states are over {MOST_STATES:,}. Lower model.reach_s.")
        self.n_states = n_states
        self.register_buffer("readout", torch.zeros(n_states + 1, len(self.spec.outputs), dtype=torch.float64))
        self.register_buffer("chosen_ridge", torch.zeros((), dtype=torch.float64))

    def fit(self, sequences: Sequences) -> None:
        if self.log_odds:
            readout, ridge = fit_logistic(
                sequences, self._rows, self.n_states, self.ridges, gb=self.states_gb, seed=self.seed
            )
        else:
            train = self.sums(sequences.train)
            validation = self.sums(sequences.validation)
            ridge = self.ridges.best(train, validation, self.n_states)
            readout = solve(train, self.n_states, ridge)
        self.chosen_ridge.fill_(ridge)
        self.readout.copy_(torch.from_numpy(readout))

    def sums(self, examples: Sequence[Example], *, training: bool = True) -> FloatArray:
        """Return the ridge sums: ZᵀZ, where a row of Z is [states, 1, targets] at one known sample."""
        size = self.n_states + 1 + len(self.spec.outputs)
        total = np.zeros((size, size))
        # The rows of short trials wait for one another, since each product also pays for a whole matrix.
        waiting: list[FloatArray] = []
        for rows in self._rows(examples):
            waiting.append(rows)
            if sum(map(len, waiting)) >= SAMPLES_AT_ONCE:
                total += _sums_of_rows(waiting)
                waiting = []
        if waiting:
            total += _sums_of_rows(waiting)
        return total

    def _rows(self, examples: Sequence[Example]) -> Iterator[FloatArray]:
        """Yield the rows of Z, from up to `SAMPLES_AT_ONCE` samples at a time."""
        for example in examples:
            view = as_view(example.inputs)
            for start in range(0, len(example), SAMPLES_AT_ONCE):
                known = example.known[start : start + SAMPLES_AT_ONCE]
                targets = example.targets[start : start + SAMPLES_AT_ONCE]
                states = self._states(view.held(start - self.behind, self.behind + len(known) + self.look_ahead))
                yield np.column_stack([states[known], np.ones(known.sum()), targets[known]])

    def _states(self, padded: FloatArray) -> FloatArray:
        """Map (behind + samples + look_ahead, inputs) to (samples, states), with no copy."""
        # A sample's states lie side by side in the flattened signal, and the next sample's start one row later.
        n_inputs = padded.shape[1]
        return sliding_window_view(padded.ravel(), self.n_states)[::n_inputs]

    def predict(self, sequences: Sequence[Inputs]) -> list[FloatArray]:
        return [self._sliding().predict(inputs, samples_at_once=SAMPLES_AT_ONCE) for inputs in sequences]

    def stream(self) -> Step:
        return self._sliding().stream()

    def _sliding(self) -> Sliding:
        return Sliding(
            outputs_of=self._outputs_of, behind=self.behind, ahead=self.look_ahead, n_outputs=len(self.spec.outputs)
        )

    def _outputs_of(self, padded: FloatArray) -> FloatArray:
        readout = self.readout.numpy()
        outputs = self._states(padded).astype(float) @ readout[:-1] + readout[-1]
        return (expit(outputs) if self.log_odds else outputs).astype(np.float32)

    def chosen(self) -> dict[str, Any]:
        return {"ridge": self.chosen_ridge.item()}

    def cost(self) -> dict[str, int | None]:
        n_weights = self.readout.numel()
        return {"trained_parameters": n_weights, "total_parameters": n_weights, "macs_per_sample": n_weights}

    def c_model(self) -> CModel:
        if self.look_ahead:
            raise InputError(NO_C_EXPORT)
        readout = self.readout.numpy()
        code = self._c_code(*dense_layer(readout[:-1].T, readout[-1]))

        def rehearse(inputs: FloatArray) -> FloatArray:
            padded = as_view(inputs).held(-self.behind, self.behind + len(inputs))
            return rehearse_readout(self._states(padded), readout, log_odds=self.log_odds)

        remedy = "Refit it with a larger model.ridge"
        return CModel(code=code, rehearse=rehearse, remedy=remedy, prior_log_odds=0.0 if self.log_odds else None)

    def _c_code(self, shape: DenseShape, table: FloatArray) -> CCode:
        return CCode(
            template="model_delay_ridge.c",
            constants={"history": self.behind + 1, "readout": shape},
            tables={"READOUT": table},
            state=[history_field(self.behind + 1, len(self.spec.inputs))],
            library_bytes=shape.code_bytes,
        )


def _sums_of_rows(rows: list[FloatArray]) -> FloatArray:
    stacked = np.concatenate(rows)
    return stacked.T @ stacked
