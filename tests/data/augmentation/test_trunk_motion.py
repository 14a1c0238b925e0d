"""Chores, a lurch and a tremor that are added to a waist's walk."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.augmentation.trunk_motion import amid_chores, unsteady
from tests.support.spiky_walk import spiky_walk
from tests.support.walks import walk_of


def still(walk):
    return replace(walk, signals=np.tile([0, 0, 9.81, 1e-6, 0, 0], (walk.n_samples, 1)))


def test_a_lurch_comes_once_a_stride_and_tilts_gravity_as_the_gyroscope_says():
    walk = still(walk_of("simulated", seconds=16))
    stride_hz = 1 / np.diff(walk.events["HS", "left"]).mean()
    rhythms_hz = []
    correlations = []
    for seed in range(9):
        lurching = unsteady(walk, np.random.default_rng(seed))
        assert lurching.events.keys() == walk.events.keys()
        pitch = lurching.signals[:, 4].cumsum()
        spectrum = np.abs(np.fft.rfft(pitch - pitch.mean()))
        rhythms_hz.append(np.fft.rfftfreq(walk.n_samples, 1 / walk.rate_hz)[spectrum.argmax()])
        correlations.append(np.corrcoef(pitch, lurching.signals[:, 0])[0, 1])
    assert np.median(rhythms_hz) == pytest.approx(stride_hz, abs=0.07)
    assert np.median(correlations) < -0.5  # a sensor that pitches forward feels gravity pull it backward


def test_a_sensor_with_no_gyroscope_gains_none():
    walk = walk_of("simulated", seconds=16)
    walk = replace(walk, signals=walk.signals * [1, 1, 1, 0, 0, 0])
    for change in (unsteady, amid_chores):
        assert not change(walk, np.random.default_rng(0)).signals[:, 3:].any()


def test_amid_chores_the_steps_that_are_gone_lose_their_events():
    walk = spiky_walk(16)
    counts = []
    for seed in range(10):
        at_home = amid_chores(walk, np.random.default_rng(seed))
        without_steps = amid_chores(still(walk), np.random.default_rng(seed))
        steps = np.abs(at_home.signals[:, 2] - without_steps.signals[:, 2])
        for side in ("left", "right"):
            strikes_s = walk.events["HS", side]
            strikes_s = strikes_s[at_home.trusted(strikes_s)]
            is_felt = steps[np.rint(strikes_s * walk.rate_hz).astype(int)] > 0.5
            np.testing.assert_array_equal(is_felt, np.isin(strikes_s, at_home.events["HS", side]))
        counts.append(len(at_home.events["HS", "left"]))
    assert min(counts) < max(counts) / 2
