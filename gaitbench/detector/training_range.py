"""Whether a bout is like the walking that a detector learned from."""

from collections.abc import Mapping, Sequence

import numpy as np

from gaitbench.recording import ACC, GYR, FloatArray, Recording, sees_both_legs
from gaitbench.strides import timing

Ranges = Mapping[str, tuple[float, float]]
# How far past the training people's range a measure may go. Slow gait is gentle, so the low side is wide.
ABOVE, BELOW = 1.5, 0.2
QUICKER, SLOWER = 0.85, 1.6


def measures(signals: FloatArray, channels: Sequence[str], stride_s: float) -> dict[str, float]:
    """`shake` in m/s² and `turning` in rad/s, both root mean squares about the mean, and the stride time."""
    found = {"stride_s": stride_s}
    for key, names in (("shake", ACC), ("turning", GYR)):
        # A turn on the spot is no sign of a limb, so turning about the vertical is left out.
        own = signals[:, [name in names and name != "gyr_v" for name in channels]]
        own = own[np.isfinite(own).all(axis=1)]
        found[key] = float(np.sqrt(own.var(axis=0, dtype=float).sum())) if own.any() else np.nan
    return {key: value for key, value in found.items() if np.isfinite(value)}


def training_ranges(walks: Sequence[Recording], channels: Sequence[str]) -> dict[str, tuple[float, float]]:
    each = []
    for walk in walks:
        own = [name for name in channels if name in walk.channels]
        walking = walk.trusted(walk.times_s) & ~walk.covered(*walk.rest.values())
        signals = walk.signals[walking][:, [walk.channels.index(name) for name in own]]
        each.append(measures(signals, own, timing({k: t[walk.trusted(t)] for k, t in walk.events.items()}).cycle_s))
    values = {key: [own[key] for own in each if key in own] for key in ("shake", "turning", "stride_s")}
    return {key: tuple(np.percentile(own, [5, 90]).round(4).tolist()) for key, own in values.items() if own}


def unlike(found: Mapping[str, float], ranges: Ranges, site: str) -> str:
    """What sets a bout apart, or nothing."""

    def over(key: str, factor: float = ABOVE) -> bool:
        return key in found and key in ranges and found[key] > factor * ranges[key][1]

    def under(key: str, factor: float = BELOW) -> bool:
        return key in found and key in ranges and found[key] < factor * ranges[key][0]

    if sees_both_legs(site) and over("turning"):
        return "turns far more than a waist does: is the sensor on a limb?"
    if under("stride_s", QUICKER) or over("shake") or (over("shake", 1.2) and under("stride_s", 0.92)):
        return "is faster or harder than the training gait: running, or another site?"
    if not sees_both_legs(site) and under("turning"):
        return f"turns far less than a {site} does: is the sensor on the trunk?"
    if sees_both_legs(site) and over("stride_s", SLOWER):
        return "is far slower than the training gait, so its toe-offs, and with them stance and swing, are rough"
    return ""
