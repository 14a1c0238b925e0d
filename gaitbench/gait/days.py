"""Clock times, and the summary of a recording day by day."""

from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from gaitbench.gait.bouts import EDGE_SLACK_S
from gaitbench.gait.measures import gait_measures, stride_counts
from gaitbench.recording import DAY_S, FloatArray


def clock_time(started: datetime, time_s: float) -> str:
    """The date and time, in ISO 8601, that lies `time_s` after the first sample.

    >>> clock_time(datetime(2026, 3, 24, 12), 90.5)
    '2026-03-24T12:01:30.500'
    """
    return (started + timedelta(seconds=time_s)).isoformat(timespec="milliseconds")


def since_midnight_s(started: datetime | None) -> float:
    """From the midnight before the first sample to that sample. With no clock, days count from the first sample."""
    if started is None:
        return 0.0
    midnight = started.replace(hour=0, minute=0, second=0, microsecond=0)
    return (started - midnight).total_seconds()


def daily_summary(
    bouts: pd.DataFrame, strides: pd.DataFrame, recorded_s: FloatArray, started: datetime | None
) -> pd.DataFrame:
    """One row, or one a day if the recording lasts over a day. A bout belongs to the day that it starts in.

    Args:
        bouts: The table of bouts, with their flags.
        strides: The strides that lie in bouts, each with the row number of its `bout`.
        recorded_s: The (spans, 2) starts and ends of the time that was recorded.
        started: The first sample's date and time, if it is known.
    """
    edges_s = _day_edges_s(float(recorded_s.max(initial=0)), started)
    n_days = len(edges_s) - 1
    day_of_bout = pd.Series(np.searchsorted(edges_s, bouts["start_s"], "right") - 1, bouts.index).clip(0, n_days - 1)

    counts = bouts.assign(bouts=1, flagged_bouts=bouts["flag"] != "")[["steps", "bouts", "flagged_bouts", "walking_s"]]
    table = counts.groupby(day_of_bout).sum().reindex(range(n_days), fill_value=0)
    day_of_stride = strides["bout"].map(day_of_bout)
    measured = strides["measured"]
    table = table.join(gait_measures(strides[measured], day_of_stride[measured]))
    table = table.join(stride_counts(strides, day_of_stride, table.index))

    days_s = list(pairwise(edges_s.clip(min=0)))
    table.insert(0, "recorded_s", [np.diff(recorded_s.clip(start_s, end_s)).sum() for start_s, end_s in days_s])
    if started:
        table.insert(0, "start_time", [clock_time(started, start_s) for start_s, _ in days_s])
    table.insert(0, "day", table.index + 1)
    return table.reset_index(drop=True)


def _day_edges_s(end_s: float, started: datetime | None) -> FloatArray:
    """The start of each day and the end of the last one, in seconds from the first sample."""
    if end_s <= DAY_S:
        return np.array([0, end_s])
    return np.arange(-since_midnight_s(started), end_s + DAY_S - EDGE_SLACK_S, DAY_S)
