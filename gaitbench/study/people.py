"""people.csv: each person's means over their valid days."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from gaitbench.study.days import PERSON, day_numbers
from gaitbench.study.entries import Entry
from gaitbench.study.entry_tables import LONG_BOUTS_S, long_bout_columns
from gaitbench.study.overlaps import Analysed

TOTALS = ("wear_s", "steps", "bouts", "walking_s")  # A date's rows add up to these.
MEASURE_ENDINGS = ("_mean_s", "_mean_m", "_pct", "_spm", "_mps")  # Its rows' measures are averaged, by their strides.


def people_table(entries: Sequence[Entry], analyses: Sequence[Analysed], days: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each person and site, also where every file failed. Each valid day weighs the same."""
    people = _counts_of_files(entries, analyses)
    by_day = _one_row_a_day(days)
    of_person = by_day.groupby(PERSON)
    people["days"] = of_person.size().reindex(people.index, fill_value=0)
    people["valid_days"] = of_person["valid"].sum().reindex(people.index, fill_value=0).astype(int)
    people["flagged_bouts_pct"] = 100 * of_person["flagged_bouts"].sum() / of_person["bouts"].sum()
    valid_days = by_day[by_day["valid"]].drop(columns=["valid", "flagged_bouts"])
    return people.join(valid_days.groupby(PERSON).mean()).reset_index()


def _counts_of_files(entries: Sequence[Entry], analyses: Sequence[Analysed]) -> pd.DataFrame:
    group_of = {entry.subject: entry.group for entry in entries}
    simulated = {entry.subject for entry in entries if entry.simulated}
    n_listed: Counter[tuple[str, str]] = Counter()
    for entry in entries:
        n_listed[entry.subject, entry.site] += len(entry.sensors)
    n_used: Counter[tuple[str, str]] = Counter()
    n_flags: Counter[tuple[str, str]] = Counter()
    for analysis in analyses:
        n_used[analysis.entry.subject, analysis.entry.site] += len(analysis.files)
        n_flags[analysis.entry.subject, analysis.entry.site] += len(analysis.flags)

    rows = []
    for person, n_files in n_listed.items():
        subject, site = person
        rows.append(
            {
                "subject": subject,
                "site": site,
                "group": group_of[subject],
                "simulated": subject in simulated,
                "files": n_used[person],
                "files_left_out": n_files - n_used[person],
                "flags": n_flags[person],
            }
        )
    return pd.DataFrame(rows).set_index(PERSON)


def _one_row_a_day(days: pd.DataFrame) -> pd.DataFrame:
    numbers = day_numbers(days)
    of_day = days.groupby(numbers)
    table = of_day[[*PERSON, "valid"]].first()
    totals = [*TOTALS, "flagged_bouts"]
    table[totals] = of_day[totals].sum(min_count=1).astype(float)
    for name in _measures_in(days):
        values = days[name].astype(float)
        weights = days[_strides_behind(name)].astype(float).where(values.notna())
        table[name] = (values * weights).groupby(numbers).sum() / weights.groupby(numbers).sum()
    return table


def _measures_in(days: pd.DataFrame) -> list[str]:
    """The columns that hold a measure of gait. Those that are asked for most come first."""
    first = ["speed_mps", "cadence_spm", "stride_length_mean_m"]
    for least_s in LONG_BOUTS_S:
        first += long_bout_columns(least_s)[:2]
    return list(dict.fromkeys([*first, *(name for name in days if name.endswith(MEASURE_ENDINGS))]))


def _strides_behind(measure: str) -> str:
    """The column that counts the strides which a measure was taken from."""
    for least_s in LONG_BOUTS_S:
        *measures, n_strides = long_bout_columns(least_s)
        if measure in measures:
            return n_strides
    return "straight_strides" if measure.startswith("straight_") else "strides"
