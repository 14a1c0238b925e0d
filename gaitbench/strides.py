"""Strides and their timing, from one foot's event times.

A step runs from one foot's heel strike to the other's. A stride runs to the same foot's next, and so is two steps.
"""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import ROUNDING_S, Events, FloatArray

# One foot's heel strikes that are further apart have a pause between them. It leaves room for a very slow walker:
# the one in the semiogram dataset takes 2.3 s.
MAX_STRIDE_S = 3.0
LONGEST_STEP_S = 2.5  # a longer wait for the next step ends a walking bout
# Limits on the time between steps, such as `LONGEST_STEP_S`, are multiplied by this for a sensor on a limb, which
# sees only one leg's events and so every other step. It is a little under 2 so that a lopsided or a sprinting stride
# still fits: a decoder's shortest step of 0.25 s becomes a shortest stride of 0.45 s, and not of 0.5 s.
ONE_LEG_GAP_FACTOR = 1.8
# A usual swing takes about 0.4 s. A foot that seems to be in the air for longer than this has labels missing.
LONGEST_SWING_S = 1.5
NO_TIMES = np.empty(0)  # the times of an event that is absent
# The eight phases of Vu and colleagues 2018, by the percent of the stride at which each starts.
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
    """A recording's typical stride. A value is NaN where the recording has none.

    Attributes:
        cycle_s: The time from a heel strike to the same foot's next.
        stance_s: The time from a heel strike to that foot's toe-off.
    """

    cycle_s: float = np.nan
    stance_s: float = np.nan

    @property
    def stance_ratio(self) -> float:
        """The share of a stride that the foot spends on the ground."""
        return self.stance_s / self.cycle_s


def strides(
    heel_strikes_s: FloatArray, toe_offs_s: FloatArray = NO_TIMES, *, max_stride_s: float = MAX_STRIDE_S
) -> FloatArray:
    """Arrange one foot's events into strides.

    Args:
        heel_strikes_s: The sorted times of its heel strikes.
        toe_offs_s: The sorted times of its toe-offs.
        max_stride_s: A longer gap between heel strikes is a pause, not a stride.

    Returns:
        (strides, 3) times of heel strike, toe-off and next heel strike. Toe-off is NaN unless the stride holds
        exactly one.

    >>> strides(np.array([0.0, 1.0, 2.0, 9.0]), np.array([0.6])).tolist()
    [[0.0, 0.6, 1.0], [1.0, nan, 2.0]]
    """
    starts_s = heel_strikes_s[:-1]
    ends_s = heel_strikes_s[1:]
    first_off = np.searchsorted(toe_offs_s, starts_s, side="right")
    n_offs = np.searchsorted(toe_offs_s, ends_s) - first_off
    # The added NaN is read by strides that start after the last toe-off.
    first_offs_s = np.append(toe_offs_s, np.nan)[first_off]
    offs_s = np.where(n_offs == 1, first_offs_s, np.nan)
    is_stride = ends_s - starts_s <= max_stride_s
    return np.column_stack([starts_s, offs_s, ends_s])[is_stride]


def strides_of(events: Events, side: str, *, max_stride_s: float = MAX_STRIDE_S) -> FloatArray:
    """Return the `strides` of one side of a recording's events. A side with no labels has none."""
    heel_strikes_s = events.get(("HS", side), NO_TIMES)
    toe_offs_s = events.get(("TO", side), NO_TIMES)
    return strides(heel_strikes_s, toe_offs_s, max_stride_s=max_stride_s)


def timing(events: Events) -> Timing:
    """Return the median stride and stance time over both feet.

    >>> timing({("HS", "left"): np.array([0.0, 1.0]), ("TO", "left"): np.array([0.6])})
    Timing(cycle_s=1.0, stance_s=0.6)
    """
    strides_by_side = [strides_of(events, side) for event, side in events if event == "HS"]
    starts_s, offs_s, ends_s = np.vstack([np.empty((0, 3)), *strides_by_side]).T
    stances_s = (offs_s - starts_s)[np.isfinite(offs_s)]
    return Timing(cycle_s=_median_or_nan(ends_s - starts_s), stance_s=_median_or_nan(stances_s))


def cycle_fraction(heel_strikes_s: FloatArray, times_s: FloatArray) -> FloatArray:
    """Return how far each of `times_s` is through its stride, from 0 to 1. It is NaN outside strides.

    >>> cycle_fraction(np.array([1.0, 3.0]), np.array([0.5, 1.0, 2.5])).round(3).tolist()
    [nan, 0.0, 0.75]
    """
    starts_s, _, ends_s = strides(heel_strikes_s).T
    if not len(starts_s):
        return np.full(len(times_s), np.nan)
    # A time that falls on a heel strike starts the new stride, whichever way it was rounded.
    times_s = times_s + ROUNDING_S
    latest_stride = np.searchsorted(starts_s, times_s, side="right") - 1
    stride = latest_stride.clip(min=0)
    fraction = (times_s - starts_s[stride]) / (ends_s - starts_s)[stride]
    return np.where((fraction >= 0) & (fraction < 1), fraction, np.nan)


def phase_of(fraction: FloatArray) -> FloatArray:
    """Return the phase, from 0 to 7 in the order of `PHASES`, at each fraction of the stride.

    >>> phase_of(np.array([0.0, 0.35, 0.99])).tolist()
    [0.0, 2.0, 7.0]
    """
    boundaries_percent = list(PHASES.values())[1:]
    return np.digitize(100 * fraction, boundaries_percent).astype(float)


def _median_or_nan(values: FloatArray) -> float:
    return float(np.median(values)) if len(values) else np.nan
