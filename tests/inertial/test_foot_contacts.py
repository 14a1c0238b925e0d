"""A foot's heel strikes and toe-offs from its pitch rate, against references that do not come from the sensor."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.inertial.foot_contacts import contact_times_s
from gaitbench.recording import ACC, runs
from tests.support.paths import needs
from tests.support.walks import load, ready, walk_of


def events_of(walk):
    return walk.events["HS", walk.side], walk.events["TO", walk.side]


def detected(walk):
    events = ready("foot").detect(walk.without_reference()).events
    return [events.loc[events["event"] == event, "time_s"].to_numpy() for event in ("HS", "TO")]


def swing_s(strikes_s, toe_offs_s):
    return pd.Series(np.append(strikes_s, np.nan)[np.searchsorted(strikes_s, toe_offs_s)] - toe_offs_s).median()


@pytest.mark.parametrize("seed", [0, 1])
def test_too_long_a_swing_is_mended_in_any_mounting(seed):
    walk = walk_of("simulated", "foot", seconds=15)
    strikes_s, toe_offs_s = events_of(walk)
    mounted = replace(walk, signals=turned(walk.signals, walk.channels, Rotation.random(random_state=seed).as_matrix()))
    mended = contact_times_s(mounted, strikes_s + 0.01, toe_offs_s - 0.06)
    assert swing_s(*mended) == pytest.approx(swing_s(strikes_s, toe_offs_s), abs=0.02)


@pytest.mark.parametrize("lack", ["gyroscope", "pitch", "signal", "strikes", "toe-offs"])
def test_events_stay_where_nothing_shows_better_times(lack):
    walk = walk_of("simulated", "foot", seconds=15)
    strikes_s, toe_offs_s = events_of(walk)
    changes = {
        "gyroscope": {"signals": walk.signals[:, :3], "channels": ACC},
        "pitch": {"signals": walk.signals * [1, 1, 1, 0.02, 0.02, 0.02]},
        "signal": {"signals": walk.signals * np.nan},
    }
    given = strikes_s[: 0 if lack == "strikes" else None], toe_offs_s[: 0 if lack == "toe-offs" else None]
    kept = contact_times_s(replace(walk, **changes.get(lack, {})), *given)
    assert [times_s.tolist() for times_s in kept] == [times_s.tolist() for times_s in given]


@pytest.mark.slow
@needs("gaitmap")
def test_a_real_swing_agrees_with_motion_capture():
    for walk in load("data=gaitmap"):
        assert swing_s(*contact_times_s(walk, *detected(walk))) == pytest.approx(swing_s(*events_of(walk)), abs=0.01)


@pytest.mark.slow
@needs("tripod")
def test_a_real_swing_is_the_time_with_no_force():
    walk = walk_of("tripod", "foot", seconds=30)
    unloaded_s = np.median(np.diff(runs(walk.force["left"][:, 0] == 0))) / walk.rate_hz
    assert swing_s(*contact_times_s(walk, *detected(walk))) == pytest.approx(unloaded_s, abs=0.015)


@pytest.mark.slow
@needs("manchola2019")
def test_a_real_swing_is_usually_a_little_shorter_than_that_of_foot_switches():
    walks = load("data=manchola2019", "data.group=healthy")
    errors_s = [swing_s(*contact_times_s(walk, *detected(walk))) - swing_s(*events_of(walk)) for walk in walks]
    assert np.median(errors_s) == pytest.approx(-0.03, abs=0.01)
