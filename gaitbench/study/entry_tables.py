"""One analysis's rows of days.csv and bouts.csv. They have the same columns whatever the file was like."""

from datetime import UTC, datetime
from functools import cache

import numpy as np
import pandas as pd

from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.bouts import regular_strides
from gaitbench.gait.days import COUNTS
from gaitbench.gait.measures import gait_measures
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.tables import GaitTables
from gaitbench.recording import Recording

# Short bouts are mostly slow steps about the home, so speed and cadence are also given for bouts longer than these.
LONG_BOUTS_S = (10, 30)
TEXT_COLUMNS = ("start_time", "end_time", "timezone", "flag", "kind", "blank_because")


def long_bout_columns(least_s: int) -> tuple[str, str, str]:
    """The names of the speed, the cadence and the number of strides in bouts of over `least_s`.

    >>> long_bout_columns(10)
    ('speed_over_10s_mps', 'cadence_over_10s_spm', 'strides_over_10s')
    """
    return f"speed_over_{least_s}s_mps", f"cadence_over_{least_s}s_spm", f"strides_over_{least_s}s"


def tables_of(analysis: GaitTables, recording: str) -> dict[str, pd.DataFrame]:
    """Return an analysis's `days` and `bouts`, each with the `recording` as its last column."""
    with_clock = _analysis_of_nothing()
    days = _with_columns(analysis.summary, with_clock.summary).join(_long_bout_measures(analysis))
    bouts = _with_columns(analysis.bouts, with_clock.bouts)
    return {"days": days.assign(recording=recording), "bouts": bouts.assign(recording=recording)}


def empty_table(name: str) -> pd.DataFrame:
    """Return `days` or `bouts` with no rows."""
    return tables_of(_analysis_of_nothing(), "")[name].iloc[:0]


@cache
def _analysis_of_nothing() -> GaitTables:
    """That of one blank second with a date and time, which has every column that an analysis can have."""
    recording = Recording(signals=np.zeros((1, 6)), rate_hz=1, started=datetime.fromtimestamp(0, UTC))
    events = pd.DataFrame(columns=["time_s", "event", "side"]).astype({"time_s": float})
    sensor = SensorEvents(recording=recording, events=events, stretches=[(0, 1)])
    return analyse_events([sensor], EventSource(name="", site="waist"))


def _with_columns(table: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=model.columns, fill_value="")  # Only the clock's columns can be missing.
    types = dict.fromkeys(COUNTS, "Int64") | dict.fromkeys(TEXT_COLUMNS, "str")
    return table.astype({name: kind for name, kind in types.items() if name in table})


def _long_bout_measures(analysis: GaitTables) -> pd.DataFrame:
    days = analysis.summary.index
    strides = regular_strides(analysis.strides, analysis.bouts)
    bout_lengths_s = analysis.bouts["walking_s"].to_numpy(float)[strides["bout"]]
    table = pd.DataFrame(index=days)
    for least_s in LONG_BOUTS_S:
        in_long_bouts = strides[bout_lengths_s > least_s]
        day_of_stride = analysis.coverage.days_of(in_long_bouts["start_s"])
        measures = gait_measures(in_long_bouts, day_of_stride)
        speed, cadence, n_strides = long_bout_columns(least_s)
        table[speed] = measures["speed_mps"]
        table[cadence] = measures["cadence_spm"]
        counts = pd.Series(np.bincount(day_of_stride, minlength=len(days)), days, "Int64")
        table[n_strides] = counts.where(analysis.summary["steps"].notna())
    return table
