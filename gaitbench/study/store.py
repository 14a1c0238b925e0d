"""Keeping each entry's outcome in the output folder, so that a study can resume.

An entry has its report, its `TABLES`, and its `Outcome`. The outcome is written last, and so vouches for the others.
All of them can be made again, and are read only by the code that wrote them.
"""

import hashlib
import json
import re
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
from markupsafe import escape

from gaitbench.files import atomic, remove_half_written, write_text
from gaitbench.printable import printable
from gaitbench.study.entries import DIGEST_LENGTH, Entry

WORK_FOLDER = ".gaitbench-study"
REPORTS_FOLDER = "reports"
TABLES = ("strikes", "strides", "bouts")
# Unicode's isolates keep a name that is written from right to left from turning the text about it.
_SUBJECT = re.compile("\u2068[^\u2068\u2069]*\u2069")
_REPORT_NAME = re.compile(rf"(.*-)?[0-9a-f]{{{DIGEST_LENGTH}}}\.html")


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What came of analysing an entry, and what went into it.

    Attributes:
        recipe: See `fingerprints.recipe_of`.
        stamps: See `fingerprints.stamps_of`.
        hashes: See `fingerprints.hashes_of`.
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
        return {name: hashlib.sha256(self._table_path(entry, name).read_bytes()).hexdigest() for name in TABLES}

    def _outcome_path(self, entry: Entry) -> Path:
        return self.work_folder / "outcomes" / f"{entry.id}.json"

    def _table_path(self, entry: Entry, name: str) -> Path:
        return self.work_folder / "outcomes" / f"{entry.id}.{name}.parquet"
