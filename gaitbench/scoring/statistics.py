"""Intervals and tests. The subject is always the unit, and the random draws are fixed."""

from collections.abc import Callable, Sequence

import numpy as np

from gaitbench.recording import FloatArray

RESAMPLES = 2000
LARGEST_EXACT = 16


def bootstrap_interval(
    each: FloatArray, statistic: Callable[[FloatArray], FloatArray], *, percent: float = 95
) -> list[float] | None:
    """The percentile interval of a statistic of the mean over subjects, who are `each`'s first axis."""
    if len(each) < 2:
        return None
    # RandomState's stream is frozen across numpy versions, so published tables rebuild exactly.
    drawn = np.random.RandomState(0).multinomial(len(each), np.full(len(each), 1 / len(each)), RESAMPLES)
    values = statistic(np.tensordot(drawn / len(each), each, 1))
    values = values[np.isfinite(values)]
    return np.percentile(values, [50 - percent / 2, 50 + percent / 2]).round(9).tolist() if len(values) else None


def paired_permutation_p(differences: FloatArray) -> float:
    """Two-sided, by flipping each subject's sign: exact up to 16 subjects, and sampled above."""
    count = len(differences)
    if count <= LARGEST_EXACT:
        flips = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    else:
        flips = np.random.RandomState(0).randint(2, size=(2**LARGEST_EXACT, count))
        flips[0] = 0
    return float((np.abs((1 - 2 * flips) @ differences) >= abs(differences.sum()) - 1e-12).mean())


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1).tolist()
