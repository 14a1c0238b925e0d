"""A clip with quicker or slower, and longer or shorter, strides. Its signals and its reference change together.

`vary_gait` is free to change how hard a walker moves, since that moves no event. But that is just what speed is read
from, so a target that learns lengths is given these changes instead.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from gaitbench.axes import all_channels, shortest_turn, turned
from gaitbench.data.augmentation.variation import Variation, smooth_noise
from gaitbench.data.retime import mirrored, retimed
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording, sees_both_legs

UP = np.array([0, 0, GRAVITY])
# People who slow down also shorten their strides. In voisard2023, length goes with this power of stride time.
LENGTH_BY_TIME_POWER = -0.6
# Beyond that, illness shortens strides far more often than anything lengthens them. This is the mean of the further
# change, in standard deviations.
SHORTENING = 0.4
HALTING_S = 2.0  # a stride's length also wanders, about this quickly
# The ranges of the powers of length and of time that each movement goes with. A stiff inverted pendulum rises and falls
# by the square of its step, and voisard2023's walkers by about the first power. Acceleration is distance over time
# squared. The others are about what those walkers show.
VERTICAL_POWERS = {"length": (1.0, 2.0), "time": (-2.0, -2.0)}
FORWARD_POWERS = {"length": (0.4, 1.4), "time": (-1.4, -0.4)}
OTHER_POWERS = {"length": (0.0, 0.5), "time": (-1.2, -0.2)}
# Standard deviations of the log gains that say nothing of speed: how people differ in sway, and in twisting the trunk.
STYLE_DEVIATION = 0.35
VERTICAL_STYLE_DEVIATION = 0.04
# A waist sensor may sit anywhere on the belt, up to this far forward, to either side, and up or down.
BELT_REACH_M = np.array([(0, -0.16, -0.06), (0.16, 0.16, 0.06)])
MOVED_CHANCE = 0.5
STEADY_TILT_S = 2.0  # tilt is measured from its mean over this long, which removes the gyroscope's drift


def vary_strides(clip: Recording, variation: Variation, time_factor: float, rng: np.random.Generator) -> Recording:
    """Return the clip with time multiplied by k and each stride's length by a, so that its speed is a / k as large.

    The clip must have no gap. k is `time_factor`, and `variation.amplitude` is the standard deviation of the log of a,
    beyond what follows from k.
    """
    signals, levelling = _levelled(clip)
    acc = signals[:, :3] - UP
    gyr = signals[:, 3:]
    if sees_both_legs(clip.site):
        acc, gyr = _worn_otherwise(acc, gyr, clip.rate_hz, rng)

    length_factors = _length_factors(clip, variation.amplitude, time_factor, rng)
    powers = [FORWARD_POWERS, OTHER_POWERS, VERTICAL_POWERS] + 3 * [OTHER_POWERS]
    length_powers = np.array([rng.uniform(*ranges["length"]) for ranges in powers])
    time_powers = np.array([rng.uniform(*ranges["time"]) for ranges in powers])
    style = [VERTICAL_STYLE_DEVIATION if name == "acc_v" else STYLE_DEVIATION for name in CHANNELS]
    gains = length_factors[:, None] ** length_powers * time_factor**time_powers * np.exp(rng.normal(0, style))
    varied_signals = np.column_stack([acc, gyr]) * gains + np.append(UP, np.zeros(3))

    columns = [CHANNELS.index(name) for name in clip.channels]
    varied = replace(
        clip,
        signals=turned(varied_signals, CHANNELS, levelling.T)[:, columns],
        lengths={side: _scaled_lengths(rows, length_factors, clip.rate_hz) for side, rows in clip.lengths.items()},
        speed_mps=clip.speed_mps and clip.speed_mps * float(length_factors.mean()),
    )
    varied = retimed(varied, clip.times_s * time_factor, clip.rate_hz)
    return mirrored(varied) if variation.mirror and rng.random() < 0.5 else varied


def _levelled(clip: Recording) -> tuple[FloatArray, FloatArray]:
    """All six channels, with zeros for absent ones, turned so that gravity is straight up. And that turn."""
    signals = all_channels(clip)
    gravity = signals[:, :3].mean(axis=0)
    levelling = shortest_turn(gravity, UP) if gravity[2] > 0 else np.eye(3)
    return turned(signals, CHANNELS, levelling), levelling


def _worn_otherwise(
    acc: FloatArray, gyr: FloatArray, rate_hz: float, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """The movement of a sensor elsewhere on the belt, of a person whose pelvis rocks more or less."""
    rocking = rng.uniform(0, 1.5)
    angles = np.cumsum(gyr - gyr.mean(axis=0), axis=0) / rate_hz
    tilt = angles - uniform_filter1d(angles, round(STEADY_TILT_S * rate_hz), axis=0, mode="nearest")
    # A sensor that tilts by a small angle feels gravity turn the other way.
    acc = acc - (rocking - 1) * np.cross(tilt, UP)
    if rng.random() < MOVED_CHANCE:
        offset_m = rng.uniform(*BELT_REACH_M)
        acc = acc + np.cross(np.gradient(gyr, axis=0) * rate_hz, offset_m)
    return acc, gyr


def _length_factors(clip: Recording, deviation: float, time_factor: float, rng: np.random.Generator) -> FloatArray:
    """(samples,) factors on the length of a stride."""
    log_factors = np.full(clip.n_samples, LENGTH_BY_TIME_POWER * np.log(time_factor))
    log_factors += deviation * rng.normal(-SHORTENING)
    if clip.lengths:  # a recording's one mean speed could not follow a wandering length
        wander = smooth_noise(clip.n_samples, HALTING_S * clip.rate_hz, 1, rng)[:, 0]
        log_factors += deviation * rng.random() * wander
    return np.exp(log_factors)


def _scaled_lengths(rows: FloatArray, factors: FloatArray, rate_hz: float) -> FloatArray:
    scaled = rows.copy()
    for row, (start, stop) in zip(scaled, (rows[:, :2] * rate_hz).astype(int), strict=True):
        row[2] *= factors[start : stop + 1].mean()
    return scaled
