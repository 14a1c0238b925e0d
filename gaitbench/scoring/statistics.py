"""The interval of one model's score, and Holm's correction. `differences.py` compares two models.

The draws come from `RandomState`, whose numbers are frozen across numpy versions, so published tables rebuild exactly.
"""

from collections.abc import Callable, Sequence

import numpy as np

from gaitbench.recording import FloatArray

# Results keep this many decimals: far more than a score means, and too few to show the rounding of sums.
DECIMALS = 9
# The protocol's number of bootstrap draws. It leaves 50 beyond each end of a 95 % interval.
RESAMPLES = 2000


def bootstrap_interval(each: FloatArray, statistic: Callable[[FloatArray], FloatArray]) -> list[float] | None:
    """Give the 95 % bootstrap interval of a statistic of the mean over the subjects of (subjects, ...) `each`.

    `statistic` maps (draws, ...) means to (draws,) values. The result is None with fewer than two subjects, or if the
    statistic is never finite. With few subjects the plain percentiles lie too close, so they are moved out as far as
    Student's t would be (Hesterberg's expanded interval).

    >>> bootstrap_interval(np.array([0.8, 0.9, 1.0, 0.9]), lambda means: means)
    [0.8, 1.0]
    """
    n_subjects = len(each)
    if n_subjects < 2:
        return None
    from scipy.special import ndtr, stdtrit  # measuring gait imports this module, and should not wait for scipy

    equal_chances = np.full(n_subjects, 1 / n_subjects)
    times_drawn = np.random.RandomState(0).multinomial(n_subjects, equal_chances, RESAMPLES)  # (draws, subjects)
    values = statistic(np.tensordot(times_drawn / n_subjects, each, 1))
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    tail = ndtr(np.sqrt(n_subjects / (n_subjects - 1)) * stdtrit(n_subjects - 1, 0.025))
    return np.quantile(values, [tail, 1 - tail]).round(DECIMALS).tolist()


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
