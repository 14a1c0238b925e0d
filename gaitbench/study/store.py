"""Keeping each entry's outcome in the output folder, and telling when it is stale, so that a study can resume.

An entry has its report, its `TABLES`, and its `Outcome`. The outcome is written last, and so vouches for the others.
All of them can be made again, and are read only by the code that wrote them.
"""

import hashlib
import json
import os
import re
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import escape

from gaitbench.detector.ready import READY_SPEED, is_ready, path_of
from gaitbench.errors import printable
from gaitbench.files import atomic, remove_half_written, write_text
from gaitbench.provenance import PACKAGE, code_version
from gaitbench.readers.tables import phyphox, sensor_logger
from gaitbench.recording import sees_both_legs
from gaitbench.study.entries import DIGEST_LENGTH, Entry, Settings, json_value, path_from

WORK_FOLDER = ".gaitbench-study"
REPORTS_FOLDER = "reports"
TABLES = ("strikes", "strides", "bouts")
# Unicode's isolates keep a name that is written from right to left from turning the text about it.
_SUBJECT = re.compile("\u2068[^\u2068\u2069]*\u2069")
_REPORT_NAME = re.compile(rf"(.*-)?[0-9a-f]{{{DIGEST_LENGTH}}}\.html")

REPORT_FOLDER = PACKAGE / "gait" / "report"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What came of analysing an entry, and what went into it.

    Attributes:
        recipe: See `recipe_of`.
        stamps: See `stamps_of`.
        hashes: See `hashes_of`.
        failures: Why each of its files that could not be used failed, by the file.
        analyses: Each analysis's `recording`, `files`, `notes`, `flags`, and `joining.stored_coverage`. A pair has one
            analysis, or two if its clocks show that it was not worn together.
        simulated_detector: Whether the detector knows only simulated gait.
        table_hashes: The SHA-256 of each stored table, by which a damaged one is known.
    """

    recipe: dict[str, Any]
    stamps: dict[str, list[int]]
    hashes: dict[str, str]
    failures: dict[str, str]
    analyses: list[dict[str, Any]]
    simulated_detector: bool = False
    table_hashes: dict[str, str] = field(default_factory=dict)


def subject_in_report(entry: Entry) -> str:
    """The subject's name, marked so that `Store.name_subject` finds it again."""
    return f"\u2068{printable(entry.subject)}\u2069"


@dataclass(frozen=True)
class Store:
    """The outcomes in the output folder `out`."""

    out: Path

    @property
    def work_folder(self) -> Path:
        """The hidden folder that holds all but the tables, the page and the reports."""
        return self.out / WORK_FOLDER

    def report_link(self, entry: Entry) -> str:
        """The path of an entry's report, from the output folder."""
        return f"{REPORTS_FOLDER}/{entry.id}.html"

    def outcome(self, entry: Entry) -> Outcome | None:
        """Return an entry's outcome, or None if it has none, or if any of its files is missing or damaged."""
        try:
            outcome = Outcome(**json.loads(self._outcome_path(entry).read_text(encoding="utf-8")))
            if outcome.analyses:
                (self.out / self.report_link(entry)).stat()
                if outcome.table_hashes != self._table_hashes(entry):
                    return None
        except (OSError, ValueError, TypeError):
            return None
        return outcome

    def table(self, entry: Entry, name: str) -> pd.DataFrame:
        """Return one of the `TABLES` of an entry that has analyses."""
        return pd.read_parquet(self._table_path(entry, name))

    def save(self, entry: Entry, outcome: Outcome, tables: dict[str, pd.DataFrame], report: str) -> None:
        """Replace all that is kept of an entry."""
        self._outcome_path(entry).unlink(missing_ok=True)
        for name in TABLES:
            with atomic(self._table_path(entry, name)) as temporary:
                tables[name].to_parquet(temporary, index=False)
        write_text(self.out / self.report_link(entry), report)
        self.save_outcome(entry, replace(outcome, table_hashes=self._table_hashes(entry)))

    def save_outcome(self, entry: Entry, outcome: Outcome) -> None:
        """Replace an entry's outcome alone."""
        write_text(self._outcome_path(entry), json.dumps(asdict(outcome)))

    def name_subject(self, entry: Entry) -> None:
        """Bring the name in an entry's report up to date, so that a new name needs no new analysis."""
        path = self.out / self.report_link(entry)
        report = path.read_text(encoding="utf-8", errors="replace")
        renamed = _SUBJECT.sub(lambda earlier: str(escape(subject_in_report(entry))), report)
        if renamed != report:
            write_text(path, renamed)

    def keep_only(self, entries: Collection[Entry]) -> None:
        """Remove what is kept of any other entry, such as that of someone who left the study, and half-made files."""
        ids = {entry.id for entry in entries}
        for path in list(self.work_folder.glob("outcomes/*")):
            if path.name.partition(".")[0] not in ids:
                path.unlink(missing_ok=True)
        for path in list((self.out / REPORTS_FOLDER).glob("*.html")):
            if path.stem not in ids and _REPORT_NAME.fullmatch(path.name) and b"Made by gaitbench" in path.read_bytes():
                path.unlink()
        for folder in (self.out, self.out / REPORTS_FOLDER):
            remove_half_written(folder)

    def _table_hashes(self, entry: Entry) -> dict[str, str]:
        return {name: file_hash(self._table_path(entry, name)) for name in TABLES}

    def _outcome_path(self, entry: Entry) -> Path:
        return self.work_folder / "outcomes" / f"{entry.id}.json"

    def _table_path(self, entry: Entry, name: str) -> Path:
        return self.work_folder / "outcomes" / f"{entry.id}.{name}.parquet"


def models_for(site: str, settings: Settings) -> dict[str, str]:
    """The name or path of the `detector` for a site, and at the waist that of the `speed_model`."""
    models = {"detector": settings.detector or site}
    if sees_both_legs(site):
        models["speed_model"] = settings.speed_model or READY_SPEED
    return models


def model_hashes(site: str, settings: Settings) -> dict[str, str]:
    """The SHA-256 of each of `models_for`."""
    return {role: file_hash(path_of(name)) for role, name in models_for(site, settings).items()}


def recipe_of(entry: Entry, settings: Settings, hashes: dict[str, str]) -> dict[str, Any]:
    """All that decides an entry's outcome, apart from what its files hold. `hashes` are its site's `model_hashes`."""
    sensors = []
    for sensor in entry.sensors:
        given = asdict(sensor.options)
        if sensor.options.gyroscope:
            given["gyroscope"] = path_from(entry.folder, sensor.options.gyroscope)
        given |= {"side": sensor.side, "height_m": sensor.height_m, "above_ankle_m": sensor.above_ankle_m}
        sensors.append({name: json_value(value) for name, value in given.items() if value is not None})
    return {
        "code": code_version(),
        "report": _report_hashes(),
        **hashes,
        "ready": [is_ready(name) for name in models_for(entry.site, settings).values()],
        "bout_rule": settings.bout_rule,
        "synchronised": settings.synchronised and len(sensors) > 1,
        "simulated": entry.simulated,
        "sensors": sensors,
    }


def stamps_of(entry: Entry) -> dict[str, list[int]]:
    """Each input's size and times. While they are the same, it need not be read to know that it is unchanged."""
    stamps = {}
    for path in _inputs_of(entry):
        status = path.stat()
        # A copy can keep the time of the last write, but not that of the last change.
        stamps[path_from(entry.folder, path)] = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    return stamps


def hashes_of(entry: Entry) -> dict[str, str]:
    """Each input's SHA-256."""
    return {path_from(entry.folder, path): file_hash(path) for path in _inputs_of(entry)}


def file_hash(path: Path) -> str:
    """A file's SHA-256, as `sha256sum` prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def place_hash(folder: Path) -> str:
    """The SHA-256 of a folder's path, by which a study knows its folder again without saying where that lies."""
    return hashlib.sha256(os.fsencode(folder)).hexdigest()


def _inputs_of(entry: Entry) -> list[Path]:
    """Every file that reading the entry may open: those named, those in a named folder, and apps' files beside them."""
    named = [path for sensor in entry.sensors for path in (sensor.path, sensor.options.gyroscope) if path]
    paths = []
    for path in named:
        if path.is_dir():
            paths += sorted(inner for inner in path.rglob("*") if not inner.name.startswith("."))
        else:
            paths.append(path)
            paths.append(path.parent / sensor_logger.METADATA_FILE)
            paths.append(path.parent / phyphox.META_FOLDER / phyphox.TIMES_FILE)
    return [path for path in dict.fromkeys(paths) if path.is_file()]


@cache
def _report_hashes() -> dict[str, str]:
    """The files that shape a stored report but are not code, such as its template and its typical errors."""
    paths = [*REPORT_FOLDER.glob("*.json"), *REPORT_FOLDER.glob("templates/*")]
    return {path.name: file_hash(path) for path in sorted(paths)}
