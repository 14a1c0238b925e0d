"""Working out axes that the user did not state."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gaitbench
from gaitbench.axes import turned
from gaitbench.data.retime import retimed
from gaitbench.detector import mounting
from gaitbench.detector.ready import READY
from gaitbench.errors import InputError
from tests.support.fits import trained
from tests.support.paths import DATA, needs
from tests.support.walks import (
    BACK_TO_FRONT,
    XYZ,
    assert_same_steps,
    load,
    on_both_walkers,
    ready,
    strike_f1,
    walk_of,
    with_signals,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def square_turns():
    """Every way of putting a sensor on with its axes along the body's, as (6, 6) matrices."""
    turns = []
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        matrix = np.eye(3)[list(order)] * signs
        if np.linalg.det(matrix) > 0:
            turns.append(np.kron(np.eye(2), matrix))
    assert len(turns) == 24
    return turns


def assert_all_turns_give_the_stated_events(stated, unmapped, every=1):
    expected = ready("waist").predict(unmapped)
    assert len(expected) > 50
    assert_same_steps(expected, ready("waist").predict(stated))
    askew = [np.kron(np.eye(2), turn) for turn in Rotation.random(6, np.random.default_rng(0)).as_matrix()]
    for turn in [*square_turns(), *askew][::every]:
        assert ready("waist").predict(replace(unmapped, signals=unmapped.signals @ turn)).equals(expected)


@pytest.mark.slow
@needs("voisard2023")
def test_all_24_mountings_of_a_real_sensor_give_the_same_events_on_the_same_sides():
    path = DATA / "voisard2023/GaitData/5-1_lb.txt"
    stated = gaitbench.read(path, rate_hz=100, axes="ap=-z,ml=y,v=x")
    assert_all_turns_give_the_stated_events(stated, gaitbench.read(path, rate_hz=100))


@pytest.mark.slow
def test_all_24_mountings_of_a_simulated_sensor_give_the_same_events_on_the_same_sides():
    walk = walk_of("simulated", seconds=16)
    assert_all_turns_give_the_stated_events(walk, with_signals(walk, walk.signals, channels=XYZ))


def faint_walk(stride_s, size):
    """Sixteen slow steps, which move the waist by this share of a brisk walk's."""
    walk = walk_of("simulated", seconds=8)
    standing = np.r_[np.median(walk.signals[:, :3], axis=0), 0, 0, 0]
    faint = replace(walk, signals=standing + size * (walk.signals - standing))
    return retimed(faint, stride_s * walk.times_s, walk.rate_hz).without_reference()


@pytest.mark.parametrize(("stride_s", "size"), [(2.4, 0.45), (2.8, 0.45), (2, 0.3)])
def test_a_slow_walk_keeps_its_steps_however_the_sensor_is_turned(stride_s, size):
    walk = faint_walk(stride_s, size)
    expected = ready("waist").predict(replace(walk, channels=XYZ))
    assert (expected["event"] == "HS").sum() >= 15
    for turn in square_turns()[::3]:
        assert ready("waist").predict(with_signals(walk, walk.signals @ turn, channels=XYZ)).equals(expected)


@pytest.mark.slow
@needs("semiogram")
def test_a_slow_patient_keeps_their_steps_however_the_sensor_is_turned():
    (walk,) = [walk.without_reference() for walk in load("data=semiogram") if walk.name == "M0_edss_6"]
    assert (ready("waist").predict(walk)["event"] == "HS").sum() == pytest.approx(64, abs=2)
    assert_all_turns_give_the_stated_events(walk, replace(walk, channels=XYZ), every=3)


@on_both_walkers
@pytest.mark.parametrize("name", READY)
@pytest.mark.parametrize("n_channels", [6, 3], ids=["imu", "accelerometer"])
def test_any_mounting_is_found_with_or_without_a_gyroscope(walker, name, n_channels):
    walk = walk_of(walker, ready(name).site, seconds=25)
    askew = Rotation.from_euler("zyx", [130, 70, 20], degrees=True).as_matrix()
    signals = turned(walk.signals, walk.channels, askew)[:, :n_channels]
    analysis = ready(name).analyse(with_signals(walk, signals, channels=XYZ[:n_channels]))
    as_stated = with_signals(walk, walk.signals[:, :n_channels], channels=walk.channels[:n_channels])
    stated_f1 = strike_f1(walk, ready(name).predict(as_stated), "f1_wide")
    assert stated_f1 > 0.95
    # A heading is found to within about 15°, which may cost one faint strike of a leg's 25.
    assert strike_f1(walk, analysis.events, "f1_wide") > min(stated_f1 - 0.025, 0.95)
    assert analysis.notes[0].startswith("axes worked out from the walking: ap=")


@pytest.mark.slow
class TestADetectorOfOnesOwn:
    @pytest.fixture
    def detector(self):
        return self.fit()[0]

    @pytest.fixture
    def walk(self):
        return next(recording for recording in self.fit()[1].test if recording.condition == "fast")

    @pytest.fixture
    def unmapped(self, walk):
        return with_signals(walk, walk.signals * BACK_TO_FRONT, channels=XYZ)

    @staticmethod
    def fit():
        return trained(
            "model=tcn", "model.net.channels=16", "model.batch_size=4", "budget.max_steps=200", "data.site=waist"
        )

    def test_it_works_out_axes_when_asked(self, detector, walk, unmapped):
        assert_same_steps(detector.predict(unmapped, axes="auto"), detector.predict(walk))

    def test_it_refuses_unmapped_axes_unasked(self, detector, unmapped):
        with pytest.raises(InputError, match="--axes auto"):
            detector.predict(unmapped)

    def test_it_flags_wrongly_stated_axes(self, detector, walk, unmapped):
        flags = detector.analyse(replace(unmapped, channels=walk.channels)).flags
        assert any("better than the stated axes" in flag for flag in flags)


def test_two_headings_that_fit_equally_cost_the_sides_and_no_step(monkeypatch):
    walk = walk_of("simulated", seconds=20)
    unmapped = with_signals(walk, walk.signals * BACK_TO_FRONT, channels=XYZ)
    expected = ready("waist").predict(unmapped)
    find_walking = mounting.find_walking
    monkeypatch.setattr(
        mounting,
        "find_walking",
        lambda *given: [replace(one, forward=one.forward / 10) for one in find_walking(*given)],
    )
    analysis = ready("waist").analyse(unmapped)
    assert analysis.events["time_s"].equals(expected["time_s"])
    assert set(analysis.events["side"]) == {"unknown"}
    assert np.isnan(analysis.summary["step_asymmetry_pct"].item())
    assert "does not show which way the sensor faced" in analysis.flags[0]
