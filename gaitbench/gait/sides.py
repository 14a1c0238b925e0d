"""Checking that a waist sensor's heel strikes alternate between left and right, as a walker's must."""

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, FloatArray, IntArray
from gaitbench.strides import LONGEST_STEP_S

# Two strikes of one side are a stride with a step missed if they are about two steps apart. If they are nearer than
# this many steps, they are two steps, and one has the wrong side.
LONGEST_STEP_IN_STEPS = 1.5
STEPS_COMPARED = 21  # the usual step is the median of this many about it
# A walk's sides mean nothing if over this share of its strikes are in doubt, and there are more than a few of those.
# Sides that were drawn at random would put three quarters in doubt.
UNRELIABLE_SHARE = 0.6
FEW_IN_DOUBT = 4


def usual_steps_s(strikes_s: FloatArray) -> FloatArray:
    """Return, for each time between successive heel strikes, the median of those about it. Pauses do not count."""
    steps_s = pd.Series(np.diff(strikes_s))
    walking_s = steps_s.where(steps_s <= LONGEST_STEP_S)
    return walking_s.rolling(STEPS_COMPARED, center=True, min_periods=1).median().to_numpy()


def has_doubtful_side(strikes: pd.DataFrame) -> BoolArray:
    """Return, for each heel strike, whether its side is unknown, or the same as that of a strike one step from it.

    >>> strikes = pd.DataFrame({"time_s": [0, 0.5, 1, 1.5, 2], "side": ["left", "right", "right", "left", "right"]})
    >>> has_doubtful_side(strikes).tolist()
    [False, True, True, False, False]
    """
    times_s = strikes["time_s"].to_numpy(float)
    doubtful = np.array(strikes["side"] == "unknown", bool)
    sides, _ = pd.factorize(strikes["side"])  # as numbers, since a week's would take much memory as Python strings
    repeats = sides[1:] == sides[:-1]
    # A detector that finds one leg's strikes alone has no steps to compare with, and its strikes are strides.
    steps_s = pd.Series(np.diff(times_s))
    alternating_s = steps_s.where(~repeats & (steps_s <= LONGEST_STEP_S))
    usual_s = alternating_s.rolling(STEPS_COMPARED, center=True, min_periods=1).median().ffill().bfill()
    wrong = repeats & (steps_s < LONGEST_STEP_IN_STEPS * usual_s).to_numpy()
    doubtful[:-1] |= wrong
    doubtful[1:] |= wrong
    return doubtful


def in_runs_of_unreliable_sides(events: pd.DataFrame) -> BoolArray:
    """Return, for each of a waist's events, whether it belongs to a walk whose sides mostly fail to alternate."""
    is_strike = (events["event"] == "HS").to_numpy()
    walks = _walk_numbers(events["time_s"].to_numpy(float))
    n_walks = walks.max(initial=-1) + 1
    n_strikes = np.bincount(walks[is_strike], minlength=n_walks)
    n_doubtful = np.bincount(walks[is_strike], has_doubtful_side(events[is_strike]), minlength=n_walks)
    is_unreliable = (n_doubtful > FEW_IN_DOUBT) & (n_doubtful > UNRELIABLE_SHARE * n_strikes)
    return is_unreliable[walks]


def _walk_numbers(times_s: FloatArray) -> IntArray:
    return np.cumsum(np.diff(times_s, prepend=times_s[:1]) > LONGEST_STEP_S)
