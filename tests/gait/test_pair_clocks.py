"""Step time from two limb sensors, which is given only while their clocks can be trusted."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.retime import retimed
from tests.support.paths import needs
from tests.support.stepping import analysed, sensor
from tests.support.walks import load, ready, simulated_feet, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def leg(side, first_s, n_strides, stance_s, stride_s=1.0):
    strikes_s = first_s + stride_s * np.arange(n_strides)
    return [(time_s + after_s, event, side) for time_s in strikes_s for event, after_s in (("HS", 0), ("TO", stance_s))]


def pair(*late_s, n_strides=12, synchronised=True):
    """A sound walker's bouts, a minute apart, with the right clock late by so much in each."""
    left = [row for bout in range(len(late_s)) for row in leg("left", 5 + 60 * bout, n_strides, 0.62)]
    right = [row for bout, by_s in enumerate(late_s) for row in leg("right", 5.5 + 60 * bout + by_s, n_strides, 0.62)]
    return analysed(
        sensor(left, 600, side="left"), sensor(right, 600, side="right"), site="foot", synchronised=synchronised
    )


@pytest.mark.parametrize("late_s", [-0.15, 0.05, 0.15, 0.45, 2.0])
def test_a_late_clock_blanks_step_time_and_says_why(late_s):
    analysis = pair(late_s)
    assert analysis.strides["step_s"].isna().all()
    assert analysis.summary[["left_step_mean_s", "step_cv_pct", "step_asymmetry_pct"]].isna().all(axis=None)
    assert "clocks may differ" in analysis.bouts["flag"].item()
    assert "clocks may differ" in analysis.flags[0]


@pytest.mark.parametrize("late_s", [0, 0.02])
def test_an_offset_too_small_to_see_gives_no_asymmetry_unless_the_clocks_are_said_to_be_one(late_s):
    analysis = pair(late_s, synchronised=False)
    day = analysis.summary.iloc[0]
    assert analysis.strides["step_s"].isna().all()
    assert day[["step_asymmetry_pct", "left_step_mean_s"]].isna().all()
    assert "not known to be synchronised" in day["blank_because"]
    assert day[["step_mean_s", "stance_asymmetry_pct"]].tolist() == pytest.approx([0.5, 0])


@pytest.mark.parametrize("late_s", [0, 0.15, 0.45, 2.0])
def test_double_support_needs_no_common_clock(late_s):
    assert pair(late_s).summary["double_support_mean_s"].item() == pytest.approx(0.24)


def test_each_bout_is_judged_apart():
    assert pair(0, 0.2, 0).bouts["step_asymmetry_pct"].isna().tolist() == [False, True, False]


def test_a_clock_that_has_drifted_by_a_whole_stride_is_not_trusted_again():
    assert pair(0, 0.4, 0.7, 1.0).bouts["step_asymmetry_pct"].isna().tolist() == [False, True, True, True]


def test_a_drift_within_one_long_bout_is_seen():
    left = sensor(leg("left", 5, 200, 0.62), 300, side="left")
    right = sensor(leg("right", 5.4, 200, 0.62, stride_s=1.001), 300, side="right")
    assert np.isnan(analysed(left, right, site="foot", synchronised=True).summary["step_asymmetry_pct"].item())


def test_a_real_limp_keeps_its_asymmetry():
    # The right swings for 0.5 s and the left for 0.3 s, with 0.1 s of double support after each.
    left = sensor(leg("left", 5, 12, 0.7), side="left")
    right = sensor(leg("right", 5.6, 12, 0.5), side="right")
    analysis = analysed(left, right, site="foot", synchronised=True)
    assert analysis.summary["step_asymmetry_pct"].item() == pytest.approx(-40)
    assert analysis.flags == []


def test_a_detected_walk_with_a_clock_late_by_150_ms_shows_no_limp():
    left, right = simulated_feet()
    late = with_signals(right, right.signals[:1].repeat(15, axis=0), right.signals[:-15])
    on_time = ready("foot").analyse(left, right, synchronised=True).summary.iloc[0]
    summary = ready("foot").analyse(left, late, synchronised=True).summary.iloc[0]
    assert abs(on_time["step_asymmetry_pct"]) < 3
    assert np.isnan(summary["step_asymmetry_pct"])
    assert summary["double_support_mean_s"] == pytest.approx(on_time["double_support_mean_s"], abs=0.01)


@pytest.mark.slow
@needs("gaitmap")
def test_real_feet_whose_clocks_drift_by_2_s_show_no_limp_in_any_bout():
    left, right = (with_signals(foot, *[foot.signals] * 12) for foot in load("data=gaitmap"))
    drifting = retimed(right, right.times_s * (1 + 2 / right.duration_s), right.rate_hz)
    bouts = (
        ready("foot")
        .analyse(left, replace(drifting, signals=drifting.signals[: left.n_samples]), synchronised=True)
        .bouts
    )
    assert len(bouts) >= 6
    assert not (bouts["step_asymmetry_pct"].abs() > 10).any()
    assert bouts["flag"].str.contains("clocks may differ").mean() > 0.8
