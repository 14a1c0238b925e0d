"""What the phone app phyphox says in its meta/time.csv: when the recording was started, and paused.

The sensors' own clock is the "experiment time", which stands still during a pause.
"""

import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import PurePosixPath

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup, RowBatch, StatedDate
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.formats.cells import Table, open_tables
from gaitbench.readers.numbers import decimal_mark, numbers
from gaitbench.readers.time_zones import zone_in
from gaitbench.recording import FloatArray

META_FOLDER = "meta"
TIMES_FILE = "time.csv"
TIMES_SHEET = "Metadata Time"
_HEADINGS = ("event", "experiment_time", "system_time")
_ZONE_AT_END = re.compile(r"(UTC|GMT)\S*$")


def times_among(files: Sequence[InputFile]) -> Table | None:
    """Open the meta/time.csv that belongs to an export's files, or return None if there is none."""
    first = files[0]
    if first.member:
        with zipfile.ZipFile(first.path) as archive:
            members = [name for name in archive.namelist() if PurePosixPath(name).match(f"{META_FOLDER}/{TIMES_FILE}")]
        found = [InputFile(first.path, member) for member in members]
    else:
        path = first.path.parent / META_FOLDER / TIMES_FILE
        found = [InputFile(path)] if path.is_file() else []
    return open_tables(found[0], names=_HEADINGS)[0] if found else None


def apply_pauses(groups: Sequence[ChannelGroup], times: Table | None) -> None:
    """Put each pause back into the groups' clocks, and give them their date and time, in place."""
    if times is None:
        return
    headings = [normalise_heading(cell) for cell in times.head[0]]
    rows = [dict(zip(headings, row, strict=False)) for row in times.rows()]
    starts = [row for row in rows if row.get("event", "").strip() == "START" and set(_HEADINGS) <= set(row)]
    if not starts:
        return
    cells = [row[heading].strip() for row in starts for heading in _HEADINGS[1:]]
    seconds = numbers(cells, decimal_mark(cells), [2] * len(cells), f"a time in {times.name}")
    experiment_s, unix_s = seconds.reshape(-1, 2).T
    stated_zone = _ZONE_AT_END.search(starts[0].get("system_time_text", "").strip())
    zone = zone_in(stated_zone[0]) if stated_zone else None
    origin = datetime.fromtimestamp(unix_s[0] - experiment_s[0], zone or UTC)
    # A phone's clock may be set back during a pause, but a pause cannot make time run backwards.
    paused_s = np.append(0, np.cumsum((np.diff(unix_s) - np.diff(experiment_s)).clip(min=0)))

    for group in groups:
        group.batches = _with_pauses(group.batches, experiment_s, paused_s)
        group.date = StatedDate(origin=origin, of_first_row=origin.isoformat())


def _with_pauses(batches: Iterator[RowBatch], starts_s: FloatArray, paused_s: FloatArray) -> Iterator[RowBatch]:
    """`paused_s` is the length of all the pauses before each of `starts_s`."""
    for batch in batches:
        last_start = np.searchsorted(starts_s[1:], batch.ticks, "right")
        yield batch._replace(ticks=batch.ticks + paused_s[last_start])
