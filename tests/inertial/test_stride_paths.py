"""Stride lengths, rises and turns by integration, against paths that are known exactly."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.inertial import imu as imu_module
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import turns_deg
from gaitbench.inertial.stride_paths import fitted_height_m, stride_paths
from tests.support.limb_motion import RATE_HZ, limb_walk, strides_s_of


def paths_of(walk, **options):
    return stride_paths(Imu.of(walk), strides_s_of(walk), **options)


@settings(max_examples=10)
@given(length_m=st.floats(0.1, 1.8), stride_s=st.floats(0.9, 2.6), seed=st.integers(0, 99))
def test_a_foots_length_is_right_at_any_pace_and_in_any_mounting(length_m, stride_s, seed):
    walk = limb_walk(length_m=length_m, stride_s=stride_s)
    mounting = Rotation.random(random_state=seed).as_matrix()
    walk = replace(walk, signals=turned(walk.signals, walk.channels, mounting))
    assert paths_of(walk).length_m == pytest.approx(length_m, abs=0.01)


@pytest.mark.parametrize("rise_m", [-0.34, 0.34])
def test_a_rise_is_no_part_of_the_length(rise_m):
    paths = paths_of(limb_walk(length_m=0.6, rise_m=rise_m))
    assert paths.length_m == pytest.approx(0.6, abs=0.01)
    assert paths.rise_m == pytest.approx(rise_m, abs=0.01)


@pytest.mark.parametrize("height_m", [0.1, 0.3])
def test_a_shanks_height_is_fitted(height_m):
    walk = limb_walk("shank", height_m=height_m)
    assert fitted_height_m(Imu.of(walk), strides_s_of(walk)) == pytest.approx(height_m, abs=0.01)


def test_a_shanks_length_is_right_with_its_height():
    assert paths_of(limb_walk("shank", height_m=0.3), height_m=0.3).length_m == pytest.approx(1.3, abs=0.02)


def test_a_shanks_length_is_the_ankles_though_it_leans_further_as_it_leaves_than_as_it_arrives():
    # The foot-flat of a slow stride is long, so the sensor itself travels several centimetres less than the ankle.
    walk = limb_walk("shank", length_m=0.6, stride_s=2.6, height_m=0.35)
    assert paths_of(walk, height_m=0.35).length_m == pytest.approx(0.6, abs=0.005)


def test_a_shanks_length_is_short_with_too_low_a_height():
    assert paths_of(limb_walk("shank", height_m=0.3), height_m=0.1).length_m.max() < 1.2


def test_a_gyroscopes_offset_is_read_from_stillness_and_removed():
    walk = limb_walk("shank", stride_s=2, height_m=0.2)
    standing = np.tile([0, 0, 9.81, 0, 0, 0], (3 * RATE_HZ, 1))
    offset = np.array([0, 0, 0, 0, 0.04, 0])
    biased = replace(walk, signals=np.vstack([walk.signals, standing]) + offset)
    assert paths_of(biased, height_m=0.2).length_m == pytest.approx(1.3, abs=0.02)


def test_a_stride_that_the_recording_cuts_short_has_no_length():
    walk = limb_walk()
    cut = replace(walk, signals=walk.signals[: round(walk.events["HS", "left"][-1] * RATE_HZ) + 5])
    assert np.isnan(paths_of(cut).length_m).tolist() == [False] * 11 + [True]


def test_batches_change_no_length(monkeypatch):
    walk = limb_walk(turn_deg=10)
    at_once = paths_of(walk).length_m
    monkeypatch.setattr(imu_module, "SAMPLES_AT_ONCE", 400)
    assert paths_of(walk).length_m == pytest.approx(at_once)


@pytest.mark.parametrize("site", ["foot", "shank"])
@pytest.mark.parametrize("turn_deg", [-70, 0, 25])
def test_a_turn_is_measured_about_the_vertical(site, turn_deg):
    walk = limb_walk(site, turn_deg=turn_deg)
    askew = replace(walk, signals=turned(walk.signals, walk.channels, Rotation.from_rotvec([1, 2, 0]).as_matrix()))
    assert turns_deg(Imu.of(askew), strides_s_of(walk)) == pytest.approx(turn_deg, abs=3)
