"""A left and a right sensor, worn at once."""

from datetime import timedelta

import pytest

from gaitbench.errors import InputError
from tests.support.stepping import NOON, analysed, sensor, steps


def together(*, starts_late_s, clock_says_s):
    """The right sensor is switched on late, and its file says by how much."""
    left = sensor(steps(5, [1] * 12, ["left"]), side="left", started=NOON)
    right_started = NOON + timedelta(seconds=clock_says_s)
    right = sensor(steps(5 - starts_late_s, [1] * 12, ["right"]), side="right", started=right_started)
    return analysed(left, right, site="foot", synchronised=True)


def test_two_feet_are_joined_on_their_clocks():
    analysis = together(starts_late_s=2.3, clock_says_s=2.3)
    assert analysis.summary["double_support_mean_s"].item() == pytest.approx(0.3)
    assert analysis.flags == []


def test_a_wrong_clock_is_flagged():
    assert "clocks may differ" in together(starts_late_s=2.3, clock_says_s=0).flags[0]


def test_files_from_different_times_are_refused():
    with pytest.raises(InputError, match="not worn together"):
        together(starts_late_s=0, clock_says_s=500)


def test_time_that_one_foot_did_not_record_is_left_out_and_named():
    left = sensor(steps(5, [1] * 30, ["left"]), 35, side="left")
    right = sensor(steps(5, [1] * 20, ["right"]), 25, side="right")
    analysis = analysed(left, right, site="foot")
    assert analysis.summary["steps"].item() == 40
    assert analysis.summary["recorded_s"].item() == 25
    assert analysis.flags == ["10 heel strikes are left out, since only one of the sensors was recording then"]


def test_a_sensor_that_falls_off_in_mid_walk_loses_no_step_and_is_named():
    left = sensor(steps(5, [1] * 80, ["left"]), side="left")
    right = sensor(steps(5, [1] * 20, ["right"]), side="right")
    analysis = analysed(left, right, site="foot")
    assert analysis.summary["steps"].item() == 160
    assert "the right sensor found no steps from 25 s to 83 s" in analysis.flags[0]
    assert analysis.summary["step_mean_s"].item() == pytest.approx(0.5, abs=0.01)
