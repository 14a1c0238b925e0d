"""The lag, unit of time or swap of sides that would explain why two event tables hardly agree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.recording import OTHER_SIDE, FloatArray
from gaitbench.scoring.matching import is_hit, mutual_pairs

# The sorted reference and detected times of each recording, event and side that both tables have.
TimePairs = list[tuple[FloatArray, FloatArray]]

COMMON_RATES_HZ = (25, 30, 40, 50, 60, 64, 100, 102.4, 120, 128, 200, 204.8, 250, 256, 400, 500, 2000)
# The seconds in each unit that times may have been given in by mistake.
UNITS_S = {
    "milliseconds": 1e-3,
    "microseconds": 1e-6,
    "nanoseconds": 1e-9,
    "minutes": 60.0,
    **{f"samples at {rate_hz:g} Hz": 1 / rate_hz for rate_hz in COMMON_RATES_HZ},
}

# An F1 above this is an algorithm's ordinary errors, and no mix-up of the tables.
HIGHEST_POOR_F1 = 0.75
# A cause is named only if undoing it gives a fair F1, and one that is well above the present one. It must also give
# enough hits, since some lag or other lines up any few events.
LEAST_FAIR_F1 = 0.6
LEAST_F1_GAIN = 0.2
LEAST_HITS = 6
# A unit is tried if it makes one table's median stride between these multiples of the other's. That allows for
# missed and extra events, but not for a rate that is half or twice the true one.
LEAST_STRIDE_RATIO = 0.8
MOST_STRIDE_RATIO = 1.25
# Lags are grouped to within the tolerance, but no more finely than this: one sample at 100 Hz.
FINEST_LAG_MS = 10
# These bound the work on long tables: how many series, about how many events of each, and how many detections on
# either side of each event are searched for a lag, and how many of the commonest lags are then tried.
MOST_SERIES = 200
MOST_EVENTS = 200
NEIGHBOURS = 40
MOST_LAGS = 6


class _Cause(NamedTuple):
    """A possible mix-up, and the hits that there would be without it."""

    text: str
    n_hits: int


def explain_mismatch(
    reference: pd.DataFrame, detected: pd.DataFrame, names: tuple[str, str], tolerance_ms: float
) -> str | None:
    """Name a single mix-up whose undoing would turn a poor F1 into a fair one, or return None if there is none.

    Both tables have `recording`, `event`, `side` and `time_s`. The message calls them by their `names`.

    >>> times_s = np.cumsum([1.0, 1.2, 0.9, 1.1, 1.3, 1.0, 0.8])
    >>> reference = pd.DataFrame({"recording": "", "event": "HS", "side": "left", "time_s": times_s})
    >>> detected = reference.assign(time_s=times_s - 0.4)
    >>> explanation = explain_mismatch(reference, detected, ("a.csv", "b.csv"), tolerance_ms=65)
    >>> explanation.partition(". F1")[0]
    'a.csv seems to be 0.400 s later than b.csv'
    """
    series = _shared_series(reference, detected)
    if not series:
        return None
    n_events = len(reference) + len(detected)
    present_f1 = 2 * _count_hits(series, tolerance_ms) / n_events
    if present_f1 > HIGHEST_POOR_F1:
        return None

    swapped = _shared_series(reference, detected.assign(side=detected["side"].replace(OTHER_SIDE)))
    swap_text = f"left and right seem swapped between {names[0]} and {names[1]}"
    causes = [_Cause(swap_text, _count_hits(swapped, tolerance_ms)), *_time_causes(series, names, tolerance_ms)]
    # Steady gait matches almost as well a stride away. The causes are listed simplest first, so take the first that
    # comes within 1 % of the best.
    most_hits = max(cause.n_hits for cause in causes)
    nearly_most_hits = most_hits - most_hits // 100
    best = next(cause for cause in causes if cause.n_hits >= nearly_most_hits)
    mended_f1 = 2 * best.n_hits / n_events
    if best.n_hits < LEAST_HITS or mended_f1 < max(LEAST_FAIR_F1, present_f1 + LEAST_F1_GAIN):
        return None
    return (
        f"{best.text}. F1 over all events is {present_f1:.2f} as they are scored here, "
        f"and would be {mended_f1:.2f} without that."
    )


def _shared_series(reference: pd.DataFrame, detected: pd.DataFrame) -> TimePairs:
    detections = _sorted_times_s(detected)
    return [(times_s, detections[key]) for key, times_s in _sorted_times_s(reference).items() if key in detections]


def _sorted_times_s(table: pd.DataFrame) -> dict[tuple[str, str, str], FloatArray]:
    groups = table.groupby(["recording", "event", "side"])["time_s"]
    return {key: np.sort(times_s.to_numpy(float)) for key, times_s in groups}


def _count_hits(series: TimePairs, tolerance_ms: float, lag_s: float = 0) -> int:
    """The hits that there would be if the reference were `lag_s` earlier."""
    n_hits = 0
    for reference_s, detected_s in series:
        moved_s = reference_s - lag_s
        references, detections = mutual_pairs(reference_s=moved_s, detected_s=detected_s)
        n_hits += int(is_hit(moved_s[references] - detected_s[detections], tolerance_ms).sum())
    return n_hits


def _time_causes(series: TimePairs, names: tuple[str, str], tolerance_ms: float) -> list[_Cause]:
    """Lags, and then each likely unit, alone and with lags."""
    causes = _lag_causes(series, names, tolerance_ms)
    for unit_text, converted in _in_other_units(series, names):
        causes.append(_Cause(unit_text, _count_hits(converted, tolerance_ms)))
        for lag in _lag_causes(converted, names, tolerance_ms):
            causes.append(_Cause(f"{unit_text}, and then {lag.text}", lag.n_hits))
    return causes


def _lag_causes(series: TimePairs, names: tuple[str, str], tolerance_ms: float) -> list[_Cause]:
    causes = []
    for lag_s in _likely_lags_s(series, reach_s=max(tolerance_ms, FINEST_LAG_MS) / 1000):
        direction = "later" if lag_s > 0 else "earlier"
        text = f"{names[0]} seems to be {abs(lag_s):.3f} s {direction} than {names[1]}"
        causes.append(_Cause(text, _count_hits(series, tolerance_ms, lag_s)))
    return causes


def _in_other_units(series: TimePairs, names: tuple[str, str]) -> Iterator[tuple[str, TimePairs]]:
    """Convert the table whose strides are less like a second, by each unit that makes them as long as the other's."""
    reference_stride = _median_gap([reference_s for reference_s, _ in series])
    detected_stride = _median_gap([detected_s for _, detected_s in series])
    if reference_stride is None or detected_stride is None:
        return
    detected_is_odd = abs(np.log(detected_stride)) > abs(np.log(reference_stride))
    for unit, unit_s in UNITS_S.items():
        if detected_is_odd and _is_as_long(detected_stride * unit_s, reference_stride):
            converted = [(reference_s, times * unit_s) for reference_s, times in series]
            yield f"the times of {names[1]} seem to be in {unit}, not seconds", converted
        elif not detected_is_odd and _is_as_long(reference_stride * unit_s, detected_stride):
            converted = [(times * unit_s, detected_s) for times, detected_s in series]
            yield f"the times of {names[0]} seem to be in {unit}, not seconds", converted


def _median_gap(each_times: list[FloatArray]) -> float | None:
    """The median time from one event to the next, in the times' own unit. None if no two times differ."""
    gaps = np.concatenate([np.diff(times) for times in each_times])
    return float(np.median(gaps[gaps > 0])) if gaps.any() else None


def _is_as_long(stride_s: float, other_stride_s: float) -> bool:
    return LEAST_STRIDE_RATIO < stride_s / other_stride_s < MOST_STRIDE_RATIO


def _likely_lags_s(series: TimePairs, reach_s: float) -> list[float]:
    """The commonest differences from detection to reference, to within ±`reach_s`, smallest first."""
    each_s = [_differences_s(reference_s, detected_s) for reference_s, detected_s in series[:MOST_SERIES]]
    differences_s = np.sort(np.concatenate(each_s))
    lags_s: list[float] = []
    while len(differences_s) and len(lags_s) < MOST_LAGS:
        # How many differences lie in the window that starts at each one.
        n_in_window = np.searchsorted(differences_s, differences_s + 2 * reach_s) - np.arange(len(differences_s))
        first = n_in_window.argmax()
        lag_s = float(np.median(differences_s[first : first + max(n_in_window[first], 1)]))
        lags_s.append(lag_s)
        differences_s = differences_s[np.abs(differences_s - lag_s) > 2 * reach_s]
    return sorted(lags_s, key=abs)


def _differences_s(reference_s: FloatArray, detected_s: FloatArray) -> FloatArray:
    """Some references, each less the detections that could be its partner: those near it in time, or in their order."""
    sampled = np.arange(0, len(reference_s), len(reference_s) // MOST_EVENTS + 1)
    nearest_in_time = np.searchsorted(detected_s, reference_s[sampled])
    around = np.arange(-NEIGHBOURS, NEIGHBOURS)
    partners = np.sort(np.hstack([nearest_in_time[:, None] + around, sampled[:, None] + around]))
    exists = (partners >= 0) & (partners < len(detected_s))
    not_repeated = np.diff(partners, prepend=-1) != 0
    differences_s = reference_s[sampled, None] - detected_s[partners.clip(0, len(detected_s) - 1)]
    return differences_s[exists & not_repeated]
