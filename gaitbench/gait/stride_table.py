"""Per-stride times from detected events."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.strides import LONGEST_STEP_S, MAX_STRIDE_S, NO_TIMES, strides_of

COLUMNS = ["side", "start_s", "stride_s", "stance_s", "swing_s", "cadence_spm", "double_support_s", "step_s"]
OTHER = {"left": "right", "right": "left", "unknown": ""}


def stride_table(events: pd.DataFrame, stretch_starts_s: Sequence[float] = ()) -> pd.DataFrame:
    """A row per stride. No stride spans a gap, which is where a new stretch starts.

    Cadence is in steps a minute. Step time runs from the other foot's heel strike to the stride's end,
    and double support needs that foot's toe-off too.
    """
    by_key, tables = by_event_and_side(events), [pd.DataFrame(columns=COLUMNS)]
    for side in sorted({side for _, side in by_key}):
        start, off, end = strides_of(by_key, side, max_stride_s=2 * LONGEST_STEP_S).T
        other_off, other_strike = (_next(by_key.get((e, OTHER[side]), NO_TIMES), start) for e in ("TO", "HS"))
        both = np.where(
            (other_off < other_strike) & (other_strike < off), other_off - start + off - other_strike, np.nan
        )
        values = (
            side,
            start,
            end - start,
            off - start,
            end - off,
            120 / (end - start),
            both,
            np.where(other_strike < end, end - other_strike, np.nan),
        )
        whole = np.searchsorted(stretch_starts_s, start, "right") == np.searchsorted(stretch_starts_s, end, "right")
        # A long gap is a pause, unless the strides about it are as slow.
        usual_s = pd.Series(end - start).rolling(7, center=True, min_periods=3).median().to_numpy()
        whole &= (end - start <= MAX_STRIDE_S) | (end - start <= 1.3 * usual_s)
        tables.append(pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))[whole])
    return pd.concat(tables[1:] or tables).sort_values("start_s", ignore_index=True)


def sideless_stride_table(events: pd.DataFrame, stretch_starts_s: Sequence[float]) -> pd.DataFrame:
    """For both feet's heel strikes with no sides: a stride ends at the next strike but one."""
    strikes = events[events["event"] == "HS"]
    table = stride_table(strikes.assign(side=np.resize(["left", "right"], len(strikes))), stretch_starts_s)
    return table.assign(side="unknown")


def _next(times_s: FloatArray, after_s: FloatArray) -> FloatArray:
    return np.append(times_s, np.nan)[np.searchsorted(times_s, after_s)]
