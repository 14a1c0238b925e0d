"""How much a clip is slowed down, and which part of the stride the extra time goes to.

A time factor says how many times as long something is to last: 2 is half the speed.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitbench.recording import BoolArray, FloatArray, Recording, sees_both_legs
from gaitbench.strides import NO_TIMES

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
LONG_AGO_S = -1e6  # stands for the latest event where there has been none yet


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
    events_s = np.concatenate([[LONG_AGO_S], events_s])
    latest = np.searchsorted(events_s, clip.times_s, side="right") - 1
    return clip.times_s - events_s[latest]


def _in_swing(clip: Recording, strikes_s: FloatArray) -> BoolArray:
    """Whether a foot is in the air at each sample: the latest event is a toe-off, and a recent one."""
    since_off_s = _time_since_s(clip, _times_of_both_legs_s(clip, "TO"))
    since_strike_s = _time_since_s(clip, strikes_s)
    return (since_off_s < since_strike_s) & (since_off_s < SWING_ENDS_BY_S)
