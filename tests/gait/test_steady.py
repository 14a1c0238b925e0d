"""Steady and straight walking: with no turn, start, stop or shuffle."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.datasets.walker import WALK_ANGLES_DEG, Person, simulate
from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from tests.support.limb_motion import analysed_limb, limb_walk
from tests.support.paths import needs
from tests.support.stepping import analysed, sensor, steps
from tests.support.walks import load, noise, ready

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture(scope="module")
def with_a_turn():
    """Ten strides of 1 s, two of 1.3 s in which the wearer turns about, and ten more."""
    times_s = np.arange(3000) / 100
    signals = np.tile([0, 0, 9.81, 0, 0, 0], (3000, 1))
    signals[:, 3] = 0.3 * np.sin(2 * np.pi * times_s)
    signals[(times_s > 11) & (times_s < 13.6), 5] = np.pi / 2.6
    events = pd.DataFrame(steps(1, [1] * 10 + [1.3] * 2 + [1] * 10), columns=["time_s", "event", "side"])
    sensor = SensorEvents(recording=Recording(signals=signals, rate_hz=100), events=events, stretches=[(0, 3000)])
    return analyse_events([sensor], EventSource(name="by hand", site="waist"))


def test_the_strides_of_a_turn_are_marked(with_a_turn):
    strides = with_a_turn.strides
    assert strides["turning"].tolist() == (strides["stride_s"] > 1.01).tolist()


def test_straight_variability_leaves_the_turn_out_and_plain_variability_keeps_it(with_a_turn):
    assert with_a_turn.summary["straight_stride_cv_pct"].item() == pytest.approx(0, abs=1e-6)
    assert with_a_turn.summary["stride_cv_pct"].item() > 5


@needs("gaitmap")
def test_a_real_walks_turn_is_reported_apart():
    summary = ready("foot").analyse(*load("data=gaitmap")).summary
    assert summary["stride_cv_pct"].item() == pytest.approx(4.5, abs=0.3)
    assert summary["straight_stride_cv_pct"].item() < 3


@needs("gaitmap")
def test_real_steady_strides_are_those_that_motion_capture_shows_at_full_speed():
    feet = load("data=gaitmap")
    summary = ready("foot").analyse(*feet).summary.iloc[0]
    start_s, end_s, length_m = np.vstack([rows for foot in feet for rows in foot.lengths.values()]).T
    assert summary["steady_speed_mps"] == pytest.approx(np.median(length_m / (end_s - start_s)), abs=0.04)
    assert 0.7 < summary["steady_strides"] / summary["strides"] < 0.95


def walked(times_s, speeds_mps):
    """A waist's strides, one after another from 5 s, with these times and speeds."""
    starts_s = 5 + np.cumsum([0, *times_s[:-1]])

    def stride_speeds(strides_s):
        return np.array(speeds_mps)[np.searchsorted(starts_s, strides_s.mean(axis=1)) - 1]

    return analysed(sensor(steps(5, times_s), seconds=1000), stride_speeds=stride_speeds)


@pytest.mark.parametrize(("speed_mps", "stride_s"), [(1.3, 1.0), (0.1, 2.6)])
def test_starts_stops_and_shuffles_are_judged_against_the_wearers_own_pace(speed_mps, stride_s):
    # Between the passes are more shuffles than there are steady strides.
    times = [1.25, 1, 1, 1, 1, 1, 1.2, *[0.8] * 8] * 3
    speeds = [0.65, 1, 1, 1, 1, 1, 0.7, *[0.5] * 8] * 3
    day = walked(stride_s * np.array(times), speed_mps * np.array(speeds)).summary.iloc[0]
    assert day["speed_mps"] < 0.75 * speed_mps
    assert day["steady_speed_mps"] == pytest.approx(speed_mps, rel=0.02)
    assert day["steady_stride_length_m"] == pytest.approx(speed_mps * stride_s, rel=0.02)
    assert day["steady_cadence_spm"] == pytest.approx(120 / stride_s, rel=0.02)
    assert day["steady_strides"] >= 24


def test_a_slow_spell_and_a_fast_one_are_both_steady():
    analysis = walked([1.3] * 30 + [1.0] * 30, [0.8] * 30 + [1.4] * 30)
    assert analysis.strides["steady"].mean() > 0.9


@pytest.mark.parametrize("share", [0.02, 0.1])
def test_an_uneven_walker_keeps_their_variability(share):
    times_s = 1.2 * (1 + np.random.default_rng(0).normal(0, share, 300))
    strides = walked(times_s, np.ones(300)).strides
    assert strides.loc[strides["steady"], "stride_s"].std() == pytest.approx(strides["stride_s"].std(), rel=0.06)


@pytest.mark.parametrize(("site", "side"), [("waist", "unknown"), ("foot", "left"), ("shank", "left")])
def test_a_clinic_file_of_passes_and_shuffles_has_the_steady_speed_of_one_long_walk(site, side):
    rng = np.random.default_rng(3)
    person = Person.draw(rng, asymmetric=False, mounting_deg=2)
    shuffler = replace(person, style_deg=-0.55 * WALK_ANGLES_DEG, stride_s=1.15, impact=0.5)

    def signals(who, seconds):
        measured = simulate(who, rng, seconds, 100, speed=1, running=False, pause=False).measure(site, side, noise=1)
        is_gentle = who is shuffler and site == "waist"
        return measured.mean(axis=0) + (measured - measured.mean(axis=0)) * (0.4 if is_gentle else 1)

    def summary(*parts):
        return ready(site).analyse(Recording(signals=np.vstack(parts), rate_hz=100, side=side)).summary.iloc[0]

    long_walk = summary(signals(person, 40))
    parts = [(signals(person, 9), signals(shuffler, 6), noise(1, rate_hz=100)) for _ in range(4)]
    clinic = summary(*(signal for part in parts for signal in part))
    assert clinic["speed_mps"] < 0.94 * long_walk["speed_mps"]
    assert clinic["steady_speed_mps"] == pytest.approx(long_walk["speed_mps"], rel=0.04)
    assert clinic["straight_stride_cv_pct"] < long_walk["stride_cv_pct"] + 1


@pytest.mark.parametrize(("site", "turns"), [("shank", False), ("foot", True)])
def test_a_shank_that_seems_to_turn_alike_in_every_stride_is_steady(site, turns):
    strides = analysed_limb(limb_walk(site, turn_deg=25)).strides
    assert (strides["turning"] == turns).all()
    assert strides["steady"].any() != turns
