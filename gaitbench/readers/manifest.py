"""`recordings.csv`: a row for each recording of a user's dataset."""

from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.records import SIDE_SPELLINGS, read_records
from gaitbench.readers.signals import Options
from gaitbench.readers.table import heading
from gaitbench.recording import sees_both_legs

FORMAT = 1
NAMES = ("recordings.csv", "recordings.tsv", "recordings.txt", "recordings.xlsx")
REQUIRED = ("file", "subject", "site")
# Names of columns in the signal file. A waist row gives each with _left and _right.
SIGNAL_REFERENCES = ("force", "force_ap", "force_ml", "heel_switch", "toe_switch")
REFERENCE_COLUMNS = tuple(f"{name}{end}" for name in SIGNAL_REFERENCES for end in ("", "_left", "_right"))
READER_TEXT = ("acc_unit", "gyr_unit", "time_unit", "columns", "time_column", "sensor", "axes", "sheet", "encoding")
NUMBERS = ("format", "rate_hz", "mass_kg", "start_s", "end_s")
TEXT = ("group", "condition", "trial", "events", "reference", "force_unit", "simulated", "circular")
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
        numbers = {name: records.numbers(name) for name in NUMBERS}
        # A manifest with no format column is format 1.
        if (version := np.nanmax(numbers["format"], initial=FORMAT)) > FORMAT:
            raise InputError(f"has format {version:g}, and this version reads {FORMAT}. Upgrade gaitbench.")
        text = {name: records.text(name) for name in (*REQUIRED, *TEXT, *READER_TEXT, *REFERENCE_COLUMNS)}
        # macOS stores an accent as a separate character, which must not make a second person or group.
        text |= {
            name: [normalize("NFC", cell) for cell in text[name]] for name in ("subject", "group", "condition", "trial")
        }
        text |= {name: records.choice(name, TRUTH) for name in ("simulated", "circular")}
        rows = []
        for i, (line, side) in enumerate(
            zip(records.lines, records.choice("side", SIDE_SPELLINGS | {"both": "unknown"}), strict=True)
        ):
            own = {name: cells[i] for name, cells in text.items()}
            values = {name: None if np.isnan(column[i]) else float(column[i]) for name, column in numbers.items()}
            if empty := [name for name in REQUIRED if not own[name]]:
                raise InputError(f"row {line} has no {empty[0]}. Fill it in.")
            options = Options(rate_hz=values["rate_hz"], **{name: own[name] or None for name in READER_TEXT})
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
                )
            )
        _refuse_doubles(path, rows)
        return rows


def _refuse_doubles(path: Path, rows: list[Row]) -> None:
    sensors: dict[object, int] = {}
    for row in rows:
        key = (path.parent / row.file).resolve(), row.options.sensor, row.options.columns, row.options.sheet
        if sensors.setdefault(key, row.line) != row.line:
            raise InputError(f"rows {sensors[key]} and {row.line} are duplicates: both list {row.file}. Delete one.")
    # One person under two spellings could be trained on and tested on.
    spellings: dict[str, str] = {}
    for subject in (row.subject for row in rows):
        if (
            other := spellings.setdefault("".join(normalize("NFKC", subject).casefold().split()).lstrip("0"), subject)
        ) != subject:
            raise InputError(f"subjects {other!r} and {subject!r} look like one person. Spell each person one way.")
