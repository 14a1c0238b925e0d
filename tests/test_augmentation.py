"""Augmented clips keep their labels in step with their signals."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.data.clips import Clips
from gaitbench.data.features import Features
from gaitbench.data.retime import at_rate, looped, mirrored, retimed
from gaitbench.data.stresses import STRESSES
from gaitbench.data.variation import Variation
from gaitbench.recording import CHANNELS

FEATURES = Features(channels=CHANNELS, rate_hz=100)


def spiky(seconds=20, site="waist"):
    """A left heel strike is a spike up and to the left, and a right one up and to the right."""
    times_s = np.arange(seconds * 100) / 100
    strikes_s = {"left": np.arange(0.3, seconds - 0.2), "right": np.arange(0.8, seconds - 0.1)}
    pulse = {side: np.exp(-0.5 * ((times_s[:, None] - t) / 0.02) ** 2).sum(axis=1) for side, t in strikes_s.items()}
    signals = np.zeros((len(times_s), 6))
    signals[:, 1], signals[:, 2] = 5 * (pulse["left"] - pulse["right"]), 9.8 + 20 * (pulse["left"] + pulse["right"])
    signals[:, 4] = np.sin(2 * np.pi * times_s)
    events = {("HS", side): t for side, t in strikes_s.items()}
    events |= {("TO", "left"): strikes_s["right"][:-1] + 0.12, ("TO", "right"): strikes_s["left"] + 0.12}
    return Recording(signals=signals, rate_hz=100, site=site, events=events)


def clips(recordings, seconds=300, seed=0, **settings):
    return Clips(recordings, FEATURES, Variation(**settings)).draw(seconds, np.random.default_rng(seed))


def at(clip, key, channel):
    return clip.signals[np.rint(clip.events[key] * clip.rate_hz).astype(int).clip(max=clip.n_samples - 1), channel]


@pytest.mark.parametrize("seconds", [3, 20])
def test_events_and_sides_follow_the_signal_through_tempo_pauses_loops_and_mirrors(seconds):
    drawn = clips([spiky(seconds)], 900, tempo=(0.7, 3.3), mirror=True, pauses=0.5)
    strides_s = [np.median(np.diff(c.events["HS", "left"])) for c in drawn if len(c.events["HS", "left"]) > 2]
    assert min(strides_s) < 0.95
    assert max(strides_s) > 2.3
    assert max(clip.duration_s for clip in drawn) > 14
    for clip in drawn:
        height = clip.signals[:, 2].max() - 9.8
        for side, sign in (("left", 1), ("right", -1)):
            assert (sign * at(clip, ("HS", side), 1) > 0.15 * height).all()
            assert (at(clip, ("HS", side), 2) - 9.8 > 0.75 * height).all()


def test_slow_clips_spend_the_time_on_the_ground():
    (clip,) = clips([spiky()], seconds=1, seed=1, tempo=(3, 3))
    offs_s, strikes_s = clip.events["TO", "left"], clip.events["HS", "left"]
    swing_s = strikes_s[strikes_s > offs_s[0]][0] - offs_s[0]
    assert swing_s / np.median(np.diff(strikes_s)) < 0.38


@pytest.mark.parametrize(
    "setting",
    [{"amplitude": 0.5}, {"asymmetry": 0.5}, {"drift": 1}, {"noise": 1}, {"rotation_deg": 10}, {"blur_s": 0.03}],
    ids=str,
)
def test_each_setting_changes_the_signal_and_none_changes_nothing(setting):
    walk = spiky(16)
    for clip in clips([walk], 60):
        np.testing.assert_allclose(clip.signals, walk.signals, atol=1e-3)
    changes = [
        np.abs(c.signals[:1500] - walk.signals[:1500]).max()
        for c in clips([walk], 100, **setting)
        if c.n_samples > 1500
    ]
    assert max(changes) > 0.3


def test_the_mask_follows_and_rest_and_idle_clips_hold_no_event():
    walk = replace(spiky(), mask=np.arange(2000) < 1000)
    walk = replace(walk, signals=np.where(walk.mask[:, None], walk.signals, 500))
    none = {key: [] for key in walk.events}
    rest = replace(spiky(), events=none, mask=np.ones(2000, bool), rest={"sitting": [0, 20]}, name="rest")
    drawn = clips([walk, rest], 1500, tempo=(0.7, 2), rest_share=0.3, idle_share=0.2, no_gyroscope=0.5)
    kinds = [next(iter(clip.rest), "walk") for clip in drawn]
    assert [kinds.count(kind) / len(kinds) for kind in ("sitting", "idle")] == pytest.approx([0.3, 0.2], abs=0.1)
    assert all(clip.only_rest == (kind != "walk") for clip, kind in zip(drawn, kinds, strict=True))
    assert 0.35 < np.mean([not clip.signals[:, 3:].any() for clip in drawn]) < 0.75
    for clip in (clip for clip in drawn if not clip.rest):
        inside = np.flatnonzero(clip.mask)[:-2]
        assert np.ptp(clip.signals[inside, 0]) < 1


def test_retiming_by_hand():
    walk = replace(spiky(4), rest={"sitting": [1, 2]}, force={"left": np.arange(400.0)[:, None]})
    slow = retimed(walk, 2 * walk.times_s, 100)
    assert (slow.n_samples, slow.rest["sitting"].tolist(), slow.force["left"][101, 0]) == (799, [[2, 4]], 50.5)
    np.testing.assert_allclose(slow.events["HS", "left"], [0.6, 2.6, 4.6, 6.6])
    np.testing.assert_allclose(looped(walk, 50, 150, 3).events["HS", "left"], [0.8, 1.8, 2.8])
    assert (list(mirrored(walk).force), mirrored(walk).events["HS", "right"][0]) == (["right"], 0.3)
    assert (at_rate(walk, 25).n_samples, at_rate(walk, 25).events["HS", "left"][0]) == (100, pytest.approx(0.3))


@pytest.mark.parametrize("name", STRESSES)
def test_a_stress_is_the_same_each_time_and_moves_no_label_off_its_step(name):
    walk = spiky()
    once, again = STRESSES[name](walk), STRESSES[name](walk)
    np.testing.assert_array_equal(once.signals, again.signals)
    assert once.signals.shape != walk.signals.shape or np.abs(once.signals - walk.signals).max() > 0.5
    np.testing.assert_allclose(once.events["HS", "left"], walk.events["HS", "left"] * (1 + (name == "half speed")))
    assert np.median(at(once, ("HS", "left"), 2)) > 15
