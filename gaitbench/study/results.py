"""Gathering every entry's outcome into the study's tables, and writing them."""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.study import outputs
from gaitbench.study.analyse import Ended
from gaitbench.study.days import days_table, rows_of
from gaitbench.study.entries import Problem
from gaitbench.study.overlaps import Analysed, without_copies
from gaitbench.study.page import study_page
from gaitbench.study.people import people_table
from gaitbench.study.settings import Settings
from gaitbench.study.store import Store


@dataclass(frozen=True, kw_only=True)
class Study:
    """A finished study. docs/columns.md defines the columns.

    Attributes:
        out: The folder that it was written to.
        people: A row for each person and site.
        days: A row for each day of each recording.
        problems: A row for each file that failed or was skipped.
        n_analysed: How many recordings this run analysed. A left and a right sensor are one recording.
        n_kept: How many were unchanged since an earlier run.
    """

    out: Path
    people: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    problems: pd.DataFrame = field(repr=False)
    n_analysed: int
    n_kept: int


def write_results(
    ended: Sequence[Ended], problems: Sequence[Problem], settings: Settings, store: Store, methods: dict[str, Any]
) -> Study:
    """Write the tables, the page and study.json, whose content is `methods`."""
    analyses, copies = without_copies(ended)
    days = days_table(analyses, store, settings.valid_hours)
    people = people_table([end.entry for end in ended], analyses, days)
    problem_rows = [astuple(problem) for problem in (*problems, *copies)]
    problems_table = pd.DataFrame(problem_rows, columns=[column.name for column in fields(Problem)])
    contents = {
        "days.csv": outputs.csv_parts([days]),
        "bouts.csv": outputs.csv_parts(rows_of("bouts", analyses, store)),
        "people.csv": outputs.csv_parts([people]),
        "problems.csv": outputs.csv_parts([problems_table]),
        "notes.csv": outputs.csv_parts([_notes_table(analyses)]),
        outputs.METHODS_FILE: [json.dumps(methods, indent=1), "\n"],
        "index.html": [study_page(people, problems_table, analyses, store, methods)],
    }
    outputs.write_together(store.out, contents)
    n_kept = sum(end.kept for end in ended)
    n_analysed = sum(bool(end.outcome.analyses) for end in ended) - n_kept
    return Study(out=store.out, people=people, days=days, problems=problems_table, n_analysed=n_analysed, n_kept=n_kept)


def _notes_table(analyses: Sequence[Analysed]) -> pd.DataFrame:
    """A row for each flag, which casts doubt, and for each note of what was assumed."""
    rows = []
    for analysis in analyses:
        for kind, texts in (("flag", analysis.flags), ("note", analysis.notes)):
            rows += [(analysis.entry.subject, analysis.recording, kind, text) for text in texts]
    return pd.DataFrame(rows, columns=["subject", "recording", "kind", "text"])
