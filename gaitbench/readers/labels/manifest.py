"""`recordings.csv`: a row for each recording of a user's dataset."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.formats.cells import heading
from gaitbench.readers.labels.records import SIDE_SPELLINGS, read_records
from gaitbench.readers.options import Options
from gaitbench.recording import sees_both_legs

FORMAT = 1
NAMES = ("recordings.csv", "recordings.tsv", "recordings.txt", "recordings.xlsx")
REQUIRED = ("file", "subject", "site")
# Names of columns in the signal file. A waist row gives each with _left and _right.
SIGNAL_REFERENCES = ("force", "force_ap", "force_ml", "heel_switch", "toe_switch")
REFERENCE_COLUMNS = tuple(f"{name}{end}" for name in SIGNAL_REFERENCES for end in ("", "_left", "_right"))
READER_TEXT = (
    "date_order",
    "acc_unit",
    "gyr_unit",
    "time_unit",
    "columns",
    "time_column",
    "sensor",
    "axes",
    "sheet",
    "encoding",
)
NUMBERS = ("format", "rate_hz", "mass_kg", "start_s", "end_s")
TEXT = (
    "group",
    "condition",
    "trial",
    "events",
    "reference",
    "force_unit",
    "simulated",
    "circular",
    "rest",
    "events_clock",
    "gyroscope",
    "invert_acc",
)
CLOCKS = {"start": "start", "signal": "signal", "": ""}
TRUTH = {"": "no", "no": "no", "false": "no", "0": "no", "yes": "yes", "true": "yes", "1": "yes"}


@dataclass(frozen=True, kw_only=True)
class Row:
    line: int
    file: str
    subject: str
    site: str
    side: str
    text: dict[str, str]
    numbers: dict[str, float | None]
    options: Options
    rest: dict[str, list[tuple[float, float]]]  # seconds; `all` is from -inf to inf


def find_manifest(folder: Path) -> Path:
    found = [folder] if folder.is_file() else [folder / name for name in NAMES if (folder / name).is_file()]
    if not found:
        raise InputError(f"{folder}: has no recordings.csv. `gaitbench example DIR` writes a folder to copy from.")
    return found[0]


def read_manifest(path: Path) -> list[Row]:
    with about(path), reading(path, "Save it as CSV with a header such as file,subject,site,side,events."):
        records = read_records(path, REQUIRED, ("side", *TEXT, *NUMBERS, *READER_TEXT, *REFERENCE_COLUMNS))
        if not records.lines:
            raise InputError("lists no recordings. Add a row for each file.")
        numbers = {name: records.numbers(name, NUMBERS) for name in NUMBERS}
        # A manifest with no format column is format 1.
        if (version := np.nanmax(numbers["format"], initial=FORMAT)) > FORMAT:
            raise InputError(f"has format {version:g}, and this version reads {FORMAT}. Upgrade gaitbench.")
        text = {name: records.text(name) for name in (*REQUIRED, *TEXT, *READER_TEXT, *REFERENCE_COLUMNS)}
        # macOS stores an accent as a separate character, which must not make a second person or group.
        text |= {
            name: [normalize("NFC", cell) for cell in text[name]] for name in ("subject", "group", "condition", "trial")
        }
        text |= {name: records.choice(name, TRUTH) for name in ("simulated", "circular")}
        text["invert_acc"] = records.choice("invert_acc", TRUTH | {"": ""})
        text["events_clock"] = records.choice("events_clock", CLOCKS)
        rows = []
        for i, (line, side) in enumerate(
            zip(records.lines, records.choice("side", SIDE_SPELLINGS | {"both": "unknown"}), strict=True)
        ):
            own = {name: cells[i] for name, cells in text.items()}
            values = {name: None if np.isnan(column[i]) else float(column[i]) for name, column in numbers.items()}
            if empty := [name for name in REQUIRED if not own[name]]:
                raise InputError(f"row {line} has no {empty[0]}. Fill it in.")
            if own["axes"].casefold() == "auto":
                raise InputError(
                    f"row {line} has axes auto, but only predict works axes out. Say how the sensor was worn, "
                    "as in ap=-z;ml=y;v=x."
                )
            said: dict[str, Any] = {name: own[name] or None for name in READER_TEXT}
            options = Options(
                rate_hz=values["rate_hz"],
                gyroscope=path.parent / own["gyroscope"].replace("\\", "/") if own["gyroscope"] else None,
                invert_acc=own["invert_acc"] == "yes" if own["invert_acc"] else None,
                **said,
            )
            site = heading(own["site"])
            side = "unknown" if sees_both_legs(site) else side
            file = own["file"].replace("\\", "/")
            rows.append(
                Row(
                    line=line,
                    file=file,
                    subject=own["subject"],
                    site=site,
                    side=side,
                    text=own,
                    numbers=values,
                    options=options,
                    rest=_rest(own["rest"], line),
                )
            )
        _refuse_doubles(path, rows)
        return rows


def _rest(text: str, line: int) -> dict[str, list[tuple[float, float]]]:
    """Such as `sitting 10-70; 120-180`, or `lying all`. A stretch with no name is called rest."""
    number = r"(\d+(?:[.,]\d+)?)\s*s?"
    spans: dict[str, list[tuple[float, float]]] = {}
    for part in filter(None, map(str.strip, text.split(";"))):
        found = re.fullmatch(
            rf"(?:([^\W\d][^:,]*?)[\s:]+)??(?:all|{number}\s*(?:[-–—−]|to)\s*{number})", part[:200], re.I
        )
        times = [float(t.replace(",", ".")) for t in found.groups()[1:]] if found and found[2] else [-np.inf, np.inf]
        if not found or times[0] >= times[1] or re.search(r"\d\s*[-–—−]\s*\d", found[1] or ""):
            raise InputError(
                f"row {line}: rest has {part[:40]!r}. Give seconds, as in `sitting 10-70; 120-180`, or all."
            )
        name = " ".join(normalize("NFC", found[1] or "rest").casefold().split())
        spans.setdefault(name, []).append((times[0], times[1]))
    return spans


def _person(subject: str) -> object:
    """What is left of a name once a spreadsheet has had its way: 144, 0144, 144.00 and 1.44E+02 are one."""
    text = "".join(normalize("NFKC", subject).casefold().split()).lstrip("'")
    if re.fullmatch(r"\+?\d{1,30}([.,]\d{0,30})?(e\+\d\d?)?", text, re.ASCII):
        return Decimal(text.replace(",", "."))
    return text.lstrip("0")


def _refuse_doubles(path: Path, rows: list[Row]) -> None:
    sensors: dict[object, int] = {}
    for row in rows:
        key = (path.parent / row.file).resolve(), row.options.sensor, row.options.columns, row.options.sheet
        if sensors.setdefault(key, row.line) != row.line:
            raise InputError(f"rows {sensors[key]} and {row.line} are duplicates: both list {row.file}. Delete one.")
    # One person under two spellings could be trained on and tested on.
    spellings: dict[object, str] = {}
    for subject in (row.subject for row in rows):
        if (other := spellings.setdefault(_person(subject), subject)) != subject:
            raise InputError(f"subjects {other!r} and {subject!r} look like one person. Spell each person one way.")
