"""Gait events from a heel switch and a toe switch."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import BoolArray, FloatArray, runs

# A switch's range runs between these percentiles, so that a few spikes do not widen it.
RANGE_PERCENTILES = (1, 99)
# A switch is pressed above this share of its range: clear of its noise, and early in the rise of a pressure.
PRESSED_LEVEL = 0.2
# A foot in the air falls below this share. One whose weight has only shifted to the other leg carries more.
UNLOADED_LEVEL = 0.08
# A press or a release that is shorter than this is the switch bouncing.
BOUNCE_S = 0.05
# A shorter time with neither switch pressed is the load passing from heel to toe, and no swing.
SHORTEST_SWING_S = 0.15
# The heel strikes within this time of the foot's landing, and the toe leaves within it of the foot's leaving. A heel
# that comes down later, or a toe that lifts earlier, is a shift of weight.
LONGEST_ROLL_S = 0.3


def switch_events(heel: FloatArray, toe: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """Find the reference events in one foot's two switches.

    HS counts only after a swing, in which neither switch is loaded, and the other events only before one. So rocking
    between heel and toe, or onto the other leg, is no step.

    Args:
        heel: (samples,) in any unit, high under load. It may be on/off or a pressure. NaN counts as no load.
        toe: The same for the toe.
        rate_hz: The sampling rate.

    Returns:
        The times of HS (heel on), HO (heel off), TP (the toe's peak load) and TO (toe off), in seconds from the first
        sample. An on/off switch has no peak, so its TP is the middle of the toe's contact.

    Raises:
        InputError: A switch never changes, or the two show no step.

    >>> heel = np.zeros(200)
    >>> heel[50:90] = 1
    >>> toe = np.roll(heel, 20)
    >>> {event: times_s.tolist() for event, times_s in switch_events(heel, toe, 100).items()}
    {'HS': [0.5], 'HO': [0.9], 'TP': [0.895], 'TO': [1.1]}
    """
    heel_level = _level(heel)
    toe_level = _level(toe)
    heel_pressed = _pressed(heel_level, rate_hz, "heel")
    toe_pressed = _pressed(toe_level, rate_hz, "toe")
    on_ground = _on_ground(heel_pressed | toe_pressed, np.maximum(heel_level, toe_level), rate_hz)
    longest_roll = LONGEST_ROLL_S * rate_hz

    samples: dict[str, list[float]] = {"HS": [], "HO": [], "TP": [], "TO": []}
    for landing, lift in runs(on_ground):
        after_swing = landing > 0
        before_swing = lift < len(on_ground)
        heel_presses = _presses_between(heel_pressed, landing, lift)
        toe_presses = _presses_between(toe_pressed, landing, lift)
        if heel_presses:
            heel_on, _ = heel_presses[0]
            _, heel_off = heel_presses[-1]
            if after_swing and heel_on - landing <= longest_roll:
                samples["HS"].append(heel_on)
            if before_swing:
                samples["HO"].append(heel_off)
        if toe_presses:
            toe_on, toe_off = toe_presses[-1]
            if before_swing and lift - toe_off <= longest_roll:
                samples["TO"].append(toe_off)
                if toe_on > 0:  # Otherwise the peak may have come before the recording.
                    samples["TP"].append(toe_on + _middle_of_peak(toe_level[toe_on:toe_off]))
    if not samples["HS"] and not samples["TO"]:
        raise InputError("the heel and toe switches are never unloaded together, so show no step. Check their columns.")
    return {event: np.array(found, float) / rate_hz for event, found in samples.items()}


def _level(load: FloatArray) -> FloatArray:
    """The load as a share of its range, from 0 unloaded to 1 fully loaded. A load that never changes gives 0."""
    load = np.nan_to_num(np.asarray(load, float))
    low, high = np.percentile(load, RANGE_PERCENTILES)
    if high == low:
        return np.zeros_like(load)
    return (load - low) / (high - low)


def _pressed(level: FloatArray, rate_hz: float, name: str) -> BoolArray:
    """Whether the switch is pressed at each sample, without its bounces."""
    pressed = level > PRESSED_LEVEL
    bounce_samples = BOUNCE_S * rate_hz
    for start, stop in runs(~pressed):
        between_presses = start > 0 and stop < len(level)
        if between_presses and stop - start < bounce_samples:
            pressed[start:stop] = True
    for start, stop in runs(pressed):
        if stop - start < bounce_samples:
            pressed[start:stop] = False
    if pressed.all() or not pressed.any():
        raise InputError(f"the {name} switch shows no foot contact. Check its column.")
    return pressed


def _on_ground(either_pressed: BoolArray, higher_level: FloatArray, rate_hz: float) -> BoolArray:
    """Whether the foot is down at each sample: a switch is pressed, or both are released without a true swing."""
    on_ground = either_pressed.copy()
    for start, stop in runs(~either_pressed):
        if start == 0 or stop == len(on_ground):
            continue  # The recording's edge may have cut a swing short.
        too_short = stop - start < SHORTEST_SWING_S * rate_hz
        n_unloaded = (higher_level[start:stop] < UNLOADED_LEVEL).sum()
        never_unloaded = n_unloaded < BOUNCE_S * rate_hz
        if too_short or never_unloaded:
            on_ground[start:stop] = True
    return on_ground


def _presses_between(pressed: BoolArray, start: int, stop: int) -> list[tuple[int, int]]:
    """The samples at which each press within this span begins and ends, counted from the recording's start."""
    return [(start + on, start + off) for on, off in runs(pressed[start:stop])]


def _middle_of_peak(level: FloatArray) -> float:
    """The mean index of the samples that have the highest level."""
    return np.flatnonzero(level == level.max()).mean()
