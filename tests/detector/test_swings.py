"""A limb has no strike without a swing."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.data.retime import retimed
from gaitbench.datasets import synthetic
from gaitbench.detector.swings import after_swings
from tests.support.paths import needs
from tests.support.walks import BACK_TO_FRONT, XYZ, load, noise, on_both_walkers, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
with_and_without_gyroscope = pytest.mark.parametrize("n_channels", [6, 3], ids=["imu", "accelerometer"])


def first_channels(recording, n_channels):
    return replace(recording, signals=recording.signals[:, :n_channels], channels=recording.channels[:n_channels])


def strikes_in(recording, detector):
    return ready(detector).predict(recording).query("event == 'HS'")["time_s"].to_numpy()


def unchecked_events(recording, detector):
    """As the model and its decoder give them."""
    return ready(detector).times(recording, ready(detector).outputs([recording])[0])


def slowed(walk, slower, size):
    """With its acceleration about gravity, and its rates of rotation, at this share of their size."""
    standing = 9.8 * np.equal(walk.channels, "acc_v")
    return retimed(
        replace(walk, signals=standing + size * (walk.signals - standing)), slower * walk.times_s, walk.rate_hz
    )


def jolted(walk, times_s, snap_radps):
    """At each of these times the knee snaps back and the leg is jolted, as by the other foot's landing."""
    since_s = walk.times_s[:, None] - times_s
    ringing = (np.exp(-since_s.clip(0) / 0.04) * np.sin(2 * np.pi * 14 * since_s.clip(0))).sum(axis=1)
    snap = (np.exp(-(((since_s - 0.08) / 0.07) ** 2)) - np.exp(-(((since_s + 0.12) / 0.1) ** 2))).sum(axis=1)
    signals = walk.signals.copy()
    for channel, added in {"acc_ap": -4 * ringing, "acc_v": 6 * ringing, "gyr_ml": snap_radps * snap}.items():
        signals[:, walk.channels.index(channel)] += added
    return replace(walk, signals=signals)


def jolted_in_stance(walk, share_of_stride, snap_radps):
    strikes_s = walk.events["HS", walk.side]
    return jolted(walk, strikes_s[:-1] + share_of_stride * np.diff(strikes_s), snap_radps)


def brisk_shank(seconds):
    return next(walk for walk in synthetic.load(people=1, duration_s=seconds) if walk.condition == "fast")


def test_a_slow_shank_that_is_jolted_in_stance_has_one_strike_a_stride():
    walk = jolted_in_stance(slowed(brisk_shank(8), 2.5, 0.4), 0.15, snap_radps=1)
    true_s = walk.events["HS", "left"]
    with_jolts = {("HS", "left"): np.sort([*true_s, *(true_s[:-1] + 0.15 * np.diff(true_s))])}
    assert after_swings(walk, with_jolts, "shank")["HS", "left"].tolist() == true_s.tolist()
    for worn in (walk, with_signals(walk, walk.signals * BACK_TO_FRONT, channels=XYZ)):
        assert strikes_in(worn, "shank") == pytest.approx(true_s, abs=0.25)


def test_a_false_strike_takes_its_own_toe_off_with_it_and_no_other():
    walk = slowed(brisk_shank(8), 2.5, 0.4)
    strikes_s, offs_s = walk.events["HS", "left"], walk.events["TO", "left"]
    in_stance_s = strikes_s[2] + 0.9
    found = {
        ("HS", "left"): np.sort([*strikes_s, in_stance_s, offs_s[5] + 0.02]),
        ("TO", "left"): np.sort([*offs_s, in_stance_s - 0.3]),
    }
    kept = after_swings(walk, found, "shank")
    assert kept["HS", "left"].tolist() == strikes_s.tolist()
    assert kept["TO", "left"].tolist() == offs_s.tolist()


@pytest.mark.slow
@needs("bliss")
def test_patients_shanks_lose_the_strikes_of_their_stance_and_no_other():
    n_false = 0
    for patient in [walk for walk in load("data=bliss") if walk.subject == "AB947"][::2]:
        walk = jolted_in_stance(slowed(patient, 2, 0.5), 0.42, snap_radps=0.6)
        true_s = walk.events["HS", walk.side]
        before, after = (
            np.abs(found_s[:, None] - true_s).min(axis=1) < 0.25
            for found_s in (unchecked_events(walk, "shank")["HS", walk.side], strikes_in(walk, "shank"))
        )
        assert after.sum() == before.sum()
        n_false += (~after).sum()
    assert n_false <= 1


@with_and_without_gyroscope
@pytest.mark.parametrize("site", ["shank", "foot"])
def test_a_standing_limb_that_is_jolted_has_no_event_though_its_gyroscope_is_off(site, n_channels):
    jolts_s = np.arange(2.0, 19, 1.5)
    standing = Recording(signals=noise(20, rate_hz=100) - np.radians([0, 0, 0, 7, 7, 7]), rate_hz=100)
    body = first_channels(jolted(standing, jolts_s, snap_radps=0.2), n_channels)
    kept = after_swings(body, {("HS", "left"): jolts_s, ("TO", "left"): jolts_s - 0.4}, site)
    assert [len(times_s) for times_s in kept.values()] == [0, 0]


def test_a_step_that_turns_the_leg_on_the_spot_stays_and_so_does_one_beside_a_gap():
    signals = noise(30, rate_hz=100)
    signals[450:500, 5] = 2
    signals[1450:1460] = np.nan
    kept = after_swings(Recording(signals=signals, rate_hz=100), {("HS", "left"): np.array([5.0, 15, 25])}, "shank")
    assert kept["HS", "left"].tolist() == [5, 15]


def assert_keeps_every_event(walk):
    kept = after_swings(walk, walk.events, walk.site)
    assert {key: len(times_s) for key, times_s in kept.items()} == {key: len(walk.events[key]) for key in walk.events}


@on_both_walkers
@with_and_without_gyroscope
@pytest.mark.parametrize("site", ["shank", "foot"])
def test_strides_of_three_seconds_and_a_seventh_of_the_size_keep_every_event(walker, site, n_channels):
    walk = walk_of(walker, site, seconds=15)
    # A seventh of the angle in thrice the time is a twentieth of the rate. Gravity tilts by a seventh.
    tiny = slowed(walk, 3, 1 / 7)
    assert_keeps_every_event(first_channels(replace(tiny, signals=tiny.signals / [1, 1, 1, 3, 3, 3]), n_channels))


@with_and_without_gyroscope
@pytest.mark.parametrize("site", ["shank", "foot"])
def test_walking_limping_and_running_keep_every_event(site, n_channels):
    for walk in synthetic.load(site=site, people=3, duration_s=10):
        if walk.condition != "slow":  # whose pause fades its steps away
            assert_keeps_every_event(first_channels(walk, n_channels))


@pytest.mark.slow
@needs("bach2022")
def test_real_walking_and_running_keep_every_event_with_no_gyroscope():
    for walk in load("data=bach2022"):
        assert_keeps_every_event(walk)


def cycling(rpm):
    """Half a minute of a shank between a hip and a pedal, on a rough road. Places are forward + 1j × up, in m."""
    times_s = np.arange(3000) / 100
    hip = -0.2 + 0.74j
    ankle = 0.17 * np.exp(-2j * np.pi * rpm / 60 * times_s) - 0.1 + 0.1j
    leg = ankle - hip
    knee = hip + leg / 2 + 1j * leg / abs(leg) * np.sqrt(0.44**2 - abs(leg) ** 2 / 4)
    lean = np.angle((knee - ankle) / 1j)
    road = np.array([2, 4j]) @ np.random.default_rng(1).normal(size=(2, len(times_s)))
    acc = (np.gradient(np.gradient(0.3 * knee + 0.7 * ankle)) * 100**2 + 9.8j + road) * np.exp(-1j * lean)
    signals = noise(30, (0, 0, 0), 100)
    signals[:, [0, 2, 4]] += np.column_stack([acc.real, acc.imag, -np.gradient(lean) * 100])
    return Recording(signals=signals, rate_hz=100, side="left")


@with_and_without_gyroscope
@pytest.mark.parametrize("rpm", [45, 55])
def test_a_shank_on_a_bicycle_has_no_event(rpm, n_channels):
    ride = first_channels(cycling(rpm), n_channels)
    assert len(unchecked_events(ride, "shank")["HS", "left"]) > 5
    assert ready("shank").predict(ride).empty
    assert ready("shank").predict(replace(ride, channels=XYZ[:n_channels])).empty


def test_a_walk_before_a_ride_keeps_its_strikes():
    walk = brisk_shank(15)
    strikes_s = strikes_in(with_signals(walk, walk.signals, noise(2, rate_hz=100), cycling(55).signals), "shank")
    assert strikes_s == pytest.approx(walk.events["HS", "left"], abs=0.1)


def test_a_long_recording_is_judged_in_parts_as_it_would_be_whole(monkeypatch):
    walk = slowed(brisk_shank(40), 2.5, 0.4)
    true_s = walk.events["HS", "left"]
    found = {("HS", "left"): np.sort([*true_s, *(true_s[:-1] + 0.15 * np.diff(true_s))])}
    monkeypatch.setattr("gaitbench.detector.swings.PART_S", 13.37)
    assert after_swings(walk, found, "shank")["HS", "left"].tolist() == true_s.tolist()
