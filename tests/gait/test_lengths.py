"""Stride length and speed in the tables, and the reasons for which they are left blank."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.data.retime import at_rate
from gaitbench.gait.agreement import value_beside
from gaitbench.recording import ACC
from tests.support.limb_motion import analysed_limb, limb_walk
from tests.support.paths import DATA, needs
from tests.support.walks import XYZ, load, ready, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.mark.parametrize("site", ["foot", "shank"])
@pytest.mark.parametrize("table", ["bouts", "summary"])
def test_speed_is_length_over_time(site, table):
    row = getattr(analysed_limb(limb_walk(site, length_m=1.2, stride_s=1.5)), table).iloc[0]
    assert row["stride_length_mean_m"] == pytest.approx(1.2, abs=0.02)
    assert row["speed_mps"] == pytest.approx(0.8, abs=0.02)


def test_a_stated_height_above_the_ankle_replaces_the_fitted_one():
    walk = limb_walk("shank", height_m=0.3)
    assert "0.30 m above the ankle" in analysed_limb(walk).notes[0]
    assert analysed_limb(walk, above_ankle_m=0.1).summary["stride_length_mean_m"].item() < 1.2


def test_stairs_are_marked_and_give_no_speed():
    analysis = analysed_limb(limb_walk(length_m=0.6, rise_m=-0.34))
    assert analysis.strides["stairs"].all()
    assert analysis.summary["stair_strides"].item() == 12
    assert np.isnan(analysis.summary["speed_mps"].item())


def test_a_ramp_is_no_stairs():
    assert not analysed_limb(limb_walk(length_m=1.3, rise_m=0.15)).strides["stairs"].any()


def without_gyroscope(walk):
    return {"signals": walk.signals[:, :3], "channels": ACC}


def with_gyroscope_switched_off(walk):
    return {"signals": walk.signals * [1, 1, 1, 0, 0, 0]}


@pytest.mark.parametrize("changed", [without_gyroscope, with_gyroscope_switched_off])
def test_with_no_gyroscope_length_and_turning_are_blank_and_a_note_says_why(changed):
    walk = limb_walk()
    analysis = analysed_limb(walk, **changed(walk))
    assert analysis.strides[["length_m", "speed_mps", "turning"]].isna().all(axis=None)
    assert analysis.summary[["straight_stride_cv_pct", "straight_strides"]].isna().all(axis=None)
    assert "need a gyroscope" in analysis.notes[0]


def test_a_low_rate_gives_no_length():
    analysis = analysed_limb(at_rate(limb_walk(), 25))
    assert analysis.strides["length_m"].isna().all()
    assert "40 Hz or more" in analysis.notes[0]


def test_a_sensor_that_goes_beyond_its_range_gives_no_length():
    walk = limb_walk()
    analysis = analysed_limb(walk, signals=walk.signals.clip(-2 * 9.81, 2 * 9.81))
    assert analysis.strides["length_m"].isna().all()
    assert "beyond the sensor's range" in analysis.flags[0]


def test_a_gyroscope_with_other_signs_than_the_accelerometers_gives_no_length():
    walk = walk_of("simulated", "foot", seconds=15)
    analysis = analysed_limb(walk, signals=walk.signals * [1, 1, 1, -1, -1, -1])
    assert analysis.strides["length_m"].isna().all()
    assert "disagree" in analysis.flags[0]


def test_a_taller_wearer_walks_faster_with_the_same_signals():
    walk = walk_of("simulated", seconds=15)
    speeds = [ready("waist").analyse(replace(walk, height_m=h)).summary["speed_mps"].item() for h in (None, 1.7, 1.9)]
    assert speeds[0] == speeds[1]
    assert speeds[2] / speeds[1] == pytest.approx((1.9 / 1.7) ** 0.5)


def stride_errors_m(walk):
    strides = ready("foot").analyse(walk.without_reference()).strides
    (rows,) = walk.lengths.values()
    reference = pd.DataFrame({"start_s": rows[:, 0], "stride_s": rows[:, 1] - rows[:, 0]})
    return value_beside(strides, reference, "length_m") - rows[:, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dataset", "most_m"),
    [pytest.param("gaitmap", 0.04, marks=needs("gaitmap")), pytest.param("pyshoe", 0.03, marks=needs("pyshoe"))],
)
def test_a_real_foots_strides_agree_with_motion_capture(dataset, most_m):
    errors_m = np.concatenate([stride_errors_m(walk) for walk in load(f"data={dataset}")])
    assert np.isnan(errors_m).mean() < 0.1
    assert np.nanmean(np.abs(errors_m)) < most_m


@pytest.mark.slow
@needs("tripod")
@pytest.mark.parametrize(("site", "share"), [("foot", 0.03), ("shank", 0.05), ("waist", 0.15)])
def test_real_speed_agrees_with_a_treadmills(site, share):
    walk = walk_of("tripod", site)
    speed_mps = ready(site).analyse(walk.without_reference()).summary["speed_mps"].item()
    assert speed_mps == pytest.approx(3.7 / 3.6, rel=share)


@pytest.mark.slow
@needs("gaitmap")
@pytest.mark.parametrize("way", ["up", "down"])
def test_two_real_flights_of_stairs_are_marked_but_not_their_landing(way):
    table = pd.read_csv(DATA / f"gaitmap/imu_sample_healthy_stair_{way}.csv", header=[0, 1], index_col=0)
    signals = table["left_sensor"][list(XYZ)].to_numpy() * np.repeat([1, np.pi / 180], 3)
    strides = ready("foot").analyse(gaitbench.Recording(signals=signals, rate_hz=204.8, channels=XYZ)).strides
    flights = gaitbench.recording.runs(strides["stairs"].fillna(False).to_numpy(bool))
    assert len(flights) == 2
    assert min(stop - start for start, stop in flights) >= 6
