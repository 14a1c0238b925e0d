"""Event files: `time_s,event,side`, and `recording` where one file covers several."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.records import SIDE_SPELLINGS, Records, read_records
from gaitbench.recording import EVENTS

EVENT_SPELLINGS = {event.lower(): event for event in EVENTS} | {
    "heel_strike": "HS",
    "ic": "HS",
    "initial_contact": "HS",
    "toe_off": "TO",
    "fc": "TO",
    "final_contact": "TO",
}
REQUIRED, OPTIONAL = ("time_s", "event"), ("side", "recording")


def read_events(path: Path) -> pd.DataFrame:
    with about(path), reading(path, "Save it as CSV with the header time_s,event,side."):
        return _events(read_records(path, REQUIRED, OPTIONAL))


def checked_events(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """A caller's own table, held to the same rules as a file."""
    with about(name):
        if missing := [column for column in REQUIRED if column not in table]:
            raise InputError(f"has no {missing[0]} column. It needs time_s and event, and may have side and recording.")
        cells = {c: ["" if pd.isna(v) else str(v) for v in table[c]] for c in REQUIRED + OPTIONAL if c in table}
        return _events(Records(list(range(1, len(table) + 1)), cells))


def _events(records: Records) -> pd.DataFrame:
    times_s = records.numbers("time_s")
    if not np.isfinite(times_s).all():
        raise InputError(
            f"row {records.lines[np.isnan(times_s).argmax()]} has no time_s. Fill it in or delete the row."
        )
    events, sides = records.choice("event", EVENT_SPELLINGS), records.choice("side", SIDE_SPELLINGS)
    table = pd.DataFrame({"time_s": times_s, "event": pd.array(events, str), "side": pd.array(sides, str)})
    return table.assign(recording=records.cells["recording"]) if "recording" in records.cells else table
