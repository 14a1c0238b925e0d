"""Event files. Their columns are `time_s,event,side`, and also `recording` where one file covers several."""

from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.labels.small_table import SIDE_SPELLINGS, SmallTable, read_small_table
from gaitbench.readers.timestamps import Calendar, is_clock_text, stamp_seconds
from gaitbench.recording import EVENTS, FloatArray

EVENT_SPELLINGS = {event.lower(): event for event in EVENTS} | {
    "heel_strike": "HS",
    "ic": "HS",
    "initial_contact": "HS",
    "toe_off": "TO",
    "fc": "TO",
    "final_contact": "TO",
}
REQUIRED_COLUMNS = ("time_s", "event")
OPTIONAL_COLUMNS = ("side", "recording")


def read_events(path: Path) -> pd.DataFrame:
    """Read an event file, as text or as a workbook.

    Returns:
        A row for each event, in the file's order: `time_s` in seconds, `event` (one of `EVENTS`), `side` (left, right
        or unknown), and `recording` if the file has that column.

    Raises:
        InputError: A column is missing, or a cell cannot be understood. The message names the file and the row.
    """
    with about(path), reading(path, "Save it as CSV with the header time_s,event,side."):
        return _parse_events(read_small_table(path, REQUIRED_COLUMNS, OPTIONAL_COLUMNS))


def checked_events(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Hold a caller's table to the rules of an event file, and return it as `read_events` would.

    >>> checked_events(pd.DataFrame({"time_s": [0.5], "event": ["Heel strike"]}), "reference")
       time_s event     side
    0     0.5    HS  unknown
    """
    with about(name):
        for column in REQUIRED_COLUMNS:
            if column not in table:
                raise InputError(f"has no {column} column. It needs time_s and event, and may have side and recording.")
        cells = {}
        for column in REQUIRED_COLUMNS + OPTIONAL_COLUMNS:
            if column in table:
                cells[column] = ["" if pd.isna(value) else str(value) for value in table[column]]
        lines = list(range(1, len(table) + 1))
        return _parse_events(SmallTable(lines, cells))


def _parse_events(table: SmallTable) -> pd.DataFrame:
    events = pd.DataFrame(
        {
            "time_s": _times_s(table),
            "event": pd.array(table.choice("event", EVENT_SPELLINGS), str),
            "side": pd.array(table.choice("side", SIDE_SPELLINGS), str),
        }
    )
    if "recording" not in table.cells:
        return events
    return events.assign(recording=[recording_name(cell) for cell in table.cells["recording"]])


def _times_s(table: SmallTable) -> FloatArray:
    """The events' times. They may be dates and times, to go with a signal file that has such stamps."""
    cells = table.text("time_s")
    if cells and is_clock_text(cells[0]):
        calendar = Calendar(cells[0], None)
        times_s = calendar.seconds(stamp_seconds(cells, table.lines, "time_s"))
    else:
        times_s = table.numbers("time_s")
    if not np.isfinite(times_s).all():
        line = table.lines[np.isnan(times_s).argmax()]
        raise InputError(f"row {line} has no time_s. Fill it in or delete the row.")
    return times_s


def recording_name(text: str) -> str:
    """Give one spelling to names that look the same.

    macOS stores an accent apart from its letter, and a pasted space may be a non-breaking one.
    """
    return normalize("NFC", text).replace("\u00a0", " ")
