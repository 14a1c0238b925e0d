"""Keeping, correcting or doubting the axes that the user stated."""

import warnings

import pandas as pd
import pytest

from gaitbench.errors import InputWarning
from tests.support.fits import trained
from tests.support.walks import (
    BACK_TO_FRONT,
    RATE_HZ,
    UPSIDE_DOWN,
    assert_same_steps,
    noise,
    on_both_walkers,
    ready,
    strike_f1,
    walk_of,
    with_signals,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def a_users_detector():
    return trained("model=esn_live", "data.site=waist")[0]


def upside_down_after_40_s(walk):
    flip = 40 * RATE_HZ
    return with_signals(walk, walk.signals[:flip], walk.signals[flip:] * UPSIDE_DOWN)


@on_both_walkers
@pytest.mark.parametrize("lying_s", [60, 120])
@pytest.mark.parametrize("whose", ["ready", pytest.param("user's", marks=pytest.mark.slow)])
def test_lying_down_afterwards_changes_no_event_and_is_not_taken_for_upside_down(walker, lying_s, whose):
    detector = ready("waist") if whose == "ready" else a_users_detector()
    walk = walk_of(walker)
    longer = with_signals(walk, walk.signals, noise(lying_s, gravity=(9.8, 0, 0)))
    alone = detector.predict(walk).query("time_s < 57")
    assert len(alone) > 20
    pd.testing.assert_frame_equal(detector.predict(longer).query("time_s < 57"), alone)


@on_both_walkers
def test_a_ready_detector_follows_a_sensor_that_ends_up_upside_down(walker):
    walk = walk_of(walker)
    analysis = ready("waist").analyse(upside_down_after_40_s(walk))
    assert strike_f1(walk, analysis.events) > strike_f1(walk, ready("waist").predict(walk)) - 0.04
    assert "do not fit the walking from 40 s to 60 s" in analysis.flags[0]
    assert "had the sensor turned" in analysis.bouts["flag"].tolist()


@pytest.mark.slow
@on_both_walkers
def test_a_users_detector_leaves_out_and_names_the_time_upside_down(walker):
    analysis = a_users_detector().analyse(upside_down_after_40_s(walk_of(walker)))
    assert analysis.events["time_s"].max() < 40
    assert any("from 40 s to 60 s is left out" in flag for flag in analysis.flags)


@on_both_walkers
def test_back_to_front_is_corrected_with_a_warning(walker):
    walk = walk_of(walker)
    with pytest.warns(InputWarning, match="stated axes do not fit.*ap=-x,ml=-y,v=z"):
        events = ready("waist").predict(with_signals(walk, walk.signals * BACK_TO_FRONT))
    assert_same_steps(events, ready("waist").predict(walk))


@on_both_walkers
def test_the_right_axes_give_no_warning(walker):
    walk = walk_of(walker)
    with warnings.catch_warnings(record=True, action="always") as caught:
        ready("waist").predict(walk)
    assert caught == []
