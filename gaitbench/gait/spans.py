"""Sets of times, each held as (spans, 2) starts and ends in seconds. The spans are in order, and do not overlap."""

from itertools import pairwise

import numpy as np

from gaitbench.recording import BoolArray, FloatArray, runs

NO_SPANS = np.empty((0, 2))


def lies_within(spans_s: FloatArray, times_s: FloatArray) -> BoolArray:
    """Whether each time lies in one of the spans. A span holds its start, but not its end.

    >>> lies_within(np.array([[0.0, 2.0], [5.0, 6.0]]), np.array([0.0, 2.0, 5.5])).tolist()
    [True, False, True]
    """
    edges_passed = np.searchsorted(spans_s.ravel(), times_s, "right")
    return edges_passed % 2 == 1


def touches(spans_s: FloatArray, others_s: FloatArray) -> BoolArray:
    """Whether any of the spans reaches into each of the (n, 2) `others_s`, which may overlap one another.

    >>> touches(np.array([[3.0, 4.0]]), np.array([[0.0, 2.0], [2.0, 5.0]])).tolist()
    [False, True]
    """
    return np.searchsorted(spans_s[:, 0], others_s[:, 1]) > np.searchsorted(spans_s[:, 1], others_s[:, 0], "right")


def overlap_s(a_s: FloatArray, b_s: FloatArray) -> FloatArray:
    """The spans that lie in both."""
    edges_s = np.unique(np.concatenate([a_s.ravel(), b_s.ravel()]))
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    in_both = lies_within(a_s, middles_s) & lies_within(b_s, middles_s)
    return edges_s[np.array(runs(in_both), int).reshape(-1, 2)]


def union_s(*each_s: FloatArray, closing_s: float = 0) -> FloatArray:
    """The spans that lie in any of these, which may be out of order. Gaps of up to `closing_s` are closed.

    >>> union_s(np.array([[5.0, 6.0], [0.0, 2.0]]), np.array([[1.0, 3.0]])).tolist()
    [[0.0, 3.0], [5.0, 6.0]]
    """
    starts_s, ends_s = np.sort(np.concatenate([NO_SPANS, *each_s]), axis=0).T
    gaps = np.flatnonzero(starts_s[1:] > ends_s[:-1] + closing_s)
    return np.column_stack([np.append(starts_s[:1], starts_s[gaps + 1]), np.append(ends_s[gaps], ends_s[-1:])])


def without_s(spans_s: FloatArray, removed_s: FloatArray) -> FloatArray:
    """The parts of the spans that lie outside `removed_s`.

    >>> without_s(np.array([[0.0, 10.0]]), np.array([[2.0, 3.0]])).tolist()
    [[0.0, 2.0], [3.0, 10.0]]
    """
    outside_s = np.concatenate([[-np.inf], removed_s.ravel(), [np.inf]]).reshape(-1, 2)
    return overlap_s(spans_s, outside_s.clip(spans_s.min(initial=0), spans_s.max(initial=0)))


def seconds_between_edges(spans_s: FloatArray, edges_s: FloatArray) -> FloatArray:
    """How much of the spans lies between each edge and the next.

    >>> seconds_between_edges(np.array([[8.0, 13.0]]), np.array([0.0, 10.0, 20.0])).tolist()
    [2.0, 3.0]
    """
    return np.array([np.diff(spans_s.clip(start_s, end_s)).sum() for start_s, end_s in pairwise(edges_s)])
