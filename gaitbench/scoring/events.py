"""Event scores and stride-time errors, all from the match table. What is undefined is None."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS, is_hit, timing_errors_s
from gaitbench.scoring.statistics import DECIMALS, bootstrap_interval
from gaitbench.scoring.stride_times import interval_times_s

Scores = dict[str, Any]
# Bland and Altman's limits of agreement lie this many deviations from the bias, and so hold 95 % of normal errors.
AGREEMENT_DEVIATIONS = 1.96


def counts(rows: pd.DataFrame, tolerance_ms: float = TOLERANCE_MS) -> list[int]:
    """Count some rows of a match table. Counts add up over recordings and people, which scores do not.

    Returns:
        The references, the detections, the hits at the tolerance, and then the hits at each of `CURVE_MS`.

    >>> counts(pd.DataFrame({"reference_s": [1.0, 2.0], "detected_s": [1.03, np.nan]}))
    [2, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]
    """
    errors_s = timing_errors_s(rows)
    hits = [int(is_hit(errors_s, bound_ms).sum()) for bound_ms in (tolerance_ms, *CURVE_MS)]
    return [int(rows["reference_s"].count()), int(rows["detected_s"].count()), *hits]


def f1_curve(counted: FloatArray) -> FloatArray:
    """Turn `counts` on the last axis into F1 at the tolerance, and then at each of `CURVE_MS`. NaN with no events."""
    n_reference = counted[..., :1]
    n_detected = counted[..., 1:2]
    n_hits = counted[..., 2:]
    with np.errstate(invalid="ignore"):
        return 2 * n_hits / (n_reference + n_detected)


def f1_area(counted: FloatArray) -> FloatArray:
    """Turn `counts` on the last axis into the mean F1 over `CURVE_MS`. That axis is dropped."""
    return f1_curve(counted)[..., 1:].mean(axis=-1)


def event_scores(table: pd.DataFrame, events: Sequence[str], tolerance_ms: float = TOLERANCE_MS) -> Scores:
    """Score a match table, with its sides, recordings and people pooled.

    Args:
        table: A match table.
        events: The events to score.
        tolerance_ms: The greatest error of a hit.

    Returns:
        The scores of each event, and of `stride`, `stance` and `swing` where there are such intervals.
        `gaitbench.score` lists their keys.
    """
    scores = {event: _one_event(table[table["event"] == event], tolerance_ms) for event in events}
    for name, pairs_s in interval_times_s(table, tolerance_ms).items():
        if len(pairs_s):
            scores[name] = _agreement(pairs_s[:, 1] - pairs_s[:, 0]) | {"n": len(pairs_s)}
    return scores


def subject_scores(table: pd.DataFrame, events: Sequence[str], subjects: Sequence[str]) -> dict[str, Scores]:
    """Score each of these subjects on their rows of a match table, for tests and intervals over people.

    Returns:
        By subject: `counts` and `mae_ms` for each event, and for each interval that they have, `mean_s`, which is its
        mean reference duration and its mean detected duration.
    """
    return {subject: _one_subject(table[table["subject"] == subject], events) for subject in subjects}


def number(value: Any) -> float | None:
    """Return a score as results hold it: a rounded float, or None if it is not finite.

    >>> number(2 / 3), number(np.nan)
    (0.666666667, None)
    """
    return round(float(value), DECIMALS) if np.isfinite(value) else None


def _one_event(rows: pd.DataFrame, tolerance_ms: float) -> Scores:
    counted = np.array(counts(rows, tolerance_ms))
    n_reference, n_detected, n_hits = counted[:3].tolist()
    curve_hits = counted[3:]
    f1s = f1_curve(counted)
    errors_s = timing_errors_s(rows)
    subject_counts = np.array([counts(subject_rows, tolerance_ms) for _, subject_rows in rows.groupby("subject")])
    return {
        "f1": number(f1s[0]),
        "precision": _share(n_hits, n_detected),
        "recall": _share(n_hits, n_reference),
        **_agreement(errors_s[is_hit(errors_s, tolerance_ms)]),
        "f1_area": number(f1_area(counted)),
        "n_reference": n_reference,
        "n_detected": n_detected,
        "n_hits": n_hits,
        "f1_ci": bootstrap_interval(subject_counts, lambda mean_counts: f1_curve(mean_counts)[..., 0]),
        "f1_area_ci": bootstrap_interval(subject_counts, f1_area),
        "curve": {
            "tolerance_ms": list(CURVE_MS),
            "f1": [number(f1) for f1 in f1s[1:]],
            "precision": [_share(hits, n_detected) for hits in curve_hits],
            "recall": [_share(hits, n_reference) for hits in curve_hits],
        },
    }


def _one_subject(table: pd.DataFrame, events: Sequence[str]) -> Scores:
    scores: Scores = {}
    for event in events:
        rows = table[table["event"] == event]
        errors_s = timing_errors_s(rows)
        mae_ms = _agreement(errors_s[is_hit(errors_s, TOLERANCE_MS)])["mae_ms"]
        scores[event] = {"counts": counts(rows), "mae_ms": mae_ms}
    for name, pairs_s in interval_times_s(table, TOLERANCE_MS).items():
        if len(pairs_s):
            scores[name] = {"mean_s": [number(mean_s) for mean_s in pairs_s.mean(axis=0)]}
    return scores


def _share(part: int, whole: int) -> float | None:
    return number(part / whole) if whole else None


def _agreement(errors_s: FloatArray) -> Scores:
    """The mean absolute error, the bias and the limits of agreement. Positive bias is late."""
    errors_ms = 1000 * errors_s
    if not len(errors_ms):
        return {"mae_ms": None, "bias_ms": None, "loa_ms": None}
    bias_ms = errors_ms.mean()
    limits_ms = None
    if len(errors_ms) > 1:
        margin_ms = AGREEMENT_DEVIATIONS * errors_ms.std(ddof=1)
        limits_ms = [number(bias_ms - margin_ms), number(bias_ms + margin_ms)]
    return {"mae_ms": number(np.abs(errors_ms).mean()), "bias_ms": number(bias_ms), "loa_ms": limits_ms}
