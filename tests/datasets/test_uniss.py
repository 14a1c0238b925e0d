"""uniss: the sides, lengths and mask that the loader gives to the walkway's strikes."""

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.ndimage import uniform_filter1d

from tests.support.loaded_datasets import load
from tests.support.paths import DATA, needs
from tests.support.walks import ready

pytestmark = needs("uniss")


def test_each_shanks_impact_comes_just_after_its_own_strikes():
    lags_s = np.arange(-0.3, 0.3, 0.004)
    for shank in load("uniss", "data.site=shank"):
        assert list(shank.events) == [("HS", shank.side)]
        jolt = np.linalg.norm(np.gradient(shank.signals[:, :3], axis=0), axis=1)
        around = np.interp(shank.events["HS", shank.side][:, None] + lags_s, shank.times_s, jolt)
        assert 0.05 < lags_s[around.mean(axis=0).argmax()] < 0.13, shank.name


def test_aligned_strikes_move_to_the_impact_with_their_mask():
    for plain, moved in zip(load("uniss"), load("uniss", "data.aligned=true"), strict=True):
        for key, times_s in plain.events.items():
            assert moved.events[key] == pytest.approx(times_s + 0.075)
        assert moved.times_s[moved.mask][-1] == pytest.approx(plain.times_s[plain.mask][-1] + 0.075, abs=0.01)


def test_each_strides_speed_is_the_one_that_the_walkway_states():
    stated = loadmat(DATA / "uniss/Attachments/01_data/GaitRite-Stroke.mat", simplify_cells=True)["GaitRite"]
    (walk,) = load("uniss", "data.subjects=S024")
    starts_s, ends_s, lengths_m = np.array(sorted(np.vstack(list(walk.lengths.values())).tolist())).T
    stated_mps = np.concatenate(stated[3]["Stride_Velocity"])
    assert lengths_m / (ends_s - starts_s) == pytest.approx(stated_mps, abs=0.002)
    assert walk.speed_mps == pytest.approx(stated_mps.mean(), abs=0.01)
    assert walk.group == "stroke"


def test_the_mask_holds_every_labelled_strike_and_no_swing_without_one():
    for shank in load("uniss", "data.site=shank", "data.group=healthy"):
        strikes_s = shank.events["HS", shank.side]
        assert shank.trusted(strikes_s).all()
        swinging = uniform_filter1d(shank.signals[:, 4], 13) < -2  # the sensor wobbles as the foot leaves the ground
        swing_ends_s = shank.times_s[1:][swinging[:-1] & ~swinging[1:]]
        trusted_s = swing_ends_s[shank.trusted(swing_ends_s)]
        assert len(trusted_s) == len(strikes_s)
        assert len(swing_ends_s) > 1.5 * len(strikes_s)


@pytest.mark.slow
def test_a_detector_that_never_saw_them_finds_each_patients_strikes_on_the_labelled_leg():
    patients = [waist for waist in load("uniss", "data.site=waist", "data.aligned=true") if waist.group != "healthy"]
    assert len(patients) >= 4
    for waist in patients:
        strikes = ready("waist").detect(waist.without_reference()).events.query("event == 'HS'")
        for side, found in strikes.groupby("side"):
            errors_s = np.abs(waist.events["HS", side][:, None] - found["time_s"].to_numpy()).min(axis=1)
            assert np.mean(errors_s < 0.065) > 0.9, (waist.name, side)
        assert set(strikes["side"]) == {"left", "right"}
