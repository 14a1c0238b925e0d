"""Gathering the entries' rows into days.csv and bouts.csv."""

from collections.abc import Iterator, Sequence

import pandas as pd

from gaitbench.gait.days import is_valid
from gaitbench.study.entry_tables import empty_table
from gaitbench.study.overlaps import Analysed
from gaitbench.study.store import Store

LABELS = ("site", "group", "condition", "trial")  # These follow `recording`, and `subject` comes first.
PERSON = ["subject", "site"]  # The sites' measures have different errors, so they are never averaged together.
DATE_LENGTH = len("2026-06-01")


def rows_of(name: str, analyses: Sequence[Analysed], store: Store) -> Iterator[pd.DataFrame]:
    """Yield the rows of `days` or `bouts` for one analysis after another. With none, yield the columns alone."""
    for analysis in analyses:
        entry = analysis.entry
        table = store.table(entry, name)
        labels = {label: getattr(entry, label) for label in LABELS}
        yield _labelled(table[table["recording"] == analysis.recording], entry.subject, labels)
    if not analyses:
        yield _labelled(empty_table(name), "", dict.fromkeys(LABELS, ""))


def days_table(analyses: Sequence[Analysed], store: Store, valid_hours: float) -> pd.DataFrame:
    """Return a row for each day of each recording. It is `valid` by the wear of all the person's rows of its date."""
    days = pd.concat(rows_of("days", analyses, store), ignore_index=True)
    days["date"] = days["start_time"].str[:DATE_LENGTH]
    days["valid"] = is_valid(days["wear_s"].groupby(day_numbers(days)).transform("sum"), valid_hours)
    return days


def day_numbers(days: pd.DataFrame) -> pd.Series:
    """A number for each row, which the rows of one person and date share. A row with no date is a day of its own."""
    dates = days["date"].where(days["date"] != "", days.index.astype(str))
    return days.groupby([*PERSON, dates], sort=False).ngroup()


def _labelled(table: pd.DataFrame, subject: str, labels: dict[str, str]) -> pd.DataFrame:
    table = table.assign(**labels)
    table.insert(0, "subject", subject)
    return table
