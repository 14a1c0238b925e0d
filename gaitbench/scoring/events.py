"""Event scores, the headline that sums them up, and stride-time errors, all from the match table.

What is undefined is None.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS, is_hit, timing_errors_s
from gaitbench.scoring.statistics import DECIMALS, bootstrap_interval
from gaitbench.strides import strides

Scores = dict[str, Any]
# Bland and Altman's limits of agreement lie this many deviations from the bias, and so hold 95 % of normal errors.
AGREEMENT_DEVIATIONS = 1.96

# Where each interval starts and ends, among a stride's heel strike (0), toe-off (1) and next heel strike (2).
INTERVALS = {"stride": (0, 2), "stance": (0, 1), "swing": (1, 2)}
# Across a masked stretch, neighbouring heel strikes of the table are two or more strides apart. This many median
# strides lies halfway between that and one stride.
LONGEST_STRIDE_MEDIANS = 1.5

RANKED_EVENTS = ("HS", "TO")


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
    """Score the `events` of a match table, with its sides, recordings and people pooled.

    `stride`, `stance` and `swing` are scored too, where there are any. `gaitbench.score` lists the keys.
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


def interval_times_s(table: pd.DataFrame, tolerance_ms: float) -> dict[str, FloatArray]:
    """Return the (intervals, 2) reference and detected durations of those `INTERVALS` whose two ends are hits."""
    references = table[table["reference_s"].notna()]
    each_foot = [_stride_events_s(rows, tolerance_ms) for _, rows in references.groupby(["recording", "side"])]
    events_s = np.concatenate([np.empty((0, 3, 2)), *each_foot])
    intervals = {}
    for name, (start, end) in INTERVALS.items():
        durations_s = events_s[:, end] - events_s[:, start]
        intervals[name] = durations_s[np.isfinite(durations_s).all(axis=1)]
    return intervals


def _stride_events_s(rows: pd.DataFrame, tolerance_ms: float) -> FloatArray:
    """(strides, 3, 2): the reference and detected time of each event of one foot's strides. NaN where it is no hit."""
    reference_s = rows["reference_s"].to_numpy(float)
    detected_s = np.where(is_hit(timing_errors_s(rows), tolerance_ms), rows["detected_s"], np.nan)
    events = rows["event"].to_numpy()
    strides_s = strides(reference_s[events == "HS"], reference_s[events == "TO"])
    if not len(strides_s):
        return np.empty((0, 3, 2))
    lengths_s = strides_s[:, 2] - strides_s[:, 0]
    strides_s = strides_s[lengths_s <= LONGEST_STRIDE_MEDIANS * np.median(lengths_s)]
    partners_s = np.empty(strides_s.shape)
    for column, event in enumerate(("HS", "TO", "HS")):
        # A stride with no toe-off has NaN for it, which sorts last, and so finds the NaN that is appended here.
        candidates_s = np.append(detected_s[events == event], np.nan)
        partners_s[:, column] = candidates_s[np.searchsorted(reference_s[events == event], strides_s[:, column])]
    return np.stack([strides_s, partners_s], axis=2)


def ranked_events(scores: Mapping[str, Any]) -> tuple[str, ...]:
    """Return heel strike and toe-off, or all the events in a result's `scores` if neither is among them."""
    scored = tuple(name for name, measures in scores.items() if "f1" in measures)
    return tuple(event for event in RANKED_EVENTS if event in scored) or scored


def headline(scores: Mapping[str, Any]) -> float | None:
    """Return the mean `f1_area` of HS and TO in a result's `scores`, or of any other events if neither has one.

    >>> headline({"HS": {"f1_area": 1.0}, "TO": {"f1_area": 0.5}, "FF": {"f1_area": 0.1}})
    0.75
    """
    areas = {name: entry["f1_area"] for name, entry in scores.items() if entry.get("f1_area") is not None}
    ranked = [areas[event] for event in RANKED_EVENTS if event in areas] or list(areas.values())
    return sum(ranked) / len(ranked) if ranked else None
