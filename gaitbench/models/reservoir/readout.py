"""Ridge regression from the sums alone. The intercept is not penalised.

The *sums* are ZᵀZ, where a row of Z is [states, 1, targets] at one sample.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from gaitbench.errors import InputError
from gaitbench.models.threads import one_blas_thread
from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative

# One ridge strength, or several for validation people to choose from.
Ridges = NonNegative | Annotated[list[NonNegative], Field(min_length=1)]
# A smaller share of the error is not worth another decade of ridge.
LEAST_GAIN = 1e-5
# BLAS's threads spin for a while after a call, which slows what comes next by more than a small solve gains.
MOST_STATES_FOR_ONE_THREAD = 2000
# Each output's error is divided by that output's size. This stands in for the size of one that is always zero.
LEAST_OUTPUT_SIZE = 1e-12


def solve(sums: FloatArray, n_states: int, ridge: float) -> FloatArray:
    """Return the (states + 1, outputs) weights that fit `sums` with the penalty `ridge`. The last row is the intercept.

    Here the target is 2 × state + 1:

    >>> rows = np.array([[0.0, 1, 1], [1, 1, 3], [2, 1, 5]])
    >>> solve(rows.T @ rows, n_states=1, ridge=0).round(6).tolist()
    [[2.0], [1.0]]
    """
    n_samples = sums[n_states, n_states]
    if not n_samples:
        raise InputError("no labelled sample is left after the washout. Use longer recordings or model.washout_s=0.")
    # Taking the means out first leaves the intercept out of the penalty.
    means = sums[n_states] / n_samples
    centred = sums[:n_states] - np.outer(sums[n_states, :n_states], means)
    gram = centred[:, :n_states]  # states by states
    cross = centred[:, n_states + 1 :]  # states by targets

    # Under this the ridge is lost in the sums' rounding, and Cholesky may fail or return noise.
    rounding = np.finfo(float).eps * np.trace(sums[:n_states, :n_states])
    if ridge < rounding:
        weights = _solve_by_eigenvalues(gram, cross, ridge=ridge, rounding=rounding)
    else:
        gram.flat[:: n_states + 1] += ridge  # onto the diagonal, in place because the matrix can be huge
        try:
            weights = solve_by_cholesky(gram, cross)
        except LinAlgError:
            weights = _solve_by_eigenvalues(gram, cross, ridge=0.0, rounding=rounding)  # `gram` has the ridge already
    intercept = means[n_states + 1 :] - means[:n_states] @ weights
    return np.vstack([weights, intercept])


def solve_by_cholesky(gram: FloatArray, cross: FloatArray) -> FloatArray:
    """Solve `gram @ weights = cross`, for a positive definite `gram`."""
    with one_blas_thread() if len(gram) <= MOST_STATES_FOR_ONE_THREAD else nullcontext():
        return cho_solve(cho_factor(gram, check_finite=False), cross, check_finite=False)


def _solve_by_eigenvalues(gram: FloatArray, cross: FloatArray, *, ridge: float, rounding: float) -> FloatArray:
    """This is slower, but it leaves out the directions whose eigenvalues are mere rounding."""
    values, vectors = eigh(gram)
    inverse_values = np.divide(1, values + ridge, where=values > rounding, out=np.zeros(len(gram)))
    return vectors @ (inverse_values[:, None] * (vectors.T @ cross))


def squared_errors(sums: FloatArray, weights: FloatArray) -> FloatArray:
    """Return each output's summed squared error, for (states + 1, outputs) `weights` on the samples behind `sums`.

    >>> rows = np.array([[0.0, 1, 1], [1, 1, 3], [2, 1, 5]])
    >>> squared_errors(rows.T @ rows, weights=np.array([[2.0], [0.0]])).tolist()
    [3.0]
    """
    # Z times this matrix is the outputs less the targets.
    to_errors = np.vstack([weights, -np.eye(weights.shape[1])])
    return (to_errors * (sums @ to_errors)).sum(axis=0)


@dataclass(frozen=True)
class RidgeSearch:
    """The ridges among which validation people choose.

    With `widen`, a best one at the edge of `values` moves outwards by tens, for as long as the error falls.
    """

    values: Sequence[float]
    widen: bool = False

    @classmethod
    def of(cls, ridge: Ridges, *, widen: bool) -> Self:
        """Return the search that a model's settings ask for."""
        return cls(ridge if isinstance(ridge, list) else [ridge], widen)

    @property
    def is_fixed(self) -> bool:
        """Whether there is nothing to choose."""
        return len(self.values) == 1 and not self.widen

    def best(self, train: FloatArray, validation: FloatArray, n_states: int) -> float:
        """Return the ridge with the least error on the `validation` sums, with each output relative to its own size."""
        output_sizes = np.maximum(np.diag(train)[n_states + 1 :], LEAST_OUTPUT_SIZE)

        def error(ridge: float) -> float:
            weights = solve(train, n_states, ridge)
            return float((squared_errors(validation, weights) / output_sizes).sum())

        return self.least(error)

    def least(self, error: Callable[[float], float]) -> float:
        """Return the ridge with the least `error`."""
        error = cache(error)
        best = min(self.values, key=error)
        if self.widen and best == max(self.values):
            best = _widened(best, 10.0, error)
        if self.widen and best == min(self.values):
            best = _widened(best, 0.1, error)
        return best


def _widened(ridge: float, factor: float, error: Callable[[float], float]) -> float:
    """Multiply `ridge` by `factor` for as long as that lowers the error."""
    while True:
        further = float(f"{ridge * factor:.6g}")  # rounded, so that a result says 0.01 and not 0.010000000000000002
        improves = error(further) < error(ridge) - LEAST_GAIN * abs(error(ridge))
        if not improves:
            return ridge
        ridge = further
