"""Whether a bout is like the walking that a detector learned from."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaitbench.recording import ACC, GYR, FloatArray, Recording, sees_both_legs
from gaitbench.strides import timing

Ranges = Mapping[str, tuple[float, float]]  # the low and the high end of each of `movement_measures`

# The ends of a range leave out the few most extreme training walks.
RANGE_PERCENTILES = (5, 90)
# A bout is unlike the training walks beyond these multiples of a range's ends.
FAR_ABOVE = 1.5
FAR_BELOW = 0.2  # slow gait is gentle, so the low side is wide
QUICK_STRIDE = 0.85
SLOW_STRIDE = 1.6
# Jogging is only a little harder and only a little quicker than a brisk walk, but it is both.
A_LITTLE_HARDER = 1.2
A_LITTLE_QUICKER = 0.92
# In both of these kinds of gait, heel strikes hold but toe-offs do not.
RUNNING_FLAG = "is faster or harder than the training gait: running, or another site?"
SLOW_FLAG = "is far slower than the training gait, so its toe-offs, and with them stance and swing, are rough"


def movement_measures(signals: FloatArray, channels: Sequence[str], stride_s: float) -> dict[str, float]:
    """How a walk moves the sensor. A measure that the (samples, channels) signals cannot give is left out.

    Returns:
        `stride_s`, then `shake` in m/s² and `turning` in rad/s, which are root mean squares about the mean.
    """
    # A turn on the spot is no sign of a limb, so turning about the vertical is left out.
    level_gyroscope = [name for name in GYR if name != "gyr_v"]
    measures = {
        "stride_s": stride_s,
        "shake": _deviation(signals[:, [name in ACC for name in channels]]),
        "turning": _deviation(signals[:, [name in level_gyroscope for name in channels]]),
    }
    return {key: value for key, value in measures.items() if np.isfinite(value)}


def training_ranges(walks: Sequence[Recording], channels: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The range of each of `movement_measures` over the trusted walking of these recordings."""
    measured = [_walk_measures(walk, channels) for walk in walks]
    ranges = {}
    for key in ("shake", "turning", "stride_s"):
        values = [measures[key] for measures in measured if key in measures]
        if values:
            low, high = np.percentile(values, RANGE_PERCENTILES).round(4).tolist()
            ranges[key] = (low, high)
    return ranges


def difference_from_training(measures: Mapping[str, float], ranges: Ranges, site: str) -> str:
    """What sets a bout with these `movement_measures` apart, or an empty text.

    >>> difference_from_training({"stride_s": 0.7}, {"stride_s": (1.0, 1.3)}, "foot")
    'is faster or harder than the training gait: running, or another site?'
    """

    def above(key: str, factor: float) -> bool:
        return key in measures and key in ranges and measures[key] > factor * ranges[key][1]

    def below(key: str, factor: float) -> bool:
        return key in measures and key in ranges and measures[key] < factor * ranges[key][0]

    at_waist = sees_both_legs(site)
    if at_waist and above("turning", FAR_ABOVE):
        return "turns far more than a waist does: is the sensor on a limb?"
    jogging = above("shake", A_LITTLE_HARDER) and below("stride_s", A_LITTLE_QUICKER)
    if below("stride_s", QUICK_STRIDE) or above("shake", FAR_ABOVE) or jogging:
        return RUNNING_FLAG
    if not at_waist and below("turning", FAR_BELOW):
        return f"turns far less than a {site} does: is the sensor on the trunk?"
    if at_waist and above("stride_s", SLOW_STRIDE):
        return SLOW_FLAG
    return ""


def _walk_measures(walk: Recording, channels: Sequence[str]) -> dict[str, float]:
    present = [name for name in channels if name in walk.channels]
    walking = walk.trusted(walk.times_s) & ~walk.covered(*walk.rest.values())
    signals = walk.signals[walking][:, [walk.channels.index(name) for name in present]]
    trusted_events = {key: times_s[walk.trusted(times_s)] for key, times_s in walk.events.items()}
    return movement_measures(signals, present, timing(trusted_events).cycle_s)


def _deviation(signals: FloatArray) -> float:
    """NaN for a sensor that is absent, or that is filled in with zeros."""
    signals = signals[np.isfinite(signals).all(axis=1)]
    return float(np.sqrt(signals.var(axis=0, dtype=float).sum())) if signals.any() else np.nan
