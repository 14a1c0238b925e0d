"""Folders of simulated people, and reading what a study makes of them."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd

from gaitbench.datasets.example import signal_csv
from gaitbench.study.analyse import account_of, tables_of
from gaitbench.study.entries import Entry, Settings
from gaitbench.study.joining import Analysed, join
from gaitbench.study.results import gather
from gaitbench.study.tables import bout_rows, stride_rows
from tests.support.walks import simulated_feet

TABLES = ("days.csv", "bouts.csv", "people.csv", "problems.csv", "notes.csv")


def foot_walk(side="left"):
    """The text of 15 s from one foot, in which there are 32 steps."""
    return signal_csv(next(walk for walk in simulated_feet() if walk.side == side))


def folder_of(parent, files):
    """Write {path: text} into a new folder called cohort, and return that."""
    folder = parent / "cohort"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def table(out, name):
    return pd.read_csv(out / f"{name}.csv", dtype={"subject": str})


def gathered(recordings, **settings):
    """The `days` and `people`, and the first person's `bouts` and `strides`, of (subject, condition, analysis)."""
    stored = {}
    analyses = []
    for number, (subject, condition, analysis) in enumerate(recordings):
        name = str(number)
        stored[name] = tables_of(analysis, name)
        entry = Entry(folder=Path(), sensors=(None,), subject=subject, site="waist", condition=condition, trial=name)
        analyses.append(Analysed(entry, **account_of(analysis, [name])))
    store = SimpleNamespace(table=lambda entry, name: stored[entry.trial][name].copy())
    tables = gather([analysis.entry for analysis in analyses], analyses, Settings(**settings), store)
    first = join(tables.groups[0], store)
    return SimpleNamespace(days=tables.days, people=tables.people, bouts=bout_rows(first), strides=stride_rows(first))
