"""The manifest, `recordings.csv`, which has a row for each recording of a user's dataset.

docs/files.md describes its columns.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.labels.small_table import SIDE_SPELLINGS, SmallTable, read_small_table
from gaitbench.readers.options import Options
from gaitbench.recording import FloatArray, sees_both_legs

# The newest version of the manifest that can be read. A manifest with no `format` column is version 1.
FORMAT = 1
FILE_NAMES = ("recordings.csv", "recordings.tsv", "recordings.txt", "recordings.xlsx")

REQUIRED_COLUMNS = ("file", "subject", "site")
NUMBER_COLUMNS = ("format", "rate_hz", "mass_kg", "start_s", "end_s", "height_m", "above_ankle_m", "speed_mps")
TEXT_COLUMNS = (
    "group",
    "condition",
    "trial",
    "events",
    "lengths",
    "reference",
    "force_unit",
    "simulated",
    "circular",
    "rest",
    "events_clock",
)
# Each gives the reader's option of the same name.
OPTION_COLUMNS = tuple(
    option.name
    for option in fields(Options)
    if option.name not in NUMBER_COLUMNS and "study_only" not in option.metadata
)
# These each name a column of the signal file. A waist row gives them with _left and _right.
_REFERENCE_SIGNALS = ("force", "force_ap", "force_ml", "heel_switch", "toe_switch")
REFERENCE_COLUMNS = tuple(f"{name}{suffix}" for name in _REFERENCE_SIGNALS for suffix in ("", "_left", "_right"))

_CLOCK_SPELLINGS = {"start": "start", "signal": "signal", "": ""}
_YES_NO_SPELLINGS = {"": "no", "no": "no", "false": "no", "0": "no", "yes": "yes", "true": "yes", "1": "yes"}

_SECONDS = r"\d+(?:[.,]\d+)?"
_DASH = "[-–—−]"
_REST = re.compile(
    r"(?:(?P<name>[^\W\d][^:,]*?)[\s:]+)??"  # A name starts with a letter.
    rf"(?:all|(?P<start>{_SECONDS})\s*s?\s*(?:{_DASH}|to)\s*(?P<end>{_SECONDS})\s*s?)",
    re.IGNORECASE,
)
# Only this much of one stretch of rest is looked at, which bounds the time that the pattern can take.
LONGEST_REST_TEXT = 200
# A subject's name that a spreadsheet would take for a number: 144, +144, 144.00, 144,0 or 1.44e+02.
_NUMERIC_NAME = re.compile(r"\+?\d{1,30}([.,]\d{0,30})?(e\+\d\d?)?", re.ASCII)


@dataclass(frozen=True, kw_only=True)
class ManifestRow:
    """One recording, as the manifest describes it.

    Attributes:
        line: The row's line in the manifest, for messages.
        file: The signal file's path from the manifest's folder, with forward slashes.
        subject: Who wore the sensor.
        site: Where it was worn, in lower case.
        side: "left", "right" or "unknown". It is always "unknown" at a site that sees both legs.
        text: The cell of each column of text. It is empty where the manifest has no such column.
        numbers: The value of each of `NUMBER_COLUMNS`, or None for a blank.
        options: How to read the signal file.
        rest_s: For each kind of rest, its stretches as (start, end) on the row's clock. `all` is from -inf to inf.
    """

    line: int
    file: str
    subject: str
    site: str
    side: str
    text: dict[str, str]
    numbers: dict[str, float | None]
    options: Options
    rest_s: dict[str, list[tuple[float, float]]]


def manifest_in(folder: Path) -> Path | None:
    """Return the path of a folder's manifest, or None if it has none. A path to a file is taken as the manifest."""
    if folder.is_file():
        return folder
    found = [path for path in folder.glob("[Rr]*") if path.name.casefold() in FILE_NAMES and path.is_file()]
    return min(found, key=lambda path: (FILE_NAMES.index(path.name.casefold()), not path.name.islower()), default=None)


def find_manifest(folder: Path) -> Path:
    """Return the `manifest_in` a folder, or raise an InputError."""
    if path := manifest_in(folder):
        return path
    raise InputError(f"{folder}: has no recordings.csv. `gaitbench example DIR` writes a folder to copy from.")


def read_manifest(
    path: Path, *, more_columns: Sequence[str] = (), default_site: str = "", for_study: bool = False
) -> list[ManifestRow]:
    """Read and check a manifest, without opening the files that it lists.

    Args:
        path: The manifest.
        more_columns: Further headings, whose cells are put in each row's `text`.
        default_site: The site of a row that gives none. With it, the manifest needs no such column.
        for_study: A study's rows may leave their axes to the detector, and it looks for duplicates itself.

    Raises:
        InputError: A cell is missing or cannot be understood, two rows list one sensor, or one person has two
            spellings. The message names the manifest.
    """
    with about(path), reading(path, "Save it as CSV with a header such as file,subject,site,side,events."):
        required = [name for name in REQUIRED_COLUMNS if name != "site" or not default_site]
        others = ("site", "side", *TEXT_COLUMNS, *NUMBER_COLUMNS, *OPTION_COLUMNS, *REFERENCE_COLUMNS, *more_columns)
        table = read_small_table(path, required, [name for name in others if name not in required])
        if not table.lines:
            raise InputError("lists no recordings. Add a row for each file.")
        number_columns = _number_columns(table)
        text_columns = _text_columns(table) | {name: table.text(name) for name in more_columns}
        text_columns["site"] = [cell or default_site for cell in text_columns["site"]]
        sides = table.choice("side", SIDE_SPELLINGS | {"both": "unknown"})

        rows = []
        for index, line in enumerate(table.lines):
            text = {name: cells[index] for name, cells in text_columns.items()}
            numbers = {name: _number_or_none(values[index]) for name, values in number_columns.items()}
            rows.append(_row(path.parent, line, sides[index], text, numbers))
        if not for_study:
            _refuse_auto_axes(rows)
            refuse_duplicate_rows(path.parent, rows)
        _refuse_two_spellings(rows)
        return rows


def with_forward_slashes(path: str) -> str:
    """Make a path from a manifest that was written on Windows work on any system."""
    return path.replace("\\", "/")


def _number_columns(table: SmallTable) -> dict[str, FloatArray]:
    columns = {name: table.numbers(name, beside=NUMBER_COLUMNS) for name in NUMBER_COLUMNS}
    version = np.nanmax(columns["format"], initial=FORMAT)
    if version > FORMAT:
        raise InputError(f"has format {version:g}, and this version reads {FORMAT}. Upgrade gaitbench.")
    return columns


def _text_columns(table: SmallTable) -> dict[str, list[str]]:
    """Every column of text, with one spelling for each name and each choice."""
    names = (*REQUIRED_COLUMNS, *TEXT_COLUMNS, *OPTION_COLUMNS, *REFERENCE_COLUMNS)
    columns = {name: table.text(name) for name in names}
    # macOS stores an accent as a separate character, which must not make a second person or group.
    for name in ("subject", "group", "condition", "trial"):
        columns[name] = [normalize("NFC", cell) for cell in columns[name]]
    columns["simulated"] = table.choice("simulated", _YES_NO_SPELLINGS)
    columns["circular"] = table.choice("circular", _YES_NO_SPELLINGS)
    # Here a blank is not "no". It leaves the sign to the file's format.
    columns["invert_acc"] = table.choice("invert_acc", _YES_NO_SPELLINGS | {"": ""})
    columns["events_clock"] = table.choice("events_clock", _CLOCK_SPELLINGS)
    return columns


def _number_or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _row(folder: Path, line: int, side: str, text: dict[str, str], numbers: dict[str, float | None]) -> ManifestRow:
    for name in REQUIRED_COLUMNS:
        if not text[name]:
            raise InputError(f"row {line} has no {name}. Fill it in.")
    site = normalise_heading(text["site"])
    return ManifestRow(
        line=line,
        file=with_forward_slashes(text["file"]),
        subject=text["subject"],
        site=site,
        side="unknown" if sees_both_legs(site) else side,
        text=text,
        numbers=numbers,
        options=_reading_options(folder, text, numbers["rate_hz"]),
        rest_s=_parse_rest(text["rest"], line),
    )


def _reading_options(folder: Path, text: dict[str, str], rate_hz: float | None) -> Options:
    given: dict[str, Any] = {name: text[name] for name in OPTION_COLUMNS if text[name]}
    if text["gyroscope"]:
        given["gyroscope"] = folder / with_forward_slashes(text["gyroscope"])
    if text["invert_acc"]:
        given["invert_acc"] = text["invert_acc"] == "yes"
    return Options(rate_hz=rate_hz, **given)


def _parse_rest(cell: str, line: int) -> dict[str, list[tuple[float, float]]]:
    """The stretches in a cell of the `rest` column, by name. A stretch with no name is called rest.

    >>> _parse_rest("Sitting 10-70; 120 to 180", line=2)
    {'sitting': [(10.0, 70.0)], 'rest': [(120.0, 180.0)]}
    """
    rest_s: dict[str, list[tuple[float, float]]] = {}
    for part in cell.split(";"):
        text = part.strip()
        if not text:
            continue
        stretch = _parse_stretch(text)
        if stretch is None:
            raise InputError(
                f"row {line}: rest has {text[:40]!r}. Give seconds, as in `sitting 10-70; 120-180`, or all."
            )
        name, start_s, end_s = stretch
        rest_s.setdefault(name, []).append((start_s, end_s))
    return rest_s


def _parse_stretch(text: str) -> tuple[str, float, float] | None:
    """The name, start and end of `sitting 10-70` or `lying all`, or None if the text is no stretch."""
    match = _REST.fullmatch(text[:LONGEST_REST_TEXT])
    if not match:
        return None
    name = match["name"] or "rest"
    if re.search(rf"\d\s*{_DASH}\s*\d", name):
        return None  # In `sitting 1-2 4-5` a semicolon is missing, and `sitting 1-2` is no name.
    name = " ".join(normalize("NFC", name).casefold().split())
    if not match["start"]:
        return name, -np.inf, np.inf
    start_s = float(match["start"].replace(",", "."))
    end_s = float(match["end"].replace(",", "."))
    if start_s >= end_s:
        return None
    return name, start_s, end_s


def _refuse_auto_axes(rows: list[ManifestRow]) -> None:
    for row in rows:
        if row.text["axes"].casefold() == "auto":
            raise InputError(
                f"row {row.line} has axes auto, but only predict and study work axes out. Say how the sensor was worn, "
                "as in ap=-z;ml=y;v=x."
            )


def refuse_duplicate_rows(folder: Path, rows: list[ManifestRow]) -> None:
    """One file may be listed twice only for different sensors in it, or for different periods of wear."""
    line_of_sensor: dict[object, int] = {}
    for row in rows:
        options = row.options
        path = os.path.realpath(folder / row.file)
        sensor = (path, options.sensor, options.columns, options.sheet, options.start, options.end)
        if sensor in line_of_sensor:
            raise InputError(
                f"rows {line_of_sensor[sensor]} and {row.line} are duplicates: both list {row.file}. Delete one."
            )
        line_of_sensor[sensor] = row.line


def _refuse_two_spellings(rows: list[ManifestRow]) -> None:
    """One person under two spellings could be both trained on and tested on."""
    first_spellings: dict[str | Decimal, str] = {}
    for row in rows:
        first_spelling = first_spellings.setdefault(_identity(row.subject), row.subject)
        if first_spelling != row.subject:
            raise InputError(
                f"subjects {first_spelling!r} and {row.subject!r} look like one person. Spell each person one way."
            )


def _identity(subject: str) -> str | Decimal:
    """The part of a name that a spreadsheet does not change: 144, 0144, 144.00 and 1.44E+02 all give the same."""
    text = normalize("NFKC", subject).casefold()
    text = "".join(text.split())
    text = text.lstrip("'")  # A spreadsheet puts this before a number that is to stay text.
    if _NUMERIC_NAME.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return text.lstrip("0")
