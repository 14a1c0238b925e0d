"""Walking bouts, by gaitbench's rule or by Mobilise-D's, and the strides in them that measures are taken from."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray, FloatArray, IntArray
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR

BoutRule = Literal["steps", "mobilise-d"]
BOUT_RULES = ("steps", "mobilise-d")
LEAST_STEPS = 4  # two strides; fewer are a shift of the feet
LEAST_STRIKES = 3  # one leg's two strikes stand for four steps, but have only one stride between them
# Mobilise-D's rule (Kluge and colleagues 2021), with the numbers of mobgap's `StrideSelection` and `WbAssembly`.
MOBILISED_STRIDE_S = (0.2, 3.0)
MOBILISED_SHORTEST_STRIDE_M = 0.15
MOBILISED_LONGEST_BREAK_S = 3.0
MOBILISED_LEAST_STRIDES = 4
# A stride outside these multiples of its neighbours' median holds a pause, a missed step or a false one.
REGULAR_STRIDE = (0.6, 1.5)
STRIDES_COMPARED = 9  # a new pace that is kept up for five strides is then the usual one
EDGE_SLACK_S = 1e-6  # a time this near the end of a bout or a day is at that end, but for rounding
_COLUMN_TYPES = {"start_s": float, "end_s": float, "steps": int}


def find_bouts(strikes_s: FloatArray, stretch_starts_s: Sequence[float], *, one_leg: BoolArray) -> pd.DataFrame:
    """A row for each run of enough steps with no pause and no gap.

    Args:
        strikes_s: The heel strikes, in order.
        stretch_starts_s: When each part between the recording's gaps starts.
        one_leg: For each strike, whether the other leg is unseen then. Such a strike counts as two steps.

    Returns:
        `start_s` and `end_s`, which are the first and the last heel strike, and `steps`.

    >>> find_bouts(np.array([1.0, 1.5, 2.0, 2.5, 20.0]), [0.0], one_leg=np.zeros(5, bool)).to_dict("records")
    [{'start_s': 1.0, 'end_s': 2.5, 'steps': 4}]
    """
    longest_wait_s = np.where(one_leg[1:] & one_leg[:-1], LONGEST_STEP_S * ONE_LEG_GAP_FACTOR, LONGEST_STEP_S)
    after_pause = np.diff(strikes_s) > longest_wait_s
    after_gap = np.diff(np.searchsorted(stretch_starts_s, strikes_s, "right")) > 0
    rows = []
    for run in np.split(np.arange(len(strikes_s)), np.flatnonzero(after_pause | after_gap) + 1):
        steps = len(run) + one_leg[run].sum()
        if steps >= LEAST_STEPS and len(run) >= LEAST_STRIKES:
            rows.append((strikes_s[run[0]], strikes_s[run[-1]], steps))
    return pd.DataFrame(rows, columns=list(_COLUMN_TYPES)).astype(_COLUMN_TYPES)


def find_mobilised_bouts(
    strides: pd.DataFrame, strikes_s: FloatArray, stretch_starts_s: Sequence[float], *, one_leg: BoolArray
) -> pd.DataFrame:
    """A row for each run of four or more plausible strides with no break over 3 s, as `find_bouts` gives them.

    Args:
        strides: A stride table in time order, with `length_m`. A stride of unknown length is taken as long enough.
        strikes_s: The heel strikes, in order.
        stretch_starts_s: When each part between the recording's gaps starts.
        one_leg: For each strike, whether the other leg is unseen then. Its stride then counts as two.
    """
    plausible = strides[is_plausible_to_mobilised(strides)]
    starts_s = plausible["start_s"].to_numpy(float)
    ends_s = starts_s + plausible["stride_s"].to_numpy(float)
    after_break = starts_s[1:] - ends_s[:-1] > MOBILISED_LONGEST_BREAK_S + EDGE_SLACK_S
    after_gap = np.diff(np.searchsorted(stretch_starts_s, starts_s, "right")) > 0
    stands_for_two = one_leg[np.searchsorted(strikes_s, starts_s - EDGE_SLACK_S)]
    rows = []
    for run in np.split(np.arange(len(starts_s)), np.flatnonzero(after_break | after_gap) + 1):
        if len(run) + stands_for_two[run].sum() >= MOBILISED_LEAST_STRIDES:
            start_s = starts_s[run[0]]
            end_s = ends_s[run].max()
            first, last = np.searchsorted(strikes_s, [start_s - EDGE_SLACK_S, end_s + EDGE_SLACK_S])
            rows.append((start_s, end_s, last - first + one_leg[first:last].sum()))
    return pd.DataFrame(rows, columns=list(_COLUMN_TYPES)).astype(_COLUMN_TYPES)


def is_plausible_to_mobilised(strides: pd.DataFrame) -> pd.Series:
    """Whether each stride's time and length are within Mobilise-D's limits."""
    return strides["stride_s"].between(*MOBILISED_STRIDE_S) & ~(strides["length_m"] < MOBILISED_SHORTEST_STRIDE_M)


def bout_numbers(strides: pd.DataFrame, bouts: pd.DataFrame) -> IntArray:
    """The row number of the bout that each stride lies in, or -1."""
    start_s = strides["start_s"].to_numpy(float)
    end_s = start_s + strides["stride_s"].to_numpy(float)
    bout = np.searchsorted(bouts["start_s"], start_s + EDGE_SLACK_S, "right") - 1
    # A stride before the first bout gets the number -1, and so the end that is appended here.
    bout_end_s = np.append(bouts["end_s"], -np.inf)[bout]
    return np.where(end_s <= bout_end_s + EDGE_SLACK_S, bout, -1)


def is_regular(strides: pd.DataFrame, bouts: pd.DataFrame) -> BoolArray:
    """Whether each stride lies in a bout, and takes about as long as its neighbours there."""
    numbers = bout_numbers(strides, bouts)
    stride_s = pd.Series(strides["stride_s"].to_numpy(float))
    neighbours = stride_s.groupby(numbers).rolling(STRIDES_COMPARED, center=True, min_periods=1)
    # Of two middle strides the quicker is taken, since a pause is likelier than a false step.
    usual_s = neighbours.quantile(0.5, interpolation="lower").droplevel(0).sort_index()
    return (numbers >= 0) & (stride_s / usual_s).between(*REGULAR_STRIDE).to_numpy()


def regular_strides(strides: pd.DataFrame, bouts: pd.DataFrame) -> pd.DataFrame:
    """The rows of an analysis's strides that measures are taken from, each with the row number of its `bout`."""
    return strides.assign(bout=bout_numbers(strides, bouts))[strides["measured"]]
