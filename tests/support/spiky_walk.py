"""A made-up walk whose heel strikes can be seen in its signals, to check that labels follow an augmentation."""

import numpy as np

from gaitbench import Recording
from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.variation import Variation
from gaitbench.data.features import Features
from gaitbench.recording import CHANNELS


def spiky_walk(seconds=20):
    """A left heel strike is a spike up and to the left, and a right one up and to the right. A stride takes 1 s."""
    times_s = np.arange(seconds * 100) / 100
    left_s = np.arange(0.3, seconds - 0.2)
    right_s = np.arange(0.8, seconds - 0.1)
    left_spikes = _spikes(times_s, left_s)
    right_spikes = _spikes(times_s, right_s)
    signals = np.zeros((len(times_s), 6))
    signals[:, CHANNELS.index("acc_ml")] = 5 * (left_spikes - right_spikes)
    signals[:, CHANNELS.index("acc_v")] = 9.8 + 20 * (left_spikes + right_spikes)
    signals[:, CHANNELS.index("gyr_ml")] = np.sin(2 * np.pi * times_s)
    events = {
        ("HS", "left"): left_s,
        ("HS", "right"): right_s,
        ("TO", "left"): right_s[:-1] + 0.12,
        ("TO", "right"): left_s + 0.12,
    }
    return Recording(signals=signals, rate_hz=100, site="waist", events=events)


def _spikes(times_s, peaks_s):
    return np.exp(-0.5 * ((times_s[:, None] - peaks_s) / 0.02) ** 2).sum(axis=1)


def at_heel_strikes(recording, side, channel):
    """One channel's values at one leg's labelled heel strikes."""
    samples = np.rint(recording.events["HS", side] * recording.rate_hz).astype(int)
    return recording.signals[samples.clip(max=recording.n_samples - 1), CHANNELS.index(channel)]


def draw_clips(recordings, seconds, seed=0, **settings):
    clips = Clips(recordings, Features(channels=CHANNELS, rate_hz=100), Variation(**settings))
    return clips.draw(seconds, np.random.default_rng(seed))
