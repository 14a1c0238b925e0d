"""A clip's steps as another walker might have taken them: slower or faster, weaker, lopsided, or with a pause."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from gaitbench.data.augmentation.smooth_noise import smooth_noise
from gaitbench.data.augmentation.tempo import pause_factors, time_factors_by_phase, with_shorter_swings
from gaitbench.data.retime import mirrored, retimed
from gaitbench.data.variation import Variation
from gaitbench.recording import ACC, GRAVITY, BoolArray, FloatArray, Recording
from gaitbench.strides import NO_TIMES

MIRROR_CHANCE = 0.5  # so that neither side is favoured
# A median acceleration above this share of g is taken for gravity. A smaller one, as in a signal from which
# gravity was removed, is left at its size.
LEAST_GRAVITY_SHARE = 0.6
# The sizes of the waves that repeat once, twice and three times a stride. Their squares add up to about 1.
HARMONIC_SIZES = (0.8, 0.5, 0.3)
# The stride angle is carried on for this many strides before the first heel strike and after the last,
# which reaches past the ends of any clip.
EXTRA_STRIDES = 100


def vary_gait(clip: Recording, variation: Variation, time_factor: float, rng: np.random.Generator) -> Recording:
    """Return the clip as another walker would have given it, with its reference kept in step with its signals.

    The signals are taken apart into gravity and movement. Each step below then adjusts two things for every sample:
    a gain on the movement, and a factor on how long the sample lasts. Both are applied at the end.

    Args:
        clip: A few seconds of a recording. It must have no gap.
        variation: The widest that each change goes.
        time_factor: How many times as long the new walker takes, on average.
        rng: The source of every random amount.
    """
    is_acc = np.array([name in ACC for name in clip.channels])
    gravity = _gravity(clip, is_acc)
    movement = clip.signals - gravity

    gains = _gains_for_tempo(time_factor, is_acc, rng)
    amplitude = variation.amplitude * rng.random()
    asymmetry = variation.asymmetry * rng.random()
    gains = gains * np.exp(amplitude * _random_log_gains(clip, rng))

    time_factors, swing_kept = time_factors_by_phase(clip, time_factor, rng)
    if variation.varies_tempo:
        time_factors *= _tempo_wobble(clip, rng)

    stride_angle = _stride_angle(clip) if asymmetry else None
    if stride_angle is not None:
        # What repeats with the stride, and not with the step, makes the legs differ: in timing, gain and waveform.
        time_factors *= np.exp(0.6 * asymmetry * _stride_waves(stride_angle, 1, rng)[:, 0])
        gains *= _asymmetric_gains(clip, stride_angle, asymmetry, rng)
        movement = movement + _asymmetric_waveform(movement, clip.rate_hz, stride_angle, asymmetry, rng)

    if rng.random() < variation.pauses:
        pause = pause_factors(clip, rng)
        time_factors = time_factors + pause
        # The movement dies away where time is drawn out, so that the walker stands still.
        gains = gains / (1 + pause[:, None] ** 2)

    varied = replace(clip, signals=gravity + movement * gains)
    new_times_s = (np.cumsum(time_factors) - time_factors[0]) / clip.rate_hz
    varied = retimed(varied, new_times_s, clip.rate_hz)
    if swing_kept < 1:
        varied = with_shorter_swings(varied, swing_kept)
    if variation.mirror and rng.random() < MIRROR_CHANCE:
        varied = mirrored(varied)
    return varied


def _gravity(clip: Recording, is_acc: BoolArray) -> FloatArray:
    """The part of the signals that no gain applies to. It is 0 in the gyroscope's channels.

    At rest the posture may change, so it is each second's mean, (samples, channels).
    In walking it is the usual posture, (channels,).
    """
    if clip.only_rest:
        running_mean = uniform_filter1d(clip.signals, round(clip.rate_hz), axis=0, mode="nearest")
        return np.where(is_acc, running_mean, 0)
    median = np.where(is_acc, np.median(clip.signals, axis=0), 0)
    size = np.linalg.norm(median)
    if size > LEAST_GRAVITY_SHARE * GRAVITY:
        return median * GRAVITY / size
    return median


def _gains_for_tempo(time_factor: float, is_acc: BoolArray, rng: np.random.Generator) -> FloatArray:
    """(channels,) gains that make slow steps gentle ones.

    The same motion played slower would have powers of 2 for acceleration and 1 for rotation rate.
    That overdoes it, because a slow walker's impacts stay sharp.
    """
    acc_power = rng.uniform(0.3, 1.5)
    gyr_power = rng.uniform(0.0, 1.0)
    return time_factor ** -np.where(is_acc, acc_power, gyr_power)


def _random_log_gains(clip: Recording, rng: np.random.Generator) -> FloatArray:
    """(samples, channels) of log gains, for an `amplitude` of 1."""
    n_channels = len(clip.channels)
    steady_by_channel = rng.normal(size=n_channels)
    wandering_by_channel = smooth_noise(clip.n_samples, 2 * clip.rate_hz, n_channels, rng) / 2

    # Now and then a few steps are much weaker than those about them, as in turning or edging round a chair.
    spell_s = rng.uniform(0.7, 2)
    weak_spells = 2 * smooth_noise(clip.n_samples, spell_s * clip.rate_hz, 1, rng).clip(max=0)
    if clip.only_rest:
        weak_spells = np.zeros_like(weak_spells)

    whole_clip = 0.6 * rng.normal()
    lift = 0.4  # makes up in part for the weak spells, which only ever lower the gain
    return steady_by_channel + wandering_by_channel + whole_clip + lift + weak_spells


def _tempo_wobble(clip: Recording, rng: np.random.Generator) -> FloatArray:
    """(samples,) time factors near 1 that change about once a step, since nobody keeps time exactly."""
    log_deviation = 0.15 * rng.random()
    wobble = smooth_noise(clip.n_samples, 0.7 * clip.rate_hz, 1, rng)[:, 0]
    return np.exp(log_deviation * wobble)


def _stride_angle(clip: Recording) -> FloatArray | None:
    """(samples,) radians that grow by 2π a stride, for the leg with more heel strikes. None with no whole stride."""
    strikes_by_leg = [times_s for (event, _), times_s in clip.events.items() if event == "HS"]
    strikes_s = max(strikes_by_leg, key=len, default=NO_TIMES)
    if len(strikes_s) < 2:
        return None
    extra_s = EXTRA_STRIDES * np.median(np.diff(strikes_s))
    knots_s = np.concatenate([[strikes_s[0] - extra_s], strikes_s, [strikes_s[-1] + extra_s]])
    last_stride = len(strikes_s) - 1
    stride_numbers = [-EXTRA_STRIDES, *range(last_stride + 1), last_stride + EXTRA_STRIDES]
    return 2 * np.pi * np.interp(clip.times_s, knots_s, stride_numbers)


def _stride_waves(stride_angle: FloatArray, n_columns: int, rng: np.random.Generator) -> FloatArray:
    """(samples, n_columns) of random waves that repeat with each stride, with a standard deviation near 1."""
    angles = stride_angle[:, None] * np.arange(1, len(HARMONIC_SIZES) + 1)
    harmonics = np.hstack([np.cos(angles), np.sin(angles)])
    sizes = np.tile(HARMONIC_SIZES, 2)
    weights = rng.normal(size=(len(sizes), n_columns)) * sizes[:, None]
    return harmonics @ weights


def _asymmetric_gains(
    clip: Recording, stride_angle: FloatArray, asymmetry: float, rng: np.random.Generator
) -> FloatArray:
    """(samples, channels) of gains that make one leg's steps stronger than the other's."""
    by_channel = _stride_waves(stride_angle, len(clip.channels), rng)
    all_channels = 0.7 * _stride_waves(stride_angle, 1, rng)
    return np.exp(asymmetry * (by_channel + all_channels))


def _asymmetric_waveform(
    movement: FloatArray, rate_hz: float, stride_angle: FloatArray, asymmetry: float, rng: np.random.Generator
) -> FloatArray:
    """(samples, channels) of waves to add. They follow the movement's size, so that stillness stays still."""
    local_size = uniform_filter1d(np.abs(movement), round(0.3 * rate_hz), axis=0)
    return 1.5 * asymmetry * local_size * _stride_waves(stride_angle, movement.shape[1], rng)
