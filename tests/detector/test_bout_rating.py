"""A bout's confidence, and the flags for gait that a detector does not know."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.datasets import synthetic
from gaitbench.detector.bout_rating import rate_bout
from tests.support.paths import needs
from tests.support.walks import XYZ, load, on_both_walkers, ready, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def with_residuals(error_share):
    """A good walk's detection, as if each second's output were off by this share of its ideal."""
    detection = ready("waist").detect(walk_of("simulated", seconds=20))
    return replace(detection, residuals=np.ones_like(detection.residuals) * [[error_share], [1]])


def test_confidence_is_one_less_the_share_of_error():
    bouts = ready("waist").analysis_of([with_residuals(0.1)]).bouts
    assert bouts["confidence"].tolist() == pytest.approx([0.9])
    assert bouts["flag"].tolist() == [""]


def test_low_confidence_is_flagged():
    rating = rate_bout(ready("waist"), [with_residuals(0.8)], [(2, 18)], stride_s=1.1)
    assert "low confidence" in rating.flag


def is_flagged_as_running(recording):
    return any("running" in flag for flag in ready("shank").analyse(recording).flags)


@pytest.mark.slow
@needs("bach2022")
@pytest.mark.parametrize(("condition", "flagged"), [("running", True), ("walking", False)])
def test_real_running_is_flagged_and_walking_is_not(condition, flagged):
    trial = load("data=bach2022", f"data.condition={condition}")[0]
    assert is_flagged_as_running(replace(trial, channels=XYZ[:3])) == flagged


@pytest.mark.parametrize(("condition", "flagged"), [("running", True), ("slow", False)])
def test_simulated_running_is_flagged_and_walking_is_not(condition, flagged):
    recordings = synthetic.load(site="shank", people=1, duration_s=20)
    recording = next(recording for recording in recordings if recording.condition == condition)
    assert is_flagged_as_running(recording) == flagged


@on_both_walkers
@pytest.mark.parametrize(
    ("name", "site"), [("waist", "foot"), ("waist", "shank"), ("foot", "waist"), ("shank", "waist")]
)
def test_another_site_is_flagged(walker, name, site):
    walk = replace(walk_of(walker, site, seconds=25), site="unknown")
    assert ready(name).analyse(walk).flags
