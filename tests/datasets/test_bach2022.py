"""bach2022's loader tells its people apart, and rights its sensors and its force."""

import pytest

from tests.support.loaded_datasets import load
from tests.support.paths import needs

pytestmark = needs("bach2022")


@pytest.fixture
def trials():
    return load("bach2022")


def test_the_five_people_are_told_apart(trials):
    assert [trial.subject for trial in trials] == [f"S{number}" for number in "111122222333344355"]


def test_the_force_gives_the_contacts_that_the_papers_rule_does(trials):
    assert sum(trial.trusted(trial.events["HS", "unknown"]).sum() for trial in trials) == 397


def test_gravity_is_up_even_where_the_sensor_was_upside_down(trials):
    for trial in trials:
        assert trial.signals[:, 2].mean() > 7


def test_one_leg_carries_half_the_weight(trials):
    for trial in trials:
        assert trial.force["unknown"].mean() == pytest.approx(0.5, abs=0.06)


def test_only_running_has_no_foot_flat(trials):
    for trial in trials:
        has_foot_flat = len(trial.events["FF", "unknown"]) > 0
        assert has_foot_flat == (trial.condition != "running")
