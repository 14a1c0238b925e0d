"""The match table: one row for each matched pair, miss or false alarm.

A reference event and a detection are paired if each is the other's nearest. The pair is a hit at a tolerance if the two
are no further apart than that.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, Events, FloatArray, IntArray
from gaitbench.strides import NO_TIMES

# The protocol's tolerance for F1, and those of the curve whose mean is `f1_area`.
TOLERANCE_MS = 65.0
CURVE_MS = tuple(range(10, 101, 10))
# Allowed for rounding: at 100 Hz errors fall exactly on a bound, and files keep times to a microsecond.
SLACK_S = 2e-6
COLUMNS = ["recording", "subject", "fold", "event", "side", "reference_s", "detected_s"]

# Says whether the reference can be trusted at each of some times, as `Recording.trusted` does.
Trusted = Callable[[FloatArray], BoolArray]


def nearest(times_s: FloatArray, among_s: FloatArray) -> IntArray:
    """For each time, return the index of the nearest in `among_s`, which is sorted. The earlier wins a tie.

    >>> nearest(np.array([0.9, 1.5, 7.0]), np.array([1.0, 2.0])).tolist()
    [0, 0, 1]
    """
    after = np.searchsorted(among_s, times_s).clip(max=len(among_s) - 1)
    before = (after - 1).clip(min=0)
    before_is_nearer = np.abs(times_s - among_s[before]) <= np.abs(among_s[after] - times_s) + SLACK_S
    return np.where(before_is_nearer, before, after)


def mutual_pairs(*, reference_s: FloatArray, detected_s: FloatArray) -> tuple[IntArray, IntArray]:
    """Pair the references and detections that are each other's nearest, however far apart. Both must be sorted.

    Returns:
        The (pairs,) indices of the references, and those of their detections.
    """
    if not len(reference_s) or not len(detected_s):
        return np.empty(0, int), np.empty(0, int)
    nearest_detections = nearest(reference_s, detected_s)
    nearest_references = nearest(detected_s, reference_s)
    mutual = np.flatnonzero(nearest_references[nearest_detections] == np.arange(len(reference_s)))
    return mutual, nearest_detections[mutual]


def is_hit(errors_s: FloatArray, tolerance_ms: float) -> BoolArray:
    """Return whether each timing error is within the tolerance. NaN, which is a miss or a false alarm, is not.

    >>> is_hit(np.array([0.065, -0.066, np.nan]), tolerance_ms=65).tolist()
    [True, False, False]
    """
    tolerance_s = tolerance_ms / 1000
    return np.abs(errors_s) <= tolerance_s + SLACK_S


def match_rows(
    *,
    reference_s: FloatArray,
    detected_s: FloatArray,
    trusted: Trusted | None = None,
    tolerance_ms: float = TOLERANCE_MS,
) -> FloatArray:
    """Match the times of one event of one side.

    Pairs are kept up to the curve's widest tolerance, so that every score derives from the rows.
    A hit that straddles the mask's edge goes where its reference goes: counted, or dropped whole.

    Args:
        reference_s: The reference times, in any order.
        detected_s: The detected times, in any order.
        trusted: Where the reference can be trusted. Other events are left out. None means everywhere.
        tolerance_ms: The greatest error of a hit.

    Returns:
        (rows, 2) reference and detected seconds, in time order. A miss or a false alarm has NaN for the missing one.

    >>> match_rows(reference_s=np.array([1.0, 2.0]), detected_s=np.array([1.02, 2.5])).tolist()
    [[1.0, 1.02], [2.0, nan], [nan, 2.5]]
    """
    reference_s = np.sort(reference_s)
    detected_s = np.sort(detected_s)
    reference_trusted = trusted(reference_s) if trusted else np.ones(len(reference_s), bool)
    detected_trusted = trusted(detected_s) if trusted else np.ones(len(detected_s), bool)

    references, detections = mutual_pairs(reference_s=reference_s, detected_s=detected_s)
    errors_s = detected_s[detections] - reference_s[references]
    both_trusted = reference_trusted[references] & detected_trusted[detections]
    kept = is_hit(errors_s, tolerance_ms) | (is_hit(errors_s, CURVE_MS[-1]) & both_trusted)

    partners_s = np.full(len(reference_s), np.nan)
    partners_s[references[kept]] = detected_s[detections[kept]]
    pairs_and_misses = np.column_stack([reference_s, partners_s])[reference_trusted]

    is_false_alarm = detected_trusted.copy()
    is_false_alarm[detections[kept]] = False
    false_alarms = np.column_stack([np.full(is_false_alarm.sum(), np.nan), detected_s[is_false_alarm]])

    rows = np.vstack([pairs_and_misses, false_alarms])
    return rows[np.fmin(rows[:, 0], rows[:, 1]).argsort(kind="stable")]


def count_rows(rows: FloatArray, tolerance_ms: float) -> tuple[int, int, int]:
    """Count the references, the detections and the hits among the (rows, 2) seconds that `match_rows` gives."""
    n_reference, n_detected = np.isfinite(rows).sum(axis=0).tolist()
    n_hits = int(is_hit(rows[:, 1] - rows[:, 0], tolerance_ms).sum())
    return n_reference, n_detected, n_hits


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
    """Match one recording's events, each event and side apart.

    Args:
        reference: The reference seconds, by (event, side).
        detected: The detected seconds, by (event, side).
        events: The events to match, in the order of their rows. Others are left out.
        trusted: As for `match_rows`.
        tolerance_ms: As for `match_rows`.
        recording: The recording's name, which is written in every row.
        subject: Its subject, likewise.
        fold: The number of the fold that tested it, likewise.

    Returns:
        A table with `COLUMNS`. A miss has no `detected_s`, and a false alarm has no `reference_s`.

    >>> reference = {("HS", "left"): np.array([1.0, 2.0])}
    >>> detected = {("HS", "left"): np.array([1.02])}
    >>> match_table(reference=reference, detected=detected, events=["HS"]).iloc[:, 3:]
      event  side  reference_s  detected_s
    0    HS  left          1.0        1.02
    1    HS  left          2.0         NaN
    """
    present = sorted({*reference, *detected})
    keys = []
    for event in events:
        keys += [key for key in present if key[0] == event]
    blocks = [
        match_rows(
            reference_s=reference.get(key, NO_TIMES),
            detected_s=detected.get(key, NO_TIMES),
            trusted=trusted,
            tolerance_ms=tolerance_ms,
        )
        for key in keys
    ]
    # The reshape and the empty block give two columns even where there are no events at all.
    row_keys = np.repeat(np.array(keys, object).reshape(-1, 2), [len(block) for block in blocks], axis=0)
    times_s = np.vstack([np.empty((0, 2)), *blocks])
    return pd.DataFrame(
        {
            "recording": recording,
            "subject": subject,
            "fold": fold,
            "event": row_keys[:, 0],
            "side": row_keys[:, 1],
            "reference_s": times_s[:, 0],
            "detected_s": times_s[:, 1],
        }
    )


def timing_errors_s(table: pd.DataFrame) -> FloatArray:
    """Return how late each detection of a match table is. A miss or a false alarm gives NaN."""
    return table["detected_s"].to_numpy(float) - table["reference_s"].to_numpy(float)


def without_sides(events: Events) -> Events:
    """Pool each event's times under the side `unknown`. The pooled times are not sorted.

    >>> without_sides({("HS", "left"): np.array([1.0]), ("HS", "right"): np.array([1.5])})
    {('HS', 'unknown'): array([1. , 1.5])}
    """
    by_event: dict[str, list[FloatArray]] = {}
    for (event, _), times_s in events.items():
        by_event.setdefault(event, []).append(times_s)
    return {(event, "unknown"): np.concatenate(parts) for event, parts in by_event.items()}


def by_event_and_side(table: pd.DataFrame, column: str = "time_s") -> Events:
    """Turn a table with `event`, `side` and a `column` of seconds into sorted times by (event, side)."""
    return {key: np.sort(rows[column].to_numpy(float)) for key, rows in table.groupby(["event", "side"])}
