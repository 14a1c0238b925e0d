"""A limb sensor whose path is known exactly: its signals are differentiated from that path."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from gaitbench import Recording
from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.recording import GRAVITY

RATE_HZ = 200
N_STRIDES = 12
LIFTS_AT = 0.55  # of the stride; until then the point under the sensor stays where it is


def _eased(share):
    """From 0 to 1, with no speed or acceleration at either end."""
    share = np.clip(share, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


def limb_walk(site="foot", *, length_m=1.3, stride_s=1.1, rise_m=0.0, turn_deg=0.0, height_m=0.06):
    """Twelve like strides, as a left sensor's recording whose events are its heel strikes.

    `turn_deg` can also be a list, for as many strides that each turn by their own amount.
    """
    n_strides = len(turn_deg) if np.ndim(turn_deg) else N_STRIDES
    strides = np.arange(round((n_strides + 1) * stride_s * RATE_HZ)) / RATE_HZ / stride_s
    done, phase = np.divmod(strides, 1)
    swing = _eased((phase - LIFTS_AT) / (1 - LIFTS_AT))
    lift = np.sin(np.pi * swing) ** 2

    headings = np.cumsum(np.radians([0, *np.resize(turn_deg, n_strides + 1)]))
    moves_m = np.column_stack(
        [length_m * np.cos(headings), length_m * np.sin(headings), np.full(len(headings), rise_m)]
    )
    places_m = np.cumsum(moves_m, axis=0) - moves_m
    pivot_m = places_m[done.astype(int)] + swing[:, None] * moves_m[done.astype(int)] + np.outer(lift, [0, 0, 0.1])

    # A shank rolls forward over the ankle all through stance, and is slowest in the middle of it.
    angle = 2 * np.pi * (phase - 0.25)
    pitch = 0.6 * lift if site == "foot" else 0.45 * np.sin(angle) - 0.17 * np.sin(2 * angle)
    heading = np.interp(done + swing, np.arange(len(headings)), headings)
    attitude = Rotation.from_euler("ZY", np.column_stack([heading, pitch]))
    position_m = pivot_m + attitude.apply([0, 0, height_m])

    acceleration = np.pad(np.diff(position_m, 2, axis=0), ((1, 1), (0, 0)), "edge") * RATE_HZ**2
    acc = attitude.inv().apply(acceleration + np.array([0, 0, GRAVITY]))
    gyr = np.pad((attitude[:-2].inv() * attitude[2:]).as_rotvec(), ((1, 1), (0, 0)), "edge") * RATE_HZ / 2
    events = {("HS", "left"): stride_s * np.arange(n_strides + 1)}
    return Recording(signals=np.hstack([acc, gyr]), rate_hz=RATE_HZ, site=site, side="left", events=events)


def strides_s_of(walk):
    strikes_s = walk.events["HS", "left"]
    return np.column_stack([strikes_s[:-1], strikes_s[1:]])


def analysed_limb(walk, **changes):
    """The analysis of a `limb_walk`, from its own heel strikes. `changes` are fields of the recording."""
    recording = replace(walk, **changes)
    events = pd.DataFrame({"time_s": walk.events["HS", "left"], "event": "HS", "side": "left"})
    sensor = SensorEvents(recording=recording, events=events, stretches=[(0, recording.n_samples)])
    return analyse_events([sensor], EventSource(name="by hand", site=walk.site))


def with_wobble(walk, size_rad_s=0.15):
    """The sensor also rocks on the flesh at 5 to 15 Hz, which turns it and does not move it."""
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=(walk.n_samples, 3)), axis=0)
    frequencies_hz = np.fft.rfftfreq(walk.n_samples, 1 / walk.rate_hz)[:, None]
    rates = np.fft.irfft(spectrum * ((frequencies_hz >= 5) & (frequencies_hz <= 15)), walk.n_samples, axis=0)
    rates *= size_rad_s / rates.std()
    to_sensor = Rotation.from_rotvec((np.cumsum(rates, axis=0) - rates / 2) / walk.rate_hz).inv()
    acc, gyr = np.hsplit(walk.signals.astype(float), 2)
    return replace(walk, signals=np.hstack([to_sensor.apply(acc), to_sensor.apply(gyr) + rates]))
