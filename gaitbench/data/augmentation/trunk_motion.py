"""Adding made-up motion of the trunk to a waist's walk: the chores of a home, and a patient's lurch and tremor.

A detector that meets bending and vibration only at rest takes any walk that has them for rest.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gaitbench.axes import all_channels
from gaitbench.data.augmentation.idle_clips import WAIST_VIGOUR, bending, fidgeting
from gaitbench.data.augmentation.variation import smooth_noise
from gaitbench.recording import ACC, CHANNELS, FloatArray, Recording

BRIEF_WALK_CHANCE = 0.6
FADING_S = 0.6
LURCH_RAD_PER_S = 0.14  # for each second of a stride, since only a slow walker has time for a wide lurch
TREMOR_HZ = (2.5, 7)  # from a cerebellar tremor to that of Parkinson's disease


def amid_chores(walk: Recording, rng: np.random.Generator) -> Recording:
    """The walk as it is at home, where a few steps lie between bending and fidgeting, or go on through them."""
    times_s = walk.times_s
    rate_hz = walk.rate_hz
    walking = np.ones(walk.n_samples)
    if rng.random() < BRIEF_WALK_CHANCE:
        from_middle_s = np.abs(times_s - rng.uniform(0.25, 0.75) * walk.duration_s)
        walking = ((rng.uniform(1.5, 4.5) - from_middle_s) / FADING_S).clip(0, 1)
    chores = bending(walk.n_samples, rate_hz, rng) + fidgeting(walk.n_samples, rate_hz, WAIST_VIGOUR, rng)
    # A walker stoops less than someone who stands, and changes posture over about a second.
    chores *= 1 - rng.uniform(0.4, 0.9) * gaussian_filter1d(walking, 0.5 * rate_hz)[:, None]

    standing = np.median(walk.signals, axis=0) * np.isin(walk.channels, ACC)
    events = {key: its_s[np.interp(its_s, times_s, walking) > 0] for key, its_s in walk.events.items()}
    # A fading step is neither sure nor absent.
    is_sure = (walking == 0) | (walk.trusted(times_s) & (walking == 1))
    signals = standing + walking[:, None] * (walk.signals - standing)
    return _moved(replace(walk, signals=signals, events=events, mask=is_sure, lengths={}), chores)


def unsteady(walk: Recording, rng: np.random.Generator) -> Recording:
    """The walk with a trunk that trembles, and that heaves once in each stride, as it does to swing a weak leg."""
    rate_hz = walk.rate_hz
    rates_hz = rng.uniform(*TREMOR_HZ) * np.exp(0.15 * smooth_noise(walk.n_samples, 0.5 * rate_hz, 1, rng))
    waves = np.sin(2 * np.pi * np.cumsum(rates_hz, axis=0) / rate_hz + rng.uniform(0, 2 * np.pi, 6))
    swell = np.exp(0.5 * smooth_noise(walk.n_samples, 0.7 * rate_hz, 6, rng))
    motion = waves * swell * np.repeat([0.8, 0.008], 3) * rng.random(6) * rng.random()

    strikes_s = walk.events.get(("HS", rng.choice(["left", "right"])), ())
    if len(strikes_s) > 1:
        phase = np.interp(walk.times_s, strikes_s, np.arange(len(strikes_s))) + rng.random()
        heave = np.exp(rng.uniform(0.5, 3) * (np.cos(2 * np.pi * phase) - 1))
        heave = gaussian_filter1d(heave - heave.mean(), 0.08 * rate_hz)
        widest_rad = LURCH_RAD_PER_S * np.median(np.diff(strikes_s))
        angles_rad = np.outer(heave, widest_rad * rng.uniform(-1, 1, 3))
        # The sensor lies above and behind the hips, about which the trunk turns.
        path_m = np.cross(angles_rad, rng.uniform([-0.15, 0, 0], [0, 0, 0.2]))
        motion += np.hstack([np.gradient(np.gradient(path_m, axis=0), axis=0) * rate_hz**2, angles_rad])
    return _moved(walk, motion)


def _moved(walk: Recording, motion: FloatArray) -> Recording:
    """Add (samples, 6) of acceleration and angle to what the sensor reads."""
    columns = [CHANNELS.index(name) for name in walk.channels]
    signals = all_channels(walk)
    signals[:, :3] = Rotation.from_rotvec(-motion[:, 3:]).apply(signals[:, :3] + motion[:, :3])
    if signals[:, 3:].any():
        signals[:, 3:] += np.gradient(motion[:, 3:], axis=0) * walk.rate_hz
    return replace(walk, signals=signals[:, columns])
