"""The times of each stride, from events."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.recording import OTHER_SIDE, BoolArray, Events, FloatArray
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.strides import LONGEST_STEP_S, MAX_STRIDE_S, NO_TIMES, strides_of

COLUMNS = ["side", "start_s", "stride_s", "stance_s", "swing_s", "cadence_spm", "double_support_s", "step_s"]
# A stride that is longer than MAX_STRIDE_S is a shuffle, and no pause, if the strides about it are nearly as slow.
STRIDES_COMPARED = 7
LEAST_STRIDES_COMPARED = 3
NEARLY_AS_SLOW = 1.3


def cadence_spm(stride_s: FloatArray) -> FloatArray:
    """Steps a minute, at two steps a stride.

    >>> cadence_spm(np.array([1.0, 1.5])).tolist()
    [120.0, 80.0]
    """
    return 2 * 60 / stride_s


def stride_table(events: pd.DataFrame, stretch_starts_s: Sequence[float] = ()) -> pd.DataFrame:
    """A row for each stride, in time order, with the `COLUMNS`. What the events cannot give is NaN.

    Step time runs from the other foot's heel strike to the stride's end. Double support needs that foot's toe-off too.

    Args:
        events: `time_s`, `event` and `side`.
        stretch_starts_s: When each part between the recording's gaps starts. No stride spans a gap.

    >>> events = pd.DataFrame({"time_s": [0.0, 0.6, 1.0], "event": ["HS", "TO", "HS"], "side": "left"})
    >>> stride_table(events)[["stride_s", "stance_s", "swing_s"]].to_numpy().tolist()
    [[1.0, 0.6, 0.4]]
    """
    times_s = by_event_and_side(events)
    sides = sorted({side for _, side in times_s})
    if not sides:
        return pd.DataFrame(columns=COLUMNS)
    tables = [_one_legs_strides(times_s, side, stretch_starts_s) for side in sides]
    return pd.concat(tables).sort_values("start_s", ignore_index=True)


def sideless_stride_table(events: pd.DataFrame, stretch_starts_s: Sequence[float]) -> pd.DataFrame:
    """`stride_table` for both feet's heel strikes with no sides: a stride ends at the next strike but one."""
    strikes = events[events["event"] == "HS"]
    alternating = strikes.assign(side=np.resize(["left", "right"], len(strikes)))
    return stride_table(alternating, stretch_starts_s).assign(side="unknown")


def _one_legs_strides(events: Events, side: str, stretch_starts_s: Sequence[float]) -> pd.DataFrame:
    start_s, toe_off_s, end_s = strides_of(events, side, max_stride_s=2 * LONGEST_STEP_S).T
    stride_s = end_s - start_s
    other_side = "" if side == "unknown" else OTHER_SIDE[side]  # a leg of unknown side has no known partner
    other_toe_off_s = _next_s(events.get(("TO", other_side), NO_TIMES), start_s)
    other_strike_s = _next_s(events.get(("HS", other_side), NO_TIMES), start_s)
    # Both feet are down until the other one lifts, and again from its landing until this one lifts.
    double_support_s = other_toe_off_s - start_s + toe_off_s - other_strike_s
    in_walking_order = (other_toe_off_s < other_strike_s) & (other_strike_s < toe_off_s)
    table = pd.DataFrame(
        {
            "side": side,
            "start_s": start_s,
            "stride_s": stride_s,
            "stance_s": toe_off_s - start_s,
            "swing_s": end_s - toe_off_s,
            "cadence_spm": cadence_spm(stride_s),
            "double_support_s": np.where(in_walking_order, double_support_s, np.nan),
            "step_s": np.where(other_strike_s < end_s, end_s - other_strike_s, np.nan),
        }
    )
    first_stretch = np.searchsorted(stretch_starts_s, start_s, "right")
    last_stretch = np.searchsorted(stretch_starts_s, end_s, "right")
    return table[(first_stretch == last_stretch) & _is_no_pause(stride_s)]


def _is_no_pause(stride_s: FloatArray) -> BoolArray:
    neighbours = pd.Series(stride_s).rolling(STRIDES_COMPARED, center=True, min_periods=LEAST_STRIDES_COMPARED)
    usual_s = neighbours.median().to_numpy()
    return (stride_s <= MAX_STRIDE_S) | (stride_s <= NEARLY_AS_SLOW * usual_s)


def _next_s(times_s: FloatArray, after_s: FloatArray) -> FloatArray:
    """For each of `after_s`, the first of `times_s` that is no earlier, or NaN."""
    return np.append(times_s, np.nan)[np.searchsorted(times_s, after_s)]
