"""Events that are laid out by hand, for tests of gait measures."""

from datetime import datetime

import numpy as np
import pandas as pd

from gaitbench import Recording
from gaitbench.gait.analysis import analyse_steps
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.steps import find_steps

NOON = datetime(2026, 3, 24, 12)
# Right heel strikes come at 45 % of each left stride. Stance is 60 % on the left, and 70 % on the right.
SHARES_OF_STRIDE = {("HS", "left"): 0, ("TO", "right"): 0.15, ("HS", "right"): 0.45, ("TO", "left"): 0.6}


def steps(start_s, strides_s, sides=("left", "right")):
    """Rows of time, event and side, for one stride after another."""
    rows = []
    time_s = start_s
    for stride_s in strides_s:
        for (event, side), share in SHARES_OF_STRIDE.items():
            if side in sides:
                rows.append((time_s + share * stride_s, event, side))
        time_s += stride_s
    return rows


def sensor(rows, seconds=100, stretches=None, still_s=(0, 0), **about):
    """A recording of one sample a second, with these events. It wobbles, as a worn one does, outside `still_s`."""
    signals = np.zeros((seconds, 6))
    signals[::2, 0] = 1
    signals[slice(*still_s), 0] = 0
    recording = Recording(signals=signals, rate_hz=1, **about)
    events = pd.DataFrame(rows, columns=["time_s", "event", "side"]).astype({"time_s": float})
    return SensorEvents(recording=recording, events=events, stretches=stretches or [(0, seconds)])


def analysed(*sensors, site="waist", stride_speeds=None, **options):
    """`stride_speeds` gives a waist's speeds from the (strides, 2) starts and ends."""
    found = find_steps(sensors, EventSource(name="by hand", site=site))
    return analyse_steps(found, speeds_mps=stride_speeds(found.strides_s) if stride_speeds else None, **options)


def three_days(**about):
    """40 hours from noon: 10 steps on the first day, 40 on the second and none on the third."""
    rows = [*steps(3600, [1] * 5), *steps(13 * 3600, [1] * 10), *steps(14 * 3600, [1] * 10)]
    return analysed(sensor(rows, 40 * 3600, started=NOON, **about))
