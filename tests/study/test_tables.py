"""Each person's means, worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitbench.gait import blanks
from tests.support.stepping import NOON, analysed, sensor, steps
from tests.support.studies import gathered

HOUR = 3600
WALK = steps(10, [1] * 20)


def days_and_person(*sensors, **options):
    """One person's rows, from a recording for each of the sensors."""
    tables = gathered([("ada", "", analysed(one)) for one in sensors], **options)
    return tables.days, tables.people.iloc[0]


def test_means_are_over_valid_days_and_each_day_weighs_the_same():
    """Twelve hours with 10 quick steps, a day with 40 slow ones, a day on a table, and four hours with 100."""
    rows = [*steps(HOUR, [1] * 5), *steps(13 * HOUR, [1.5] * 20), *steps(61 * HOUR, [1] * 50)]
    _, person = days_and_person(sensor(rows, 64 * HOUR, started=NOON, still_s=(36 * HOUR, 60 * HOUR)))
    assert person["days"] == 4
    assert person["valid_days"] == 2
    assert person["steps"] == 25
    assert person["cadence_spm"] == pytest.approx((120 + 80) / 2)
    assert person["wear_s"] == 18 * HOUR


def test_cadence_is_also_given_for_long_bouts_from_their_strides_alone():
    """The second file has many strides, but few of them in long bouts."""
    morning = sensor(steps(100, [1] * 40), 6 * HOUR, started=NOON.replace(hour=6))
    short_bouts = [row for start_s in range(500, 2500, 100) for row in steps(start_s, [2] * 4)]
    afternoon = sensor([*steps(200, [1.25] * 16), *short_bouts], 6 * HOUR, started=NOON)
    days, person = days_and_person(morning, afternoon)
    # Each leg has one stride fewer than it has heel strikes.
    assert days[["strides", "strides_over_10s", "strides_over_30s"]].to_numpy().tolist() == [[228, 108, 78]]
    assert person["cadence_over_30s_spm"] == pytest.approx(120)
    assert person["cadence_over_10s_spm"] == pytest.approx(120 / np.average([1.25, 1], weights=[15, 39]))
    assert person["cadence_spm"] == pytest.approx(120 / np.average([2, 1.25, 1], weights=[60, 15, 39]))


def test_a_blank_measure_is_in_no_mean_of_a_day_or_of_a_person():
    """Toe-offs are found only in the first of one day's two files, and not at all on the next day."""
    strikes_alone = [row for row in WALK if row[1] == "HS"]
    days, person = days_and_person(
        sensor(WALK, 6 * HOUR, started=NOON),
        sensor(strikes_alone, 6 * HOUR, started=NOON.replace(hour=18)),
        sensor(strikes_alone, 12 * HOUR, started=NOON.replace(day=25)),
    )
    assert days["valid"].tolist() == [True, True]
    assert days["stance_mean_s"].tolist() == pytest.approx([0.65, np.nan], nan_ok=True)
    assert person[["stance_mean_s", "left_stance_mean_s", "right_stance_mean_s"]].tolist() == pytest.approx(
        [0.65, 0.6, 0.7]
    )
    assert person["steady_cadence_spm"] == pytest.approx(120)


def test_files_with_no_dates_are_never_added_up():
    _, person = days_and_person(sensor(WALK, 6 * HOUR), sensor(WALK, 6 * HOUR))
    assert person["days"] == 2
    assert person["valid_days"] == 0
    assert pd.isna(person["steps"])


def test_each_condition_has_its_own_row():
    slow, fast = (analysed(sensor(steps(10, [stride_s] * 20), started=NOON)) for stride_s in (1.5, 1))
    people = gathered([("ada", "slow", slow), ("ada", "fast", fast)]).people
    assert people["condition"].tolist() == ["slow", "fast"]
    assert people["cadence_spm"].tolist() == pytest.approx([80, 120])
    assert people["checks"].tolist() == ["", ""]


@pytest.mark.parametrize(
    ("hours", "valid_hours", "valid"),
    [
        ([0.1, 0.1], None, [True, True]),
        ([0.1, 0.1], 10, [False, False]),
        ([5], None, [False]),
        ([5], 4, [True]),
        ([0.1, 5], None, [False, False]),
        ([0.1, 0.1, 5], None, [True, True, False]),
        ([0.1, 0.1, 12], None, [False, False, True]),
    ],
)
def test_a_short_recording_is_valid_only_among_visits_to_a_lab(hours, valid_hours, valid):
    people = [(str(number), "", analysed(sensor(WALK, round(each * HOUR)))) for number, each in enumerate(hours)]
    assert gathered(people, valid_hours=valid_hours).days["valid"].tolist() == valid


def test_a_visit_to_a_lab_with_no_walking_is_marked_and_in_no_mean():
    _, person = days_and_person(sensor(WALK), sensor([]))
    assert person["steps"] == 40
    assert person["checks"] == "no walking"


def test_a_day_whose_steps_were_not_found_is_no_valid_day_of_0():
    unread = replace(sensor([], 12 * HOUR, started=NOON.replace(day=25)), unread_s=np.array([[100.0, 400.0]]))
    days, person = days_and_person(sensor(WALK, 12 * HOUR, started=NOON), unread)
    assert days["valid"].tolist() == [True, False]
    assert days["steps"].isna().tolist() == [False, True]
    assert blanks.STEPS_NOT_FOUND in days["blank_because"][1]
    assert person["steps"] == 40
    assert person["checks"].startswith("steps not found")
