"""Gait events from a heel switch and a toe switch."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import BoolArray, FloatArray, runs

BOUNCE_S = 0.05
# Shares of a switch's range. A foot whose weight has only shifted away still carries more than UNLOADED.
PRESSED, UNLOADED = 0.2, 0.08
SHORTEST_SWING_S = 0.15
LONGEST_ROLL_S = 0.3  # between the foot's landing and its heel's, or the toe's leaving and the foot's


def switch_events(heel: FloatArray, toe: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """Seconds of HS and HO (heel on, off), TP (the toe's peak load) and TO (toe off).

    Signals are high under load, and may be on/off or a pressure. An on/off switch has no peak,
    so its TP is the middle of the toe's contact. HS counts only after a swing, in which neither is loaded, and the
    others only before one: rocking between heel and toe, or onto the other leg, is no step.
    """
    heel, toe = _levels(heel), _levels(toe)
    heels, toes = _presses(heel, rate_hz, "heel"), _presses(toe, rate_hz, "toe")
    down, roll = heels | toes, LONGEST_ROLL_S * rate_hz
    for start, stop in runs(~down):
        in_air = (np.maximum(heel[start:stop], toe[start:stop]) < UNLOADED).sum()
        at_edge = start == 0 or stop == len(down)
        down[start:stop] = not at_edge and (stop - start < SHORTEST_SWING_S * rate_hz or in_air < BOUNCE_S * rate_hz)
    samples: dict[str, list[float]] = {"HS": [], "HO": [], "TP": [], "TO": []}
    for start, stop in runs(down):
        on_heel, on_toe = ([(start + a, start + b) for a, b in runs(own[start:stop])] for own in (heels, toes))
        if start > 0 and on_heel and on_heel[0][0] - start <= roll:
            samples["HS"].append(on_heel[0][0])
        if stop < len(down) and on_heel:
            samples["HO"].append(on_heel[-1][1])
        if stop < len(down) and on_toe and stop - on_toe[-1][1] <= roll:
            first, last = on_toe[-1]
            samples["TO"].append(last)
            samples["TP"] += [first + np.flatnonzero(toe[first:last] == toe[first:last].max()).mean()] * (first > 0)
    if not samples["HS"] and not samples["TO"]:
        raise InputError("the heel and toe switches are never unloaded together, so show no step. Check their columns.")
    return {event: np.array(found, float) / rate_hz for event, found in samples.items()}


def _levels(load: FloatArray) -> FloatArray:
    """From 0 unloaded to 1 fully loaded. NaN counts as no load."""
    load = np.nan_to_num(np.asarray(load, float))
    low, high = np.percentile(load, [1, 99])
    return (load - low) / ((high - low) or np.inf)


def _presses(level: FloatArray, rate_hz: float, name: str) -> BoolArray:
    pressed = level > PRESSED
    for start, stop in runs(~pressed):
        if stop - start < BOUNCE_S * rate_hz and start > 0 and stop < len(level):
            pressed[start:stop] = True
    for start, stop in runs(pressed):
        pressed[start:stop] = stop - start >= BOUNCE_S * rate_hz
    if pressed.all() or not pressed.any():
        raise InputError(f"the {name} switch shows no foot contact. Check its column.")
    return pressed
