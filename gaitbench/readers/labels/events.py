"""Event files: `time_s,event,side`, and `recording` where one file covers several."""

from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.clocks.timestamps import Calendar, is_clock_text, stamp_seconds
from gaitbench.readers.labels.records import SIDE_SPELLINGS, Records, read_records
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
    cells = records.text("time_s")
    if cells and is_clock_text(cells[0]):  # on the clock of a signal file that has such stamps
        times_s = Calendar(cells[0], None).seconds(stamp_seconds(cells, records.lines, "time_s"))
    else:
        times_s = records.numbers("time_s")
    if not np.isfinite(times_s).all():
        raise InputError(
            f"row {records.lines[np.isnan(times_s).argmax()]} has no time_s. Fill it in or delete the row."
        )
    events, sides = records.choice("event", EVENT_SPELLINGS), records.choice("side", SIDE_SPELLINGS)
    table = pd.DataFrame({"time_s": times_s, "event": pd.array(events, str), "side": pd.array(sides, str)})
    if "recording" not in records.cells:
        return table
    return table.assign(recording=list(map(recording_name, records.cells["recording"])))


def recording_name(text: str) -> str:
    """One spelling for what looks the same: macOS stores an accent apart, and a pasted space may not break."""
    return normalize("NFC", text).replace("\u00a0", " ")
