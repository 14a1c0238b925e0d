"""Strides and their timing, from one foot's event times."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import Events, FloatArray

MAX_STRIDE_S = 3.0
LONGEST_STEP_S = 2.5  # a longer wait ends a bout
# A limb sensor sees every other step. Not 2, so that a lopsided or a sprinting stride still fits.
ONE_LEG_GAP_FACTOR = 1.8
LONGEST_SWING_S = 1.5
NO_TIMES = np.empty(0)
# Vu's eight phases, by the percent at which each starts.
PHASES = {
    "initial contact": 0,
    "mid mid-stance": 8,
    "terminal mid-stance": 30,
    "push off": 40,
    "pre-swing": 50,
    "initial swing": 60,
    "mid-swing": 75,
    "terminal swing": 85,
}


@dataclass(frozen=True)
class Timing:
    """A recording's typical stride. NaN where it has none."""

    cycle_s: float = np.nan
    stance_s: float = np.nan

    @property
    def stance_ratio(self) -> float:
        return self.stance_s / self.cycle_s


def strides(
    heel_strikes_s: FloatArray, toe_offs_s: FloatArray = NO_TIMES, *, max_stride_s: float = MAX_STRIDE_S
) -> FloatArray:
    """(strides, 3) times of heel strike, toe-off and next heel strike.

    A longer gap is a pause, not a stride. Toe-off is NaN unless the stride holds exactly one.
    """
    starts, ends = heel_strikes_s[:-1], heel_strikes_s[1:]
    first = np.searchsorted(toe_offs_s, starts, side="right")
    single = np.searchsorted(toe_offs_s, ends) - first == 1
    offs = np.where(single, np.append(toe_offs_s, np.nan)[first], np.nan)
    return np.column_stack([starts, offs, ends])[ends - starts <= max_stride_s]


def strides_of(events: Events, side: str, *, max_stride_s: float = MAX_STRIDE_S) -> FloatArray:
    return strides(events.get(("HS", side), NO_TIMES), events.get(("TO", side), NO_TIMES), max_stride_s=max_stride_s)


def timing(events: Events) -> Timing:
    """Median stride and stance time over both feet."""
    table = np.vstack([np.empty((0, 3)), *(strides_of(events, s) for e, s in events if e == "HS")])
    stances = (table[:, 1] - table[:, 0])[np.isfinite(table[:, 1])]
    return Timing(
        float(np.median(table[:, 2] - table[:, 0])) if len(table) else np.nan,
        float(np.median(stances)) if len(stances) else np.nan,
    )


def cycle_fraction(heel_strikes_s: FloatArray, times_s: FloatArray) -> FloatArray:
    """How far each time is through its stride, from 0 to 1. NaN outside strides."""
    table = strides(heel_strikes_s)
    if not len(table):
        return np.full(len(times_s), np.nan)
    stride = table[np.clip(np.searchsorted(table[:, 0], times_s + 1e-9, side="right") - 1, 0, None)]
    fraction = (times_s + 1e-9 - stride[:, 0]) / (stride[:, 2] - stride[:, 0])
    return np.where((fraction >= 0) & (fraction < 1), fraction, np.nan)


def phase_of(fraction: FloatArray) -> FloatArray:
    """0 to 7, in the order of `PHASES`."""
    return np.digitize(100 * fraction, list(PHASES.values())[1:]).astype(float)
