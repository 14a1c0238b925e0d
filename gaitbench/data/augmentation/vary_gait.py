"""A clip's steps as another walker might have taken them: slower or faster, weaker, lopsided, or with a pause.

A time factor says how many times as long something is to last: 2 is half the speed.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from gaitbench.data.augmentation.variation import Variation, smooth_noise
from gaitbench.data.retime import mirrored, retimed
from gaitbench.recording import ACC, GRAVITY, BoolArray, FloatArray, Recording, sees_both_legs
from gaitbench.strides import NO_TIMES

# A median acceleration above this share of g is taken for gravity. A smaller one, as in a signal from which
# gravity was removed, is left at its size.
LEAST_GRAVITY_SHARE = 0.6
# The sizes of the waves that repeat once, twice and three times a stride. Their squares add up to about 1.
HARMONIC_SIZES = (0.8, 0.5, 0.3)
# The stride angle is carried on for this many strides before the first heel strike and after the last,
# which reaches past the ends of any clip.
EXTRA_STRIDES = 100

# About half of the clips use the whole range of tempos. The others stay near the recorded pace, as most walking does.
WHOLE_RANGE_CHANCE = 0.55
NEAR_PACE_POWER = 0.25  # a time factor of 3.3 becomes 1.35
# The impact of a heel strike lasts from this long before the event to this long after it.
IMPACT_STARTS_S = -0.04
IMPACT_ENDS_S = 0.1
# Over this long after a toe-off with no heel strike, a label is missing or the walk has ended: it is no longer swing.
SWING_ENDS_BY_S = 1
# Swing's share of a clip is kept within these bounds, because it and its remainder are both divided by.
SWING_SHARE_BOUNDS = (0.1, 0.8)
# Above this time factor a walker may shuffle: the jolt of taking weight then ends well before the other foot lifts.
SHUFFLING_TIME_FACTOR = 1.7
SHUFFLING_CHANCE = 0.75  # most such clips shuffle, and the others keep the toe-off where the signal has it
SMOOTHING_S = 0.015  # takes the corners off the tempo where swing, landing and stance meet
# A toe-off whose place is unknown is masked from this long before it, to cover the rise of its training target.
UNKNOWN_TOE_OFF_MARGIN_S = 0.1
# A pause is placed within this long after a heel strike. A later toe-off belongs to another walk.
LONGEST_STANCE_BEFORE_PAUSE_S = 1.0
PAUSE_RANGE_S = (0.5, 7)  # from a hesitation to a stop that ends a bout


def vary_gait(clip: Recording, variation: Variation, time_factor: float, rng: np.random.Generator) -> Recording:
    """Return a clip, which must have no gap, as a walker would have given it who takes `time_factor` times as long.

    The signals are taken apart into gravity and movement. Each step below then adjusts two things for every sample:
    a gain on the movement, and a factor on how long the sample lasts. Both are applied at the end, and the reference
    is kept in step.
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
    if variation.mirror and rng.random() < 0.5:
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


def draw_time_factor(tempo: tuple[float, float], rng: np.random.Generator) -> float:
    """Draw a clip's time factor on a log scale, from the range `tempo` or from a narrower one near 1.

    >>> draw_time_factor((1, 1), np.random.default_rng(0))
    1.0
    """
    log_factor = rng.uniform(*np.log(tempo))
    if rng.random() >= WHOLE_RANGE_CHANCE:
        log_factor *= NEAR_PACE_POWER
    return float(np.exp(log_factor))


def time_factors_by_phase(clip: Recording, time_factor: float, rng: np.random.Generator) -> tuple[FloatArray, float]:
    """Share out a clip's time factor among swing, landing and stance.

    A slow walker spends the time on the ground, not in swing or in landing. At the waist that can look two ways.
    The jolt of taking weight may be drawn out until toe-off: then the signal's stance is slowed most. Or it may be
    over long before the other foot lifts, which is called shuffling here: then the signal's swing is slowed most,
    and the toe-off labels must move later so that the labelled swing stays short.

    Returns:
        The time factor of each sample, (samples,), and the share of each slowed swing that still counts as swing.
        A share under 1 is to be passed to `with_shorter_swings` once the clip has been retimed.
    """
    strikes_s = _times_of_both_legs_s(clip, "HS")
    if time_factor <= 1 or len(strikes_s) < 2:
        return np.full(clip.n_samples, time_factor), 1.0

    in_swing = _in_swing(clip, strikes_s)
    while_walking = (clip.times_s >= strikes_s[0]) & (clip.times_s <= strikes_s[-1])
    swing_share = np.clip(in_swing[while_walking].mean(), *SWING_SHARE_BOUNDS)
    stance_share = 1 - swing_share

    may_shuffle = sees_both_legs(clip.site) and time_factor > SHUFFLING_TIME_FACTOR
    if may_shuffle and rng.random() < SHUFFLING_CHANCE:
        labelled_swing_factor = time_factor ** rng.uniform(0.2, 0.5)
        taking_weight_factor = time_factor ** rng.random()
        swing_factor = (time_factor - stance_share * taking_weight_factor) / swing_share
    else:
        swing_factor = time_factor ** rng.uniform(0.2, 1)
        labelled_swing_factor = swing_factor
    # Stance takes the time that is left, so that the mean over a stride is `time_factor`.
    stance_factor = (time_factor - swing_share * swing_factor) / stance_share
    time_factors = np.where(in_swing, swing_factor, stance_factor)

    # A power under 1 brings the factor nearer to 1, so that impacts stay sharp.
    landing = _time_since_s(clip, strikes_s + IMPACT_STARTS_S) < IMPACT_ENDS_S - IMPACT_STARTS_S
    time_factors[landing] **= rng.uniform(0.2, 1)
    smoothed = gaussian_filter1d(time_factors, SMOOTHING_S * clip.rate_hz, mode="nearest")
    return smoothed, labelled_swing_factor / swing_factor


def with_shorter_swings(clip: Recording, swing_kept: float) -> Recording:
    """Move each toe-off later, so that its swing lasts `swing_kept` times as long. The signals do not change.

    A toe-off after its leg's last heel strike has no known place. It is dropped, and the clip is masked from there on.

    >>> events = {("TO", "left"): [1.0], ("HS", "left"): [2.0]}
    >>> clip = Recording(signals=np.zeros((300, 6)), rate_hz=100, events=events)
    >>> with_shorter_swings(clip, 0.25).events["TO", "left"].tolist()
    [1.75]
    """
    events = dict(clip.events)
    mask = clip.trusted(clip.times_s)
    for (event, side), offs_s in clip.events.items():
        if event != "TO":
            continue
        strikes_s = np.append(clip.events.get(("HS", side), NO_TIMES), np.inf)
        next_strikes_s = strikes_s[np.searchsorted(strikes_s, offs_s)]
        lands = np.isfinite(next_strikes_s)
        first_unknown_s = offs_s[~lands].min(initial=np.inf)
        mask &= clip.times_s < first_unknown_s - UNKNOWN_TOE_OFF_MARGIN_S
        swings_s = next_strikes_s[lands] - offs_s[lands]
        events["TO", side] = next_strikes_s[lands] - swing_kept * swings_s
    return replace(clip, events=events, mask=mask)


def pause_factors(clip: Recording, rng: np.random.Generator) -> FloatArray:
    """Stop the walk for a few seconds, midway between a random heel strike and the next toe-off.

    Returns:
        (samples,) to add to the time factors: a narrow bump whose sum is the pause's length in samples.
        It is all zeros if no heel strike has a toe-off after it.
    """
    offs_s = _times_of_both_legs_s(clip, "TO")
    strikes_s = _times_of_both_legs_s(clip, "HS")
    strikes_s = strikes_s[strikes_s < offs_s.max(initial=0)]
    if not len(strikes_s):
        return np.zeros(clip.n_samples)
    strike_s = rng.choice(strikes_s)
    next_off_s = offs_s[offs_s > strike_s][0]
    stance_s = min(next_off_s - strike_s, LONGEST_STANCE_BEFORE_PAUSE_S)

    # The bump is narrow enough to leave both events alone, but too wide to fall between two samples.
    width_s = max(0.06 * stance_s, 0.5 / clip.rate_hz)
    from_middle_s = clip.times_s - strike_s - 0.5 * stance_s
    bump = np.exp(-0.5 * (from_middle_s / width_s) ** 2)
    pause_s = rng.uniform(*PAUSE_RANGE_S)
    return bump / bump.sum() * pause_s * clip.rate_hz


def _times_of_both_legs_s(clip: Recording, wanted_event: str) -> FloatArray:
    by_leg = [times_s for (event, _), times_s in clip.events.items() if event == wanted_event]
    return np.sort(np.concatenate([NO_TIMES, *by_leg]))


def _time_since_s(clip: Recording, events_s: FloatArray) -> FloatArray:
    """At each sample, the time since the latest of the sorted `events_s`."""
    events_s = np.concatenate([[-1e6], events_s])  # long ago, for the samples before the first event
    latest = np.searchsorted(events_s, clip.times_s, side="right") - 1
    return clip.times_s - events_s[latest]


def _in_swing(clip: Recording, strikes_s: FloatArray) -> BoolArray:
    """Whether a foot is in the air at each sample: the latest event is a toe-off, and a recent one."""
    since_off_s = _time_since_s(clip, _times_of_both_legs_s(clip, "TO"))
    since_strike_s = _time_since_s(clip, strikes_s)
    return (since_off_s < since_strike_s) & (since_off_s < SWING_ENDS_BY_S)
