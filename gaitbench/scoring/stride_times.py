"""Reference and detected stride, stance and swing times, from the match table."""

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import is_hit, timing_errors_s
from gaitbench.strides import strides

# Where each interval starts and ends, among a stride's heel strike (0), toe-off (1) and next heel strike (2).
INTERVALS = {"stride": (0, 2), "stance": (0, 1), "swing": (1, 2)}
# Across a masked stretch, neighbouring heel strikes of the table are two or more strides apart. This many median
# strides lies halfway between that and one stride.
LONGEST_STRIDE_MEDIANS = 1.5


def interval_times_s(table: pd.DataFrame, tolerance_ms: float) -> dict[str, FloatArray]:
    """Find the intervals of a match table whose two ends are both hits.

    Returns:
        For each of `INTERVALS`, (intervals, 2) reference and detected durations in seconds.
    """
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
