"""Augmented clips vary as they are asked to, and keep their labels in step with their signals."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gaitbench import Recording
from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.variation import Variation
from gaitbench.data.augmentation.vary_sensor import moved_along_shank
from gaitbench.data.features import Features
from gaitbench.data.retime import retimed
from gaitbench.recording import CHANNELS
from tests.support.spiky_walk import at_heel_strikes, draw_clips, spiky_walk


@pytest.fixture(scope="module", params=[3, 20], ids=["looped", "long"])
def retimed_clips(request):
    return draw_clips([spiky_walk(seconds=request.param)], 900, tempo=(0.7, 3.3), mirror=True, pauses=0.5)


def test_the_tempo_ranges_from_brisk_to_very_slow(retimed_clips):
    strikes_by_clip = [clip.events["HS", "left"] for clip in retimed_clips]
    strides_s = [np.median(np.diff(strikes_s)) for strikes_s in strikes_by_clip if len(strikes_s) > 2]
    assert min(strides_s) < 0.95
    assert max(strides_s) > 2.3


def test_even_a_short_walk_gives_long_clips(retimed_clips):
    assert max(clip.duration_s for clip in retimed_clips) > 14


def test_events_and_sides_follow_the_signal_through_tempo_pauses_loops_and_mirrors(retimed_clips):
    for clip in retimed_clips:
        spike_height = clip.signals[:, 2].max() - 9.8
        for side, sign in (("left", 1), ("right", -1)):
            assert (sign * at_heel_strikes(clip, side, "acc_ml") > 0.15 * spike_height).all()
            assert (at_heel_strikes(clip, side, "acc_v") - 9.8 > 0.75 * spike_height).all()


def test_with_no_setting_nothing_changes():
    walk = spiky_walk(16)
    for clip in draw_clips([walk], 60):
        np.testing.assert_allclose(clip.signals, walk.signals, atol=1e-3)


@pytest.mark.parametrize(
    "setting",
    [{"amplitude": 0.5}, {"asymmetry": 0.5}, {"drift": 1}, {"noise": 1}, {"rotation_deg": 10}, {"blur_s": 0.03}],
    ids=str,
)
def test_each_setting_changes_the_signal(setting):
    walk = spiky_walk(16)
    long_clips = [clip for clip in draw_clips([walk], 100, **setting) if clip.n_samples > 1500]
    changes = [np.abs(clip.signals[:1500] - walk.signals[:1500]).max() for clip in long_clips]
    assert max(changes) > 0.3


@pytest.fixture(scope="module")
def mixed_clips():
    """Clips of rest, of idle motion, and of a walk whose untrusted second half reads 500 in every channel."""
    walk = spiky_walk()
    first_half = np.arange(2000) < 1000
    half_trusted = replace(walk, mask=first_half, signals=np.where(first_half[:, None], walk.signals, 500))
    no_events = {key: [] for key in walk.events}
    rest = replace(walk, events=no_events, mask=np.ones(2000, bool), rest={"sitting": [0, 20]}, name="rest")
    return draw_clips([half_trusted, rest], 1500, tempo=(0.7, 2), rest_share=0.3, idle_share=0.2, no_gyroscope=0.5)


@pytest.mark.parametrize(("kind", "share"), [("sitting", 0.3), ("idle", 0.2)])
def test_rest_and_idle_clips_come_in_their_shares(mixed_clips, kind, share):
    assert np.mean([kind in clip.rest for clip in mixed_clips]) == pytest.approx(share, abs=0.1)


def test_rest_and_idle_clips_hold_no_event(mixed_clips):
    for clip in mixed_clips:
        assert clip.only_rest == bool(clip.rest)


def test_about_the_share_asked_for_has_no_gyroscope(mixed_clips):
    share_without = np.mean([not clip.signals[:, 3:].any() for clip in mixed_clips])
    assert 0.35 < share_without < 0.75


def test_the_mask_follows_the_signal(mixed_clips):
    walks = [clip for clip in mixed_clips if not clip.rest]
    for clip in walks:
        trusted = np.flatnonzero(clip.mask)[:-2]  # the last two may be interpolated toward the untrusted half
        assert np.ptp(clip.signals[trusted, 0]) < 1


def test_no_walker_is_slowed_beyond_the_longest_stride():
    clips = draw_clips([spiky_walk()], 600, tempo=(1, 4), longest_stride_s=2)
    strides_s = [np.median(np.diff(clip.events["HS", "left"])) for clip in clips]
    assert 1.6 < max(strides_s) < 2.3


@pytest.mark.parametrize(("alike", "share"), [(False, 0.1), (True, 0.5)])
def test_a_small_dataset_can_be_drawn_as_often_as_a_large_one(alike, share):
    walks = [replace(spiky_walk(), subject=str(person), dataset="large" if person else "small") for person in range(10)]
    clips = draw_clips(walks, 3000, datasets_alike=alike)
    assert np.mean([clip.dataset == "small" for clip in clips]) == pytest.approx(share, abs=0.1)


def test_simulated_walks_take_their_share_and_add_nothing_to_the_labelled_time():
    walk = spiky_walk()
    clips = Clips([walk], Features(channels=CHANNELS, rate_hz=100), Variation(simulated=0.3))
    assert clips.walking_s == 20
    drawn = clips.draw(3000, np.random.default_rng(0))
    assert np.mean([clip.simulated for clip in drawn]) == pytest.approx(0.3, abs=0.1)


def test_a_sensor_that_is_moved_up_a_swinging_shank_reads_what_one_there_does():
    times_s = np.arange(400) / 100
    pitch = 0.5 * np.sin(5 * times_s)

    def sensor(height_m):
        place_m = height_m * np.column_stack([np.sin(pitch), 0 * pitch, np.cos(pitch)])
        acc = np.gradient(np.gradient(place_m, times_s, axis=0), times_s, axis=0) + np.array([0, 0, 9.81])
        acc = Rotation.from_rotvec(np.outer(-pitch, [0, 1, 0])).apply(acc)
        return Recording(signals=np.hstack([acc, np.outer(np.gradient(pitch, times_s), [0, 1, 0])]), rate_hz=100)

    np.testing.assert_allclose(moved_along_shank(sensor(0.1), 0.2).signals[9:-9], sensor(0.3).signals[9:-9], atol=0.03)


def test_a_slow_walker_can_be_drawn_more_often():
    brisk = spiky_walk()
    slow = replace(retimed(brisk, 2 * brisk.times_s, 100), subject="slow")
    clips = draw_clips([brisk, slow], 3000, slow_power=2)
    assert np.mean([clip.subject == "slow" for clip in clips]) == pytest.approx(0.8, abs=0.08)
