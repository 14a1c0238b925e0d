"""Augmentation that keeps a clip's speed true to its signals."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.variation import Variation
from gaitbench.data.augmentation.vary_strides import vary_strides
from gaitbench.data.features import Features
from gaitbench.data.retime import looped, mirrored
from gaitbench.recording import CHANNELS
from tests.support.bobbing import bobbing

WALK = bobbing(0.6, 0.5)


def varied(walk, seed, time_factor=1.0, amplitude=0.0):
    return vary_strides(walk, Variation(amplitude=amplitude), time_factor, np.random.default_rng(seed))


def test_a_slower_clip_has_longer_and_shorter_strides():
    start_s, end_s, length_m = varied(WALK, 0, time_factor=2).lengths["left"][1]
    assert end_s - start_s == pytest.approx(2)
    assert length_m == pytest.approx(1.2 * 2**-0.6)


def test_a_mean_speed_changes_as_the_lengths_would():
    treadmill = replace(WALK, lengths={}, speed_mps=1.2)
    assert varied(treadmill, 0, time_factor=2).speed_mps == pytest.approx(1.2 * 2**-0.6 / 2)


def test_the_rise_and_fall_goes_with_the_length():
    treadmill = replace(WALK, lengths={}, speed_mps=1.2)
    clips = [varied(treadmill, seed, amplitude=0.3) for seed in range(60)]
    log_speeds = np.log([clip.speed_mps for clip in clips])
    power, _ = np.polyfit(log_speeds, np.log([clip.signals[:, 2].std() for clip in clips]), 1)
    assert power == pytest.approx(1.5, abs=0.15)


def test_gravity_is_not_scaled():
    assert varied(WALK, 0, time_factor=2, amplitude=0.3).signals[:, 2].mean() == pytest.approx(9.81, abs=0.05)


def test_a_looped_walk_keeps_the_lengths_of_its_whole_strides():
    assert looped(WALK, 50, 350, 2).lengths["left"][:, 0].tolist() == [0.5, 1.5, 3.5, 4.5]


def test_a_mirrored_walks_lengths_change_sides():
    assert list(mirrored(WALK).lengths) == ["right"]


def test_made_up_idle_clips_have_no_speed():
    features = Features(channels=CHANNELS, rate_hz=100)
    clips = Clips([replace(WALK, speed_mps=1.2)], features, Variation(idle_share=0.5), true_lengths=True)
    idle = [clip for clip in clips.draw(200, np.random.default_rng(0)) if "idle" in clip.rest]
    assert idle
    assert not any(clip.has_speed for clip in idle)
