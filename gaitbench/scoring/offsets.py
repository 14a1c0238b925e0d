"""The lag, unit or swap of sides that would explain why two event tables hardly agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import is_hit, mutual_pairs

Pairs = list[tuple[FloatArray, FloatArray]]  # reference and detected times of one recording, event and side
UNITS = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9, "minutes": 60.0} | {
    f"samples at {rate_hz:g} Hz": 1 / rate_hz
    for rate_hz in (25, 30, 40, 50, 60, 64, 100, 102.4, 120, 128, 200, 204.8, 250, 256, 400, 500, 2000)
}
LEAST_HITS = 6
NEIGHBOURS = 40  # on either side of an event, among which its partner is sought
_OTHER_SIDE = {"left": "right", "right": "left"}


def explanation(truth: pd.DataFrame, found: pd.DataFrame, names: tuple[str, str], tolerance_ms: float) -> str | None:
    """One sentence, if a single change would turn a poor F1 into a fair one. `names` are the two tables'."""
    total, pairs = len(truth) + len(found), _pairs(truth, found)
    if not pairs or (now := 2 * _hits(pairs, 0, tolerance_ms) / total) > 0.75:
        return None
    swapped = _pairs(truth, found.assign(side=found["side"].replace(_OTHER_SIDE)))
    causes = [(_hits(swapped, 0, tolerance_ms), f"left and right seem swapped between {names[0]} and {names[1]}")]
    for unit, scaled in [("", pairs), *_in_other_units(pairs, names)]:
        causes += [(_hits(scaled, 0, tolerance_ms), unit)] * bool(unit)
        for lag_s in _likely_lags(scaled, max(tolerance_ms, 10) / 1000):
            lag = f"{names[0]} seems to be {abs(lag_s):.3f} s {'later' if lag_s > 0 else 'earlier'} than {names[1]}"
            causes.append((_hits(scaled, lag_s, tolerance_ms), f"{unit}, and then {lag}" if unit else lag))
    # Steady gait matches almost as well a stride away, so take the simplest of the best.
    most = max(hits for hits, _ in causes)
    hits, cause = next(own for own in causes if own[0] >= most - most // 100)
    if hits < LEAST_HITS or (then := 2 * hits / total) < max(0.6, now + 0.2):
        return None
    return f"{cause}. F1 over all events is {now:.2f} as they are scored here, and would be {then:.2f} without that."


def _pairs(truth: pd.DataFrame, found: pd.DataFrame) -> Pairs:
    ours, theirs = (
        {key: np.sort(rows.to_numpy(float)) for key, rows in table.groupby(["recording", "event", "side"])["time_s"]}
        for table in (truth, found)
    )
    return [(times_s, theirs[key]) for key, times_s in ours.items() if key in theirs]


def _hits(pairs: Pairs, lag_s: float, tolerance_ms: float) -> int:
    count = 0
    for reference_s, detected_s in pairs:
        ours, theirs = mutual_pairs(reference_s=reference_s - lag_s, detected_s=detected_s)
        count += int(is_hit(reference_s[ours] - lag_s - detected_s[theirs], tolerance_ms).sum())
    return count


def _in_other_units(pairs: Pairs, names: tuple[str, str]) -> Iterator[tuple[str, Pairs]]:
    """The table whose strides are less like a second, in each unit that makes them as long as the other's."""
    steps = [np.concatenate([np.diff(pair[which]) for pair in pairs]) for which in (0, 1)]
    if not all(own.any() for own in steps):
        return
    strides = [float(np.median(own[own > 0])) for own in steps]
    odd = int(abs(np.log(strides[1])) > abs(np.log(strides[0])))
    for unit, factor in UNITS.items():
        if 0.8 < strides[odd] * factor / strides[1 - odd] < 1.25:
            scaled = [(a, b * factor) if odd else (a * factor, b) for a, b in pairs]
            yield f"the times of {names[odd]} seem to be in {unit}, not seconds", scaled


def _likely_lags(pairs: Pairs, width_s: float) -> list[float]:
    """The commonest differences, smallest first. Partners are sought near in time, and near in their order."""
    differences = []
    for reference_s, detected_s in pairs[:200]:
        some = np.arange(0, len(reference_s), len(reference_s) // 200 + 1)
        centres = np.column_stack([np.searchsorted(detected_s, reference_s[some]), some])
        near = np.sort((centres[..., None] + np.arange(-NEIGHBOURS, NEIGHBOURS)).reshape(len(some), -1))
        valid = (near >= 0) & (near < len(detected_s)) & (np.diff(near, prepend=-1) != 0)
        differences.append((reference_s[some, None] - detected_s[near.clip(0, len(detected_s) - 1)])[valid])
    lags_s, likely = np.sort(np.concatenate(differences)), list[float]()
    while len(lags_s) and len(likely) < 6:
        counts = np.searchsorted(lags_s, lags_s + 2 * width_s) - np.arange(len(lags_s))
        likely.append(float(np.median(lags_s[counts.argmax() :][: max(counts.max(), 1)])))
        lags_s = lags_s[np.abs(lags_s - likely[-1]) > 2 * width_s]
    return sorted(likely, key=abs)
