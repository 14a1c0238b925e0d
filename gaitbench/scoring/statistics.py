"""Intervals and tests. The subject is always the unit, and the random draws are fixed.

The draws come from `RandomState`, whose numbers are frozen across numpy versions, so published tables rebuild exactly.
"""

from collections.abc import Callable, Sequence

import numpy as np

from gaitbench.recording import FloatArray

# Results keep this many decimals: far more than a score means, and too few to show the rounding of sums.
DECIMALS = 9
# The protocol's number of bootstrap draws. It leaves 50 beyond each end of a 95 % interval.
RESAMPLES = 2000
# Up to this many subjects, all 65,536 ways to flip their signs are tried. With more, that many are drawn.
LARGEST_EXACT = 16
# Two sums that differ by less than this are equal but for rounding.
ROUNDING = 1e-12


def bootstrap_interval(
    each: FloatArray, statistic: Callable[[FloatArray], FloatArray], *, percent: float = 95
) -> list[float] | None:
    """Give the percentile bootstrap interval of a statistic of the mean over the subjects of (subjects, ...) `each`.

    `statistic` maps (draws, ...) means to (draws,) values. The result is None with fewer than two subjects, or if the
    statistic is never finite.

    >>> bootstrap_interval(np.array([0.8, 0.9, 1.0, 0.9]), lambda means: means)
    [0.825, 0.975]
    """
    n_subjects = len(each)
    if n_subjects < 2:
        return None
    equal_chances = np.full(n_subjects, 1 / n_subjects)
    times_drawn = np.random.RandomState(0).multinomial(n_subjects, equal_chances, RESAMPLES)  # (draws, subjects)
    values = statistic(np.tensordot(times_drawn / n_subjects, each, 1))
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    return np.percentile(values, [50 - percent / 2, 50 + percent / 2]).round(DECIMALS).tolist()


def paired_permutation_p(differences: FloatArray) -> float:
    """Return the two-sided p-value of (subjects,) paired differences, by flipping each subject's sign.

    It is exact up to `LARGEST_EXACT` subjects, and sampled above that.

    >>> paired_permutation_p(np.array([0.1, 0.2, 0.3]))
    0.25
    """
    n_subjects = len(differences)
    if n_subjects <= LARGEST_EXACT:
        # Row k holds the binary digits of k, so the rows are all the ways to flip.
        flips = (np.arange(2**n_subjects)[:, None] >> np.arange(n_subjects)) & 1
    else:
        flips = np.random.RandomState(0).randint(2, size=(2**LARGEST_EXACT, n_subjects))
        flips[0] = 0  # the observed signs are among the draws, so that p is never 0
    signs = 1 - 2 * flips
    as_extreme = np.abs(signs @ differences) >= abs(differences.sum()) - ROUNDING
    return float(as_extreme.mean())


def holm(p_values: Sequence[float]) -> list[float]:
    """Correct p-values for their number by Holm's method, and return them in the order that they came in.

    >>> holm([0.04, 0.01])
    [0.04, 0.02]
    """
    order = np.argsort(p_values, kind="stable")
    tests_left = np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.asarray(p_values)[order] * tests_left)
    return corrected.clip(max=1).tolist()
