"""Ridge regression from the sums alone. The intercept is not penalised."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from gaitbench.errors import InputError
from gaitbench.models.threads import one_blas_thread
from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative

Ridges = NonNegative | Annotated[list[NonNegative], Field(min_length=1)]
# A smaller share of the error is not worth another decade of ridge.
LEAST_GAIN = 1e-5
# BLAS's threads spin for a while after a call, which slows what comes next by more than a small solve gains.
FEW_STATES = 2000


def solve(sums: FloatArray, n_states: int, ridge: float) -> FloatArray:
    """(states + 1, outputs) weights, the last row being the intercept."""
    count = sums[n_states, n_states]
    if not count:
        raise InputError("no labelled sample is left after the washout. Use longer recordings or model.washout_s=0.")
    means = sums[n_states] / count
    centred = sums[:n_states] - np.outer(sums[n_states, :n_states], means)
    gram, cross = centred[:, :n_states], centred[:, n_states + 1 :]
    # Under this the ridge is lost in the sums' rounding, and Cholesky may fail or return noise.
    rounding = np.finfo(float).eps * np.trace(sums[:n_states, :n_states])
    try:
        if ridge < rounding:
            raise LinAlgError
        gram.flat[:: n_states + 1] += ridge
        with one_blas_thread() if n_states <= FEW_STATES else nullcontext():
            weights = cho_solve(cho_factor(gram, check_finite=False), cross, check_finite=False)
    except LinAlgError:
        values, vectors = eigh(gram)
        shrink = np.divide(1, values + ridge * (ridge < rounding), where=values > rounding, out=np.zeros(n_states))
        weights = vectors @ (shrink[:, None] * (vectors.T @ cross))
    return np.vstack([weights, means[n_states + 1 :] - means[:n_states] @ weights])


def squared_errors(sums: FloatArray, weights: FloatArray) -> FloatArray:
    """Per output, the summed squared error of `weights` on the samples behind `sums`."""
    residual = np.vstack([weights, -np.eye(weights.shape[1])])
    return (residual * (sums @ residual)).sum(axis=0)


def best_ridge(
    train: FloatArray, validation: FloatArray, n_states: int, ridges: Sequence[float], *, widen: bool = False
) -> float:
    """The ridge with the lowest validation error, each output relative to its own size.

    With `widen`, a best one at the edge of `ridges` moves outwards by tens for as long as the error falls.
    """
    sizes = np.maximum(np.diag(train)[n_states + 1 :], 1e-12)

    @cache
    def error(ridge: float) -> float:
        return float((squared_errors(validation, solve(train, n_states, ridge)) / sizes).sum())

    best = min(ridges, key=error)
    for factor, edge in ((10.0, max(ridges)), (0.1, min(ridges))):
        if widen and best == edge:
            while error(further := float(f"{best * factor:.6g}")) < error(best) - LEAST_GAIN * abs(error(best)):
                best = further
    return best
