"""Scores by cohort and activity, and at rest, on a case that can be counted by hand."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.scoring.conditions import Conditions


@pytest.fixture(scope="module")
def rows():
    """The rows, by kind and name, of two recordings with the same detections. The second labels no steps."""
    walk = Recording(
        signals=np.zeros((12_000, 6)),
        rate_hz=100,
        dataset="d",
        group="g",
        events={("HS", "left"): [1, 2, 11], ("HS", "right"): [1.5, 2.5]},
        mask=np.arange(12_000) < 500,
        activities={"turns": [10, 12]},
        rest={"sitting": [30, 90], "lying": [90, 120]},
    )
    only_rest = replace(walk, events={("HS", "left"): []}, rest={"x": [20, 21]})
    detected = {("HS", "left"): np.array([1, 1.5, 2.2, 11, 40, 50]), ("HS", "right"): np.array([100.0])}
    conditions = Conditions()
    conditions.add(walk, detected, sided=True)
    conditions.add(only_rest, detected, sided=True)
    return {(row["kind"], row["name"]): row for row in conditions.rows(("HS",))}


def test_a_cohort_has_three_f1s(rows):
    expected = {"n_reference": 4, "f1": 2 / 7, "f1_any_side": 4 / 7, "f1_wide": 6 / 7}
    assert rows["cohort", "g"]["HS"] == pytest.approx(expected)


def test_an_activity_with_labelled_steps_has_an_f1(rows):
    assert rows["activity", "turns"]["HS"]["f1"] == 1


def test_an_activity_with_no_labelled_steps_has_a_rate(rows):
    assert rows["rate", "turns"]["per_minute"] == 30


def test_each_kind_of_rest_has_its_false_strikes_an_hour(rows):
    assert rows["rest", "sitting"]["false_per_hour"] == 120
    assert rows["rest", "lying"]["false_per_hour"] == 120


def test_all_rest_is_pooled_over_kinds_and_recordings(rows):
    assert rows["rest", "all rest"]["false_per_hour"] == pytest.approx(3 * 3600 / 91)
