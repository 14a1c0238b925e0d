"""The mean difference between two models over people, with its interval and its test. Every table uses this method.

A person's difference has three random parts: one that is the person's own, one that is shared by all the people of a
fold, since one fitted pair of models scored them all, and a remainder. The variance of the mean is estimated from all
three, and Student's t gives both the interval and p. `benchmarks/inference.py` checks it by simulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from gaitbench.recording import FloatArray, IntArray

LEAST_VARIANCE = 1e-24  # of a mean of differences that are all the same


class Spread(NamedTuple):
    """An estimate of the variance of a mean, and its degrees of freedom."""

    variance: float
    freedom: float


@dataclass(frozen=True)
class Difference:
    """A mean difference, in which people weigh alike.

    Attributes:
        mean: The difference.
        n_people: How many people it rests on.
        spreads: Its variance with the folds allowed for, and then from the people alone. A few folds may agree by
            chance, so the one that gives the wider interval counts. With one person there are none.
    """

    mean: float
    n_people: int
    spreads: tuple[Spread, ...]

    def interval(self, percent: float = 95) -> tuple[float, float] | None:
        """Return the interval, which leaves out 0 exactly when `p` is under 1 - `percent` / 100."""
        reaches = [stdtrit(freedom, 0.5 + percent / 200) * variance**0.5 for variance, freedom in self.spreads]
        return (float(self.mean - max(reaches)), float(self.mean + max(reaches))) if reaches else None

    @property
    def p(self) -> float:
        """The two-sided p of there being no difference."""
        each = [2 * stdtr(freedom, -abs(self.mean) / variance**0.5) for variance, freedom in self.spreads]
        return float(max(each, default=1))


def mean_difference(gaps: FloatArray, folds: IntArray) -> Difference:
    """Estimate the mean of (draws, people) differences. `folds` numbers the fold that tested each person in each draw.

    With one draw of equal folds, this is a t test of the folds' means. With one fold, or one person in each, it is a
    paired t test.

    >>> found = mean_difference(np.array([[1.0, 3.0, 4.0, 6.0]]), folds=np.array([[0, 0, 1, 1]]))
    >>> found.mean, np.round(found.spreads[0], 6).tolist()
    (3.5, [2.25, 1.0])
    """
    n_people = gaps.shape[1]
    if n_people < 2:
        return Difference(float(gaps.mean()), n_people, ())
    of_people = Spread(max(gaps.mean(axis=0).var(ddof=1) / n_people, LEAST_VARIANCE), n_people - 1)
    return Difference(float(gaps.mean()), n_people, (_with_folds(gaps, folds) or of_people, of_people))


def pooled_difference(labs: Sequence[Difference]) -> Difference:
    """Pool labs that share no people. As in moabb's meta-analysis, each weighs as the square root of its people."""
    weights = np.sqrt([lab.n_people for lab in labs])
    weights /= weights.sum()
    spreads = []
    if all(lab.spreads for lab in labs):
        for variances, freedoms in np.transpose([lab.spreads for lab in labs], (1, 2, 0)):
            shares = weights**2 * variances
            spreads.append(Spread(shares.sum(), shares.sum() ** 2 / (shares**2 / freedoms).sum()))
    return Difference(float(weights @ [lab.mean for lab in labs]), sum(lab.n_people for lab in labs), tuple(spreads))


def _with_folds(gaps: FloatArray, folds: IntArray) -> Spread | None:
    """By the method of moments, with Satterthwaite's degrees of freedom. It is None where that finds no variance."""
    draws, people = np.indices(gaps.shape).reshape(2, -1)
    same_person = people == people[:, None]
    same_fold = (draws == draws[:, None]) & (folds.ravel() == folds.ravel()[:, None])
    # For each random part, which two differences share it. Only what is left after the mean can show its size.
    sharing = np.array([same_person, same_fold, np.eye(gaps.size)], float)
    centred = sharing - sharing.mean(axis=1, keepdims=True)
    centred -= centred.mean(axis=2, keepdims=True)
    unmix = np.linalg.pinv(np.einsum("aij,bij->ab", centred, centred), rcond=1e-10)
    sizes = unmix @ (centred @ gaps.ravel() @ gaps.ravel())

    in_mean = sharing.mean(axis=(1, 2))
    variance = float(in_mean @ sizes)
    if variance < LEAST_VARIANCE:
        return None
    # That variance is a quadratic form of the differences, whose own variance follows from their covariance.
    product = np.tensordot(unmix @ in_mean, centred, 1) @ np.tensordot(sizes.clip(min=0), centred, 1)
    return Spread(variance, max(np.trace(product) ** 2 / (product * product.T).sum(), 1))
