"""A clip as another logger, worn less neatly, might have recorded it: turned, blurred, drifting and noisy."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitbench.axes import random_turns, shortest_turn, turned
from gaitbench.data.augmentation.variation import Variation, smooth_noise
from gaitbench.recording import ACC, GRAVITY, FloatArray, Recording

BLUR_CHANCE = 0.5  # the other half of the clips keep their sharp impacts
LEAST_BLUR_SAMPLES = 0.1  # this blurs nothing, and the filter cannot take a width of 0
FLESH_S = 0.015  # quicker turning is the sensor's wobble on the flesh, and not the bone's
GYR_PER_ACC = 0.3  # drift or noise of this many rad/s disturbs about as much as 1 m/s² does
TURNING_CHANCE = 0.4  # the share of drifting clips in which the walker also turns, and does not go straight


def vary_sensor(clip: Recording, variation: Variation, rng: np.random.Generator) -> Recording:
    """Return the clip with its signals changed by random amounts up to those of `variation`. No event moves."""
    signals = turned(clip.signals, clip.channels, _mounting(clip, variation, rng))

    if variation.blur_s and rng.random() < BLUR_CHANCE:
        blur_samples = max(variation.blur_s * rng.random() * clip.rate_hz, LEAST_BLUR_SAMPLES)
        signals = gaussian_filter1d(signals, blur_samples, axis=0, mode="nearest")

    is_acc = np.array([name in ACC for name in clip.channels])
    drift = _drift(clip, variation.drift, rng)
    # Cubing the random share leaves most clips nearly clean, and makes a few very noisy.
    noise = rng.standard_normal(clip.signals.shape, np.float32) * variation.noise * rng.random() ** 3
    signals = signals + np.where(is_acc, 1.0, GYR_PER_ACC) * (drift + noise)

    drops_gyroscope = rng.random() < variation.no_gyroscope
    # An absent gyroscope reads as zeros, and must not gain drift or noise.
    has_gyroscope = clip.signals[:, ~is_acc].any()
    if drops_gyroscope or not has_gyroscope:
        signals[:, ~is_acc] = 0
    return replace(clip, signals=signals)


def moved_along_shank(walk: Recording, up_m: float) -> Recording:
    """The walk as a sensor further up the leg would have felt its swing. It needs the rotation of that swing."""
    if not {"acc_ap", "acc_v", "gyr_ml"} <= set(walk.channels):
        return walk
    forward, up, pitch = (walk.channels.index(name) for name in ("acc_ap", "acc_v", "gyr_ml"))
    rate = gaussian_filter1d(walk.signals[:, pitch], FLESH_S * walk.rate_hz)
    signals = walk.signals.copy()
    signals[:, forward] += up_m * np.gradient(rate) * walk.rate_hz
    signals[:, up] -= up_m * rate**2
    return replace(walk, signals=signals)


def _mounting(clip: Recording, variation: Variation, rng: np.random.Generator) -> FloatArray:
    """A random (3, 3) rotation of the sensor. In some walking clips it first stands a tilted sensor upright."""
    rotation = random_turns(variation.rotation_deg, 1, rng)[0]
    stands_upright = rng.random() < variation.upright
    has_all_axes = set(ACC) <= set(clip.channels)
    if not stands_upright or clip.only_rest or not has_all_axes:
        return rotation

    acc_columns = [clip.channels.index(name) for name in ACC]
    gravity = np.median(clip.signals[:, acc_columns], axis=0)
    if gravity[2] <= 0:
        return rotation  # the sensor is not tilted but upside down
    horizontal_part = gravity * [1, 1, 0]
    tilt_kept = rng.uniform(-0.2, 0.6)  # below 0, the sensor ends up tilted a little the other way
    new_gravity = horizontal_part * tilt_kept + [0, 0, GRAVITY]
    return rotation @ shortest_turn(gravity, new_gravity)


def _drift(clip: Recording, largest: float, rng: np.random.Generator) -> FloatArray:
    """(samples, channels) of slowly wandering offsets, on the accelerometer's scale."""
    spacing_s = rng.uniform(0.4, 2)
    wander = smooth_noise(clip.n_samples, spacing_s * clip.rate_hz, len(clip.channels), rng)
    # Squaring the random share gives most clips little drift.
    drift = wander * largest * rng.random() ** 2

    if largest and "gyr_v" in clip.channels and rng.random() < TURNING_CHANCE:
        turn_s = rng.uniform(1, 3)
        turning = smooth_noise(clip.n_samples, turn_s * clip.rate_hz, 1, rng)[:, 0]
        # Multiplying the noise by its size gives nearly straight walking, with a sharp turn now and then.
        sharpness = np.abs(turning).clip(max=1.5)
        drift[:, clip.channels.index("gyr_v")] += 2.5 * largest * turning * sharpness
    return drift
