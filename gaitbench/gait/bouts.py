"""Walking bouts, and the strides in them that measures are taken from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR

LEAST_STEPS = 4  # two strides; fewer are a shift of the feet
# A stride outside these multiples of its bout's median holds a pause, a missed step or a false one.
REGULAR_STRIDE = (0.6, 1.5)
EDGE_SLACK_S = 1e-6  # a time this near the end of a bout or a day is at that end, but for rounding


class BoutRating(NamedTuple):
    """How sure the source of a bout's events is of them, from 0 to 1, and what is unusual about it, if anything."""

    confidence: float = np.nan
    flag: str = ""


# It takes a bout's start and end on each sensor's own clock, and its mean stride time.
RateBout = Callable[[Sequence[tuple[float, float]], float], BoutRating]


def find_bouts(strikes_s: FloatArray, stretch_starts_s: Sequence[float], *, both_legs: bool) -> pd.DataFrame:
    """A row for each run of enough steps with no pause and no gap.

    Args:
        strikes_s: The heel strikes, in order.
        stretch_starts_s: When each part between the recording's gaps starts.
        both_legs: Whether the strikes are both legs'. One leg's strikes count as two steps each.

    Returns:
        `start_s` and `end_s`, which are the first and the last heel strike, and `steps`.

    >>> find_bouts(np.array([1.0, 1.5, 2.0, 2.5, 20.0]), [0.0], both_legs=True).to_dict("records")
    [{'start_s': 1.0, 'end_s': 2.5, 'steps': 4}]
    """
    longest_wait_s = LONGEST_STEP_S if both_legs else LONGEST_STEP_S * ONE_LEG_GAP_FACTOR
    steps_per_strike = 1 if both_legs else 2
    after_pause = np.diff(strikes_s) > longest_wait_s
    after_gap = np.diff(np.searchsorted(stretch_starts_s, strikes_s, "right")) > 0
    rows = []
    for run_s in np.split(strikes_s, np.flatnonzero(after_pause | after_gap) + 1):
        steps = steps_per_strike * len(run_s)
        if steps >= LEAST_STEPS:
            rows.append((run_s[0], run_s[-1], steps))
    types = {"start_s": float, "end_s": float, "steps": int}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def regular_strides(strides: pd.DataFrame, bouts: pd.DataFrame) -> pd.DataFrame:
    """The rows of a stride table that measures are taken from, each with the row number of its `bout`."""
    start_s = strides["start_s"].to_numpy(float)
    end_s = start_s + strides["stride_s"].to_numpy(float)
    bout = np.searchsorted(bouts["start_s"], start_s, "right") - 1
    # A stride before the first bout gets the number -1, and so the end that is appended here.
    bout_end_s = np.append(bouts["end_s"], -np.inf)[bout]
    inside = end_s <= bout_end_s + EDGE_SLACK_S
    in_bouts = strides[inside].assign(bout=bout[inside])
    median_s = in_bouts.groupby("bout")["stride_s"].transform("median")
    return in_bouts[(in_bouts["stride_s"] / median_s).between(*REGULAR_STRIDE)]
