"""Each person's means, worked by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gaitbench.study.days import days_table
from gaitbench.study.entries import Entry
from gaitbench.study.entry_tables import tables_of
from gaitbench.study.overlaps import Analysed
from gaitbench.study.people import people_table
from tests.support.stepping import NOON, analysed, sensor, steps

HOUR = 3600


class Tables(dict):
    """Stands in for a store. It has each entry's tables under its trial."""

    def table(self, entry, name):
        return self[entry.trial][name]


def days_and_person(*sensors):
    """One person's rows, from a recording for each of the sensors."""
    store = Tables()
    analyses = []
    for number, events in enumerate(sensors):
        name = str(number)
        store[name] = tables_of(analysed(events), name)
        entry = Entry(folder=Path(), sensors=(), subject="ada", site="waist", trial=name)
        analyses.append(Analysed(entry, name, files=[], notes=[], flags=[], span=None))
    days = days_table(analyses, store, valid_hours=10)
    return days, people_table([analysis.entry for analysis in analyses], analyses, days).iloc[0]


def test_means_are_over_valid_days_and_each_day_weighs_the_same():
    """Twelve hours with 10 quick steps, a day with 40 slow ones, a day on a table, and four hours with 100."""
    rows = [*steps(HOUR, [1] * 5), *steps(13 * HOUR, [1.5] * 20), *steps(61 * HOUR, [1] * 50)]
    _, person = days_and_person(sensor(rows, 64 * HOUR, started=NOON, still_s=(36 * HOUR, 60 * HOUR)))
    assert person["days"] == 4
    assert person["valid_days"] == 2
    assert person["steps"] == 25
    assert person["cadence_spm"] == pytest.approx((120 + 80) / 2)
    assert person["wear_s"] == 18 * HOUR


def test_cadence_is_also_given_for_long_bouts():
    rows = [*steps(100, [2] * 4), *steps(200, [1.25] * 16), *steps(300, [1] * 40)]
    _, person = days_and_person(sensor(rows, 12 * HOUR))
    assert person["cadence_over_30s_spm"] == pytest.approx(120)
    # Each leg has one stride fewer than it has heel strikes.
    assert person["cadence_over_10s_spm"] == pytest.approx(120 / np.average([1.25, 1], weights=[15, 39]))
    assert person["cadence_spm"] == pytest.approx(120 / np.average([2, 1.25, 1], weights=[3, 15, 39]))


def test_two_files_of_one_date_make_one_day():
    morning = sensor(steps(100, [1] * 11), 6 * HOUR, started=NOON.replace(hour=6))
    afternoon = sensor(steps(100, [1.5] * 31), 6 * HOUR, started=NOON)
    days, person = days_and_person(morning, afternoon)
    assert days["valid"].tolist() == [True, True]
    assert person["valid_days"] == 1
    assert person["steps"] == 84
    assert person["cadence_spm"] == pytest.approx(np.average([120, 80], weights=[10, 30]))


def test_files_with_no_dates_are_never_added_up():
    _, person = days_and_person(sensor(steps(100, [1] * 5), 6 * HOUR), sensor(steps(100, [1] * 5), 6 * HOUR))
    assert person["days"] == 2
    assert person["valid_days"] == 0
    assert pd.isna(person["steps"])
