"""Gait events from a heel switch and a toe switch."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray, runs

BOUNCE_S = 0.05


def switch_events(heel: FloatArray, toe: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """Seconds of HS and HO (heel on, off), TP (the toe's peak load) and TO (toe off).

    Signals are high under load, and may be on/off or a pressure. An on/off switch has no peak,
    so its TP is the middle of the toe's contact.
    """
    heel, toe = np.nan_to_num(heel), np.nan_to_num(toe)
    heels, toes = _presses(heel, rate_hz, "heel"), _presses(toe, rate_hz, "toe")
    whole = [(start, toe[start:stop]) for start, stop in toes if start > 0 and stop < len(toe)]
    samples = {
        "HS": [start for start, _ in heels if start > 0],
        "HO": [stop for _, stop in heels if stop < len(heel)],
        "TP": [start + np.flatnonzero(load == load.max()).mean() for start, load in whole],
        "TO": [stop for _, stop in toes if stop < len(toe)],
    }
    return {event: np.array(found, float) / rate_hz for event, found in samples.items()}


def _presses(load: FloatArray, rate_hz: float, name: str) -> list[tuple[int, int]]:
    low, high = np.percentile(load, [1, 99])
    pressed = load > low + 0.2 * (high - low)
    for start, stop in runs(~pressed):
        if stop - start < BOUNCE_S * rate_hz and start > 0 and stop < len(load):
            pressed[start:stop] = True
    presses = [(start, stop) for start, stop in runs(pressed) if stop - start >= BOUNCE_S * rate_hz]
    if not presses or presses == [(0, len(load))]:
        raise InputError(f"the {name} switch shows no foot contact. Check its column.")
    return presses
