"""Folders of simulated people, and reading what a study makes of them."""

import pandas as pd

from gaitbench.datasets.example import signal_csv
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
