"""Event scores and stride-time errors, all from the match table. What is undefined is None."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS, is_hit
from gaitbench.scoring.statistics import bootstrap_interval
from gaitbench.strides import strides

Scores = dict[str, Any]
INTERVALS = {"stride": (0, 2), "stance": (0, 1), "swing": (1, 2)}


def counts(rows: pd.DataFrame, tolerance_ms: float = TOLERANCE_MS) -> list[int]:
    """References, detections, hits at the tolerance, then hits at each tolerance of the curve."""
    errors_s = _errors_s(rows)
    hits = (is_hit(errors_s, ms).sum() for ms in (tolerance_ms, *CURVE_MS))
    return [int(count) for count in (rows["reference_s"].count(), rows["detected_s"].count(), *hits)]


def f1_curve(counted: FloatArray) -> FloatArray:
    """From `counts` on the last axis to F1 at the tolerance and along the curve. NaN with no events."""
    with np.errstate(invalid="ignore"):
        return 2 * counted[..., 2:] / (counted[..., :1] + counted[..., 1:2])


def f1_area(counted: FloatArray) -> FloatArray:
    return f1_curve(counted)[..., 1:].mean(axis=-1)


def event_scores(table: pd.DataFrame, events: Sequence[str], tolerance_ms: float = TOLERANCE_MS) -> Scores:
    """Per event, sides pooled, and `stride`, `stance` and `swing` where there are such intervals."""
    scores = {event: _one_event(table[table["event"] == event], tolerance_ms) for event in events}
    for name, pairs_s in interval_times_s(table, tolerance_ms).items():
        if len(pairs_s):
            scores[name] = _agreement(pairs_s[:, 1] - pairs_s[:, 0]) | {"n": len(pairs_s)}
    return scores


def subject_scores(table: pd.DataFrame, events: Sequence[str], subjects: Sequence[str]) -> dict[str, Scores]:
    """Each subject's `counts` and error per event, and mean [reference, detected] interval times."""
    scores: dict[str, Scores] = {}
    for subject in subjects:
        own = table[table["subject"] == subject]
        scores[subject] = {}
        for event in events:
            rows = own[own["event"] == event]
            errors_s = _errors_s(rows)
            mae_ms = _agreement(errors_s[is_hit(errors_s, TOLERANCE_MS)])["mae_ms"]
            scores[subject][event] = {"counts": counts(rows), "mae_ms": mae_ms}
        for name, pairs_s in interval_times_s(own, TOLERANCE_MS).items():
            if len(pairs_s):
                scores[subject][name] = {"mean_s": [number(mean) for mean in pairs_s.mean(axis=0)]}
    return scores


def interval_times_s(table: pd.DataFrame, tolerance_ms: float) -> dict[str, FloatArray]:
    """(intervals, 2) reference and detected durations, wherever both ends are hits."""
    found = [np.empty((0, 3, 2))]
    for _, rows in table[table["reference_s"].notna()].groupby(["recording", "side"]):
        reference_s = rows["reference_s"].to_numpy(float)
        detected_s = np.where(is_hit(_errors_s(rows), tolerance_ms), rows["detected_s"], np.nan)
        strike, off = (rows["event"].to_numpy() == event for event in ("HS", "TO"))
        cycles_s = strides(reference_s[strike], reference_s[off])
        if not len(cycles_s):
            continue
        # Across a masked stretch, neighbouring rows are more than a stride apart.
        lengths_s = cycles_s[:, 2] - cycles_s[:, 0]
        cycles_s = cycles_s[lengths_s <= 1.5 * np.median(lengths_s)]
        partners_s = [
            np.append(detected_s[kind], np.nan)[np.searchsorted(reference_s[kind], times_s)]
            for kind, times_s in zip((strike, off, strike), cycles_s.T, strict=True)
        ]
        found.append(np.stack([cycles_s, np.transpose(partners_s)], axis=2))
    cycles = np.concatenate(found)
    durations = {name: cycles[:, end] - cycles[:, start] for name, (start, end) in INTERVALS.items()}
    return {name: pairs_s[np.isfinite(pairs_s).all(axis=1)] for name, pairs_s in durations.items()}


def number(value: Any) -> float | None:
    """A score as results hold it."""
    return round(float(value), 9) if np.isfinite(value) else None


def _errors_s(rows: pd.DataFrame) -> FloatArray:
    return rows["detected_s"].to_numpy(float) - rows["reference_s"].to_numpy(float)


def _one_event(rows: pd.DataFrame, tolerance_ms: float) -> Scores:
    counted = np.array(counts(rows, tolerance_ms))
    n_reference, n_detected, n_hits = counted[:3].tolist()
    errors_s = _errors_s(rows)
    each = np.array([counts(own, tolerance_ms) for _, own in rows.groupby("subject")])
    return {
        "f1": number(f1_curve(counted)[0]),
        "precision": _share(n_hits, n_detected),
        "recall": _share(n_hits, n_reference),
        **_agreement(errors_s[is_hit(errors_s, tolerance_ms)]),
        "f1_area": number(f1_area(counted)),
        "n_reference": n_reference,
        "n_detected": n_detected,
        "n_hits": n_hits,
        "f1_ci": bootstrap_interval(each, lambda total: f1_curve(total)[..., 0]),
        "f1_area_ci": bootstrap_interval(each, f1_area),
        "curve": {
            "tolerance_ms": list(CURVE_MS),
            "f1": [number(f1) for f1 in f1_curve(counted)[1:]],
            "precision": [_share(hits, n_detected) for hits in counted[3:]],
            "recall": [_share(hits, n_reference) for hits in counted[3:]],
        },
    }


def _share(part: int, whole: int) -> float | None:
    return number(part / whole) if whole else None


def _agreement(errors_s: FloatArray) -> Scores:
    """Positive bias is late. The limits of agreement are the bias ± 1.96 deviations."""
    errors_ms = 1000 * errors_s
    if not len(errors_ms):
        return dict.fromkeys(("mae_ms", "bias_ms", "loa_ms"))
    bias = errors_ms.mean()
    limits = [number(bias + z * errors_ms.std(ddof=1)) for z in (-1.96, 1.96)] if len(errors_ms) > 1 else None
    return {"mae_ms": number(np.abs(errors_ms).mean()), "bias_ms": number(bias), "loa_ms": limits}
