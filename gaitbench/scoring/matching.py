"""The match table: one row per matched pair, miss or false alarm."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, Events, FloatArray, IntArray

TOLERANCE_MS = 65.0
CURVE_MS = tuple(range(10, 101, 10))
# At 100 Hz errors fall exactly on a bound, and files keep times to a microsecond.
SLACK_S = 2e-6
COLUMNS = ["recording", "subject", "fold", "event", "side", "reference_s", "detected_s"]

Trusted = Callable[[FloatArray], BoolArray]


def nearest(times_s: FloatArray, among_s: FloatArray) -> IntArray:
    """For each time, the index of the nearest in sorted `among_s`. The earlier wins a tie."""
    after = np.searchsorted(among_s, times_s).clip(max=len(among_s) - 1)
    before = (after - 1).clip(min=0)
    return np.where(np.abs(times_s - among_s[before]) <= np.abs(among_s[after] - times_s) + SLACK_S, before, after)


def mutual_pairs(*, reference_s: FloatArray, detected_s: FloatArray) -> tuple[IntArray, IntArray]:
    """Indices of the sorted references and detections that are each other's nearest."""
    if not len(reference_s) or not len(detected_s):
        return np.empty(0, int), np.empty(0, int)
    partners = nearest(reference_s, detected_s)
    mutual = np.flatnonzero(nearest(detected_s, reference_s)[partners] == np.arange(len(reference_s)))
    return mutual, partners[mutual]


def is_hit(errors_s: FloatArray, tolerance_ms: float) -> BoolArray:
    return np.abs(errors_s) <= tolerance_ms / 1000 + SLACK_S


def match_rows(
    *,
    reference_s: FloatArray,
    detected_s: FloatArray,
    trusted: Trusted | None = None,
    tolerance_ms: float = TOLERANCE_MS,
) -> FloatArray:
    """(rows, 2) reference and detected times, with NaN for the missing one, in time order.

    Pairs are kept up to the curve's widest tolerance, so that every score derives from the rows.
    A hit that straddles the mask's edge goes where its reference goes: counted, or dropped whole.
    """
    reference_s, detected_s = np.sort(reference_s), np.sort(detected_s)
    ref_in, det_in = (trusted(t) if trusted else np.ones(len(t), bool) for t in (reference_s, detected_s))
    ref, det = mutual_pairs(reference_s=reference_s, detected_s=detected_s)
    errors_s = detected_s[det] - reference_s[ref]
    paired = is_hit(errors_s, tolerance_ms) | (is_hit(errors_s, CURVE_MS[-1]) & ref_in[ref] & det_in[det])
    partners_s = np.full(len(reference_s), np.nan)
    partners_s[ref[paired]] = detected_s[det[paired]]
    det_in[det[paired]] = False
    rows = np.vstack(
        [
            np.column_stack([reference_s, partners_s])[ref_in],
            np.column_stack([np.full(det_in.sum(), np.nan), detected_s[det_in]]),
        ]
    )
    return rows[np.fmin(rows[:, 0], rows[:, 1]).argsort(kind="stable")]


def match_table(
    *,
    reference: Events,
    detected: Events,
    events: Sequence[str],
    trusted: Trusted | None = None,
    tolerance_ms: float = TOLERANCE_MS,
    recording: str = "",
    subject: str = "",
    fold: int = 0,
) -> pd.DataFrame:
    """One recording's rows, matched per event and side."""
    none = np.empty(0)
    keys = [key for event in events for key in sorted({*reference, *detected}) if key[0] == event]
    blocks = [
        match_rows(
            reference_s=reference.get(key, none),
            detected_s=detected.get(key, none),
            trusted=trusted,
            tolerance_ms=tolerance_ms,
        )
        for key in keys
    ]
    names = np.repeat(np.array(keys, object).reshape(-1, 2), [len(block) for block in blocks], axis=0)
    values = recording, subject, fold, *names.T, *np.vstack([np.empty((0, 2)), *blocks]).T
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))


def without_sides(events: Events) -> Events:
    names = {event for event, _ in events}
    return {(name, "unknown"): np.concatenate([t for (e, _), t in events.items() if e == name]) for name in names}


def by_event_and_side(table: pd.DataFrame, column: str = "time_s") -> Events:
    """An event table (`time_s`, `event`, `side`) as sorted times."""
    return {key: np.sort(rows[column].to_numpy(float)) for key, rows in table.groupby(["event", "side"])}
