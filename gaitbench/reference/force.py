"""Gait events from vertical ground reaction force."""

import numpy as np
import scipy  # its parts load on first use, and most predictions need none

from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY, FloatArray, runs

CONTACT_LEVEL = 0.125
MIN_CONTACT_S = 0.08
# Running loads the leg for less than this, and has one force peak and so no foot-flat.
LONGEST_RUNNING_CONTACT_S = 0.42


def body_weights(force_n: FloatArray, mass_kg: float | None) -> FloatArray:
    if mass_kg is None or not mass_kg > 0:
        raise InputError("force in newtons needs the body mass to become body weights. Give mass_kg.")
    return force_n / (mass_kg * GRAVITY)


def smoothed(force: FloatArray, rate_hz: float) -> FloatArray:
    """Bach's first-order Savitzky-Golay filter over ±30 ms, which is a moving average."""
    return scipy.ndimage.uniform_filter1d(np.asarray(force, float), 2 * round(0.03 * rate_hz) + 1, mode="nearest")


def threshold_contacts(force: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """A plain threshold at Bach's level: the samples just outside each stretch above 12.5 % of the force's range.

    A contact cut by the recording's edge starts at -1 or ends at the number of samples.
    """
    level = smoothed(force - force.min(), rate_hz)
    return [(start - 1, stop) for start, stop in runs(level > CONTACT_LEVEL * np.ptp(force))]


def contact_events(force: FloatArray, contacts: list[tuple[int, int]], rate_hz: float) -> dict[str, FloatArray]:
    """Seconds of HS, HP, FF, TP and TO.

    HP and TP are the peaks of each half of a contact and FF the minimum between them. With no
    minimum, FF is their midpoint. In running, HP and TP are the one peak and there is no FF.
    """
    level = smoothed(force, rate_hz)
    found: dict[str, list[float]] = {event: [] for event in ("HS", "HP", "FF", "TP", "TO")}
    for start, stop in contacts:
        if start >= 0:
            found["HS"].append(start)
        if stop < len(force):
            found["TO"].append(stop)
        if start >= 0 and stop < len(force):
            for event, offset in _loading_events(level[start : stop + 1], rate_hz).items():
                found[event].append(start + offset)
    return {event: np.array(samples, float) / rate_hz for event, samples in found.items()}


def _loading_events(stance: FloatArray, rate_hz: float) -> dict[str, float]:
    if len(stance) < LONGEST_RUNNING_CONTACT_S * rate_hz:
        return dict.fromkeys(("HP", "TP"), float(stance.argmax()))
    middle = len(stance) // 2
    push, toe = int(stance[:middle].argmax()), middle + int(stance[middle:].argmax())
    between = stance[push : toe + 1]
    dips, _ = scipy.signal.find_peaks(-between, prominence=0.01 * np.ptp(stance))
    flat = push + dips[between[dips].argmin()] if len(dips) else (push + toe) / 2
    return {"HP": push, "FF": float(flat), "TP": toe}


def force_events(force: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """Reference events from one foot's measured vertical force, in any unit. NaN counts as no load."""
    force = np.nan_to_num(np.asarray(force, float))
    low, high = np.percentile(force, [2, 98])
    if -low > high:
        raise InputError("the force is negative under load. Flip its sign, so that up is positive.")
    contacts = [
        (start, stop)
        for start, stop in threshold_contacts(force, rate_hz)
        if stop - start >= MIN_CONTACT_S * rate_hz or start < 0 or stop == len(force)
    ]
    events = contact_events(force, contacts, rate_hz)
    # A foot in the air carries nothing: noise about zero or about a steady load holds no contact.
    if not len(events["HP"]) or abs(low) > 0.3 * high:
        raise InputError("the force shows no foot contact. Check that it is one foot's vertical force.")
    return events
