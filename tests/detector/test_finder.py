"""Where the finder sees walking, which way it sees it go, and what the ready detectors then read."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.datasets import synthetic
from gaitbench.detector import chunks, finder
from gaitbench.detector.finder import find_walking, slowed
from gaitbench.detector.movement import find_movements
from gaitbench.detector.ready import READY_OFFLINE
from gaitbench.detector.rotations import angle_deg
from gaitbench.training import finder as training
from tests.support.walks import RATE_HZ, noise, on_both_walkers, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
LEGS = ("left", "right")


def walking_in(recording):
    movements = find_movements(recording, [(0, recording.n_samples)], with_fidgets=False)
    return find_walking(recording, movements, recording.site)


def swaying(seconds, gravity):
    """Someone who stands and rocks to and fro, which moves the sensor as much as a slow walk does."""
    times_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    pitch = 0.25 * np.sin(1.7 * times_s)
    signals = noise(seconds, (0, 0, 0))
    signals[:, :3] += Rotation.from_rotvec(np.outer(-pitch, [0, 1, 0])).apply(gravity)
    signals[:, 4] += np.gradient(pitch) * RATE_HZ
    return signals


@on_both_walkers
@pytest.mark.parametrize("site", READY_OFFLINE)
def test_forward_turns_with_the_sensor_and_the_walking_stays(walker, site):
    walk = walk_of(walker, site, seconds=20)
    (as_worn,) = walking_in(walk)
    assert as_worn.seconds > 17
    assert angle_deg(as_worn.forward * [1, 1, 0], np.array([1, 0, 0])) < 30
    for turn in Rotation.random(3, np.random.default_rng(0)).as_matrix():
        (found,) = walking_in(with_signals(walk, turned(walk.signals, walk.channels, turn)))
        assert found.seconds == pytest.approx(as_worn.seconds, abs=0.1)
        np.testing.assert_allclose(found.forward, turn @ as_worn.forward, atol=0.1)


def test_a_walk_is_told_from_the_swaying_about_it_and_only_the_walk_is_read(monkeypatch):
    walk = walk_of("simulated", seconds=15)
    sway = swaying(40, walk.signals[:, :3].mean(axis=0))
    recording = with_signals(walk, sway, walk.signals, sway)
    spans_s = np.array([span for found in walking_in(recording) for span in found.spans]) / RATE_HZ
    assert spans_s.min() == pytest.approx(40, abs=1.5)
    assert spans_s.max() == pytest.approx(55, abs=1.5)

    read = []
    in_body_axes = chunks.in_body_axes
    monkeypatch.setattr(chunks, "in_body_axes", lambda *given: read.append(given[1]) or in_body_axes(*given))
    events = ready("waist").predict(recording)
    assert (events["event"] == "HS").sum() == pytest.approx(sum(len(walk.events["HS", leg]) for leg in LEGS), abs=2)
    assert np.diff(read).sum() / RATE_HZ < 33


@pytest.mark.parametrize("rate_hz", [10, 25, 100, 102.4])
def test_slowing_keeps_the_time_and_the_size_of_a_wave(rate_hz):
    times_s = np.arange(round(20 * rate_hz)) / rate_hz
    means = slowed(np.tile(np.sin(times_s)[:, None], 3), rate_hz)
    assert means.shape == (500, 6)
    np.testing.assert_allclose(means[:, 0], np.sin((np.arange(500) + 0.5) / 25), atol=0.13)
    assert not means[:, 3:].any()


def test_no_rate_and_no_length_is_too_odd_for_slowing():
    for length in range(100, 400):
        for n_means in (29, 31, 47):
            assert len(slowed(np.ones((length, 6)), 25 * length / n_means)) in (n_means, n_means + 1)


@pytest.mark.slow
def test_a_finder_that_is_trained_briefly_finds_a_new_walkers_heading(monkeypatch, tmp_path):
    monkeypatch.setattr(training, "BATCH_SIZE", 4)
    path = tmp_path / "finder.safetensors"
    path.write_bytes(training.train_finder(synthetic.load(site="foot", people=4, seed=3), "foot", n_steps=200))
    monkeypatch.setattr(finder, "finder_file", lambda site: path)
    monkeypatch.setattr(finder, "_finder", finder._finder.__wrapped__)
    walk = walk_of("simulated", "foot", seconds=20)
    turn = Rotation.from_euler("z", 130, degrees=True).as_matrix()
    (found,) = walking_in(replace(walk, signals=turned(walk.signals, walk.channels, turn)))
    assert angle_deg(found.forward * [1, 1, 0], turn[:, 0]) < 30
