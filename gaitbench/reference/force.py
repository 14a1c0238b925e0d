"""Gait events from vertical ground reaction force, and lining a force plate's clock up with an IMU's.

In walking, the force under one foot has two peaks. A contact runs from heel strike (HS) over the peak of heel push
(HP), the dip at foot-flat (FF) and the peak of toe push (TP) to toe-off (TO). The smoothing and the threshold are those
of Bach et al. 2022 (doi:10.3389/fspor.2022.1037438).
"""

import numpy as np
import scipy  # Its parts load on first use, and most predictions need none of them.
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY, FloatArray, runs

# Bach's threshold: the foot is on the ground while the force is above this share of its range.
CONTACT_LEVEL = 0.125
# Bach's smoothing reaches this far to either side.
SMOOTHING_REACH_S = 0.03
# Even a sprinter's foot is down for about this long. A shorter contact is noise, or a scuff.
MIN_CONTACT_S = 0.08
# Running loads the leg for less than this, and has one force peak and so no foot-flat.
LONGEST_RUNNING_CONTACT_S = 0.42
# A dip between the two peaks counts if it is this deep, as a share of the contact's range. A shallower one is ripple.
SHALLOWEST_DIP = 0.01
# These percentiles stand for the unloaded and the loaded force, so that a few spikes decide nothing.
UNLOADED_PERCENTILE = 2
LOADED_PERCENTILE = 98
# A foot in the air carries nothing. If the unloaded force is over this share of the loaded, in either direction, the
# signal is noise about zero or about a steady load, and holds no contact.
LARGEST_UNLOADED_SHARE = 0.3
# The force under a standing foot changes by less than this.
STEADY_BODY_WEIGHTS = 0.1

# Impacts and landings are smoothed by a Gaussian of this width, so that pulses a sample or two apart still overlap.
PULSE_WIDTH_S = 0.01
# The foot has landed once the force passes this share of its peak: above the plate's noise, and early in the rise.
LANDING_LEVEL = 0.05


def body_weights(force_n: FloatArray, mass_kg: float | None) -> FloatArray:
    """Turn force in newtons, of any shape, into multiples of the person's weight. With no mass, raise an InputError."""
    if mass_kg is None or not mass_kg > 0:
        raise InputError("force in newtons needs the body mass to become body weights. Give mass_kg.")
    return force_n / (mass_kg * GRAVITY)


def smoothed(force: FloatArray, rate_hz: float) -> FloatArray:
    """Smooth (samples,) of force with Bach's first-order Savitzky-Golay filter, which is a moving average."""
    width = 2 * round(SMOOTHING_REACH_S * rate_hz) + 1
    return scipy.ndimage.uniform_filter1d(np.asarray(force, float), width, mode="nearest")


def threshold_contacts(force: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """Find where one foot's (samples,) vertical force, in any unit and smoothed, is above `CONTACT_LEVEL`.

    Each contact, however brief, is the sample just before it and the sample just after it. One that is cut by the
    recording's edge starts at -1, or ends at the number of samples.
    """
    above_lowest = smoothed(force - force.min(), rate_hz)
    loaded = above_lowest > CONTACT_LEVEL * np.ptp(force)
    return [(start - 1, stop) for start, stop in runs(loaded)]


def contact_events(force: FloatArray, contacts: list[tuple[int, int]], rate_hz: float) -> dict[str, FloatArray]:
    """Place HS, HP, FF, TP and TO within the `threshold_contacts` of a force, in seconds from the first sample.

    HP and TP are the peaks of each half of a contact, and FF is the dip between them. With no dip, FF is their
    midpoint. In running, HP and TP are the one peak and there is no FF. A contact that is cut by the recording's edge
    gives only its HS or its TO.
    """
    smooth_force = smoothed(force, rate_hz)
    samples: dict[str, list[float]] = {event: [] for event in ("HS", "HP", "FF", "TP", "TO")}
    for start, stop in contacts:
        landing_seen = start >= 0
        lift_seen = stop < len(force)
        if landing_seen:
            samples["HS"].append(start)
        if lift_seen:
            samples["TO"].append(stop)
        if landing_seen and lift_seen:
            for event, offset in _loading_events(smooth_force[start : stop + 1], rate_hz).items():
                samples[event].append(start + offset)
    return {event: np.array(found, float) / rate_hz for event, found in samples.items()}


def _loading_events(stance: FloatArray, rate_hz: float) -> dict[str, float]:
    """HP, FF and TP within one contact's force, in samples from its start."""
    if len(stance) < LONGEST_RUNNING_CONTACT_S * rate_hz:
        peak = float(stance.argmax())
        return {"HP": peak, "TP": peak}
    middle = len(stance) // 2
    heel_peak = int(stance[:middle].argmax())
    toe_peak = middle + int(stance[middle:].argmax())
    between = stance[heel_peak : toe_peak + 1]
    dips, _ = scipy.signal.find_peaks(-between, prominence=SHALLOWEST_DIP * np.ptp(stance))
    if len(dips):
        deepest = dips[between[dips].argmin()]
        foot_flat = float(heel_peak + deepest)
    else:
        foot_flat = (heel_peak + toe_peak) / 2
    return {"HP": heel_peak, "FF": foot_flat, "TP": toe_peak}


def force_events(force: FloatArray, rate_hz: float) -> dict[str, FloatArray]:
    """Find the seconds of the reference events in one foot's (samples,) vertical force, which may be in any unit.

    Up is positive, and NaN counts as no load. A force that is upside down, or shows no whole contact, is refused. This
    foot is down from 0.5 s to 1.1 s. The smoothing widens so abrupt a contact a little:

    >>> force_n = np.zeros(200)
    >>> force_n[50:111] = 700
    >>> events = force_events(force_n, 100)
    >>> events["HS"].tolist()
    [0.46]
    >>> events["TO"].tolist()
    [1.14]
    """
    force = np.nan_to_num(np.asarray(force, float))
    unloaded, loaded = np.percentile(force, [UNLOADED_PERCENTILE, LOADED_PERCENTILE])
    if -unloaded > loaded:
        raise InputError("the force is negative under load. Flip its sign, so that up is positive.")
    contacts = []
    for start, stop in threshold_contacts(force, rate_hz):
        cut_by_edge = start < 0 or stop == len(force)
        if cut_by_edge or stop - start >= MIN_CONTACT_S * rate_hz:
            contacts.append((start, stop))
    events = contact_events(force, contacts, rate_hz)
    never_unloaded = abs(unloaded) > LARGEST_UNLOADED_SHARE * loaded
    if not len(events["HP"]) or never_unloaded:
        raise InputError("the force shows no foot contact. Check that it is one foot's vertical force.")
    return events


def crossovers_s(force: FloatArray, rate_hz: float) -> FloatArray:
    """Find where a foot seems to have landed on the other's plate, as it often does on a split-belt treadmill.

    One plate then has a contact that is too long or a brief one too many, and the other may lack one. Each contact and
    swing is compared with the five on either side, so that the walker may change speed.

    The force is one plate's (samples,) in body weights. The result is (stretches, 2) seconds of start and end.
    """
    contacts = np.reshape(threshold_contacts(force, rate_hz), (-1, 2))
    is_whole = (contacts[:, 0] >= 0) & (contacts[:, 1] < len(force))
    contacts = contacts[is_whole & (np.diff(contacts)[:, 0] >= MIN_CONTACT_S * rate_hz)]
    if len(contacts) < 4:
        return np.empty((0, 2))
    swings = np.column_stack([contacts[:-1, 1], contacts[1:, 0]])
    stance, swing = np.diff(contacts)[:, 0], np.diff(swings)[:, 0]
    usual_stance, usual_swing = (scipy.ndimage.median_filter(times, 11, mode="mirror") for times in (stance, swing))
    stride = usual_stance + np.append(usual_swing, usual_swing[-1])

    is_crossed = stance < usual_stance / 2
    smooth_force = smoothed(force, rate_hz)
    for number in np.flatnonzero(stance > usual_stance + 0.3 * stride):
        # A long contact is standing if the force is ever steady for as long as a stance. A swing is shorter than that.
        windows = sliding_window_view(smooth_force[slice(*contacts[number])], usual_stance[number])
        is_crossed[number] = np.ptp(windows, axis=1).min() > STEADY_BODY_WEIGHTS
    lacks_contact = swing > usual_swing + 0.6 * stride[:-1]
    return np.vstack([contacts[is_crossed], swings[lacks_contact]]) / rate_hz


def clock_offset_s(
    imu: FloatArray, force: FloatArray, rate_hz: float, *, near_s: float = 0.0, within_s: float = 0.5
) -> float:
    """Return how far a force plate's clock is ahead of an IMU's, from (samples,) of each that rise together.

    Those may be its `landings` and the IMU's `impacts`, and may differ in length. Gait repeats, so an offset that is
    out by a whole stride fits almost as well. The search therefore stays `within_s` of the rough offset `near_s`. The
    result absorbs any constant lag between the two signals themselves.

    >>> pulse = np.zeros(200)
    >>> pulse[50] = 1
    >>> clock_offset_s(pulse, np.roll(pulse, 20), 100)
    0.2
    """
    correlation = scipy.signal.correlate(force - force.mean(), imu - imu.mean(), method="fft")
    lags_s = scipy.signal.correlation_lags(len(force), len(imu)) / rate_hz
    searched = np.abs(lags_s - near_s) <= within_s
    if not searched.any() or correlation[searched].max() <= 0:
        raise InputError(f"force and IMU do not line up within {within_s:g} s of {near_s:g} s. Check the offset.")
    best = correlation[searched].argmax()
    return float(lags_s[searched][best])


def impacts(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """Turn a limb sensor's (samples, 3) acceleration into (samples,) that peak as the foot lands.

    The result is the smoothed magnitude of the jerk, in the acceleration's unit per sample.
    """
    jerk = np.linalg.norm(np.gradient(acceleration, axis=0), axis=1)
    return scipy.ndimage.gaussian_filter1d(jerk, PULSE_WIDTH_S * rate_hz)


def landings(force: FloatArray, rate_hz: float) -> FloatArray:
    """Turn one foot's (samples,) vertical force, in any unit, into (samples,) with a pulse at each landing.

    This is the force plate's counterpart of `impacts`.
    """
    loaded = (force > LANDING_LEVEL * force.max()).astype(float)
    onsets = np.diff(loaded, prepend=loaded[0]).clip(min=0)
    return scipy.ndimage.gaussian_filter1d(onsets, PULSE_WIDTH_S * rate_hz)
