"""The times of each stride, from events, and whether a waist's strikes alternate between the legs as they must."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.gait.bouts import EDGE_SLACK_S
from gaitbench.recording import OTHER_SIDE, BoolArray, Events, FloatArray, IntArray
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.strides import LONGEST_STEP_S, LONGEST_SWING_S, MAX_STRIDE_S, NO_TIMES, strides_of

COLUMNS = ["side", "start_s", "stride_s", "stance_s", "swing_s", "cadence_spm", "double_support_s", "step_s"]
# A stride that is longer than MAX_STRIDE_S is a shuffle, and no pause, if the strides about it are nearly as slow.
STRIDES_COMPARED = 7
LEAST_STRIDES_COMPARED = 3
NEARLY_AS_SLOW = 1.3
# Where sides are in doubt, two steps make a stride only if each lies within these multiples of the usual step.
REGULAR_STEP = (0.5, 1.6)

# Two strikes of one side are a stride with a step missed if they are about two steps apart. If they are nearer than
# this many steps, they are two steps, and one has the wrong side.
LONGEST_STEP_IN_STEPS = 1.5
STEPS_COMPARED = 21  # the usual step is the median of this many about it
# A walk's sides mean nothing if over this share of its strikes are in doubt, and there are more than a few of those.
# Sides that were drawn at random would put three quarters in doubt.
UNRELIABLE_SHARE = 0.6
FEW_IN_DOUBT = 4


def cadence_spm(stride_s: FloatArray) -> FloatArray:
    """Steps a minute, at two steps a stride.

    >>> cadence_spm(np.array([1.0, 1.5])).tolist()
    [120.0, 80.0]
    """
    return 2 * 60 / stride_s


def stride_table(
    events: pd.DataFrame, stretch_starts_s: Sequence[float] = (), *, two_clocks: bool = False
) -> pd.DataFrame:
    """A row for each stride, in time order, with the `COLUMNS`. What the events cannot give is NaN.

    Step time runs from the other foot's heel strike to the stride's end. Double support is this foot's stance less
    the other's swing.

    Args:
        events: `time_s`, `event` and `side`.
        stretch_starts_s: When each part between the recording's gaps starts. No stride spans a gap.
        two_clocks: Whether each leg has its own sensor. The other foot's swing then need not lie within the stance.

    >>> events = pd.DataFrame({"time_s": [0.0, 0.6, 1.0], "event": ["HS", "TO", "HS"], "side": "left"})
    >>> stride_table(events)[["stride_s", "stance_s", "swing_s"]].to_numpy().tolist()
    [[1.0, 0.6, 0.4]]
    """
    times_s = by_event_and_side(events)
    sides = sorted({side for _, side in times_s})
    if not sides:
        return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[1:], float))
    tables = [_one_legs_strides(times_s, side, stretch_starts_s, two_clocks=two_clocks) for side in sides]
    return pd.concat(tables).sort_values("start_s", ignore_index=True)


def waist_stride_table(events: pd.DataFrame, stretch_starts_s: Sequence[float]) -> pd.DataFrame:
    """`stride_table` for one sensor that sees both legs.

    Where a heel strike's side is in doubt, a stride ends at the next strike but one. It has side `unknown`, and no
    stance, swing or double support.
    """
    strikes = events[events["event"] == "HS"]
    strikes_s = strikes["time_s"].to_numpy(float)
    doubtful_s = strikes_s[has_doubtful_side(strikes)]
    sided = stride_table(events[events["side"] != "unknown"], stretch_starts_s)
    if not len(doubtful_s):
        return sided

    alternating = strikes.assign(side=np.resize(["left", "right"], len(strikes)))
    sideless = stride_table(alternating, stretch_starts_s).assign(side="unknown")
    step_shares = np.diff(strikes_s) / usual_steps_s(strikes_s)
    is_odd = (step_shares < REGULAR_STEP[0]) | (step_shares > REGULAR_STEP[1])
    odd_steps_s = (strikes_s[:-1] + strikes_s[1:])[is_odd] / 2
    parts = [sided[~_holds_any(sided, doubtful_s)], sideless[_holds_any(sideless, doubtful_s)]]
    parts[1] = parts[1][~_holds_any(parts[1], odd_steps_s)]
    return pd.concat([part for part in parts if len(part)] or parts[:1]).sort_values("start_s", ignore_index=True)


def with_contacts(strides: pd.DataFrame, of_contacts: pd.DataFrame) -> pd.DataFrame:
    """The strides, with the swing and double support of the same strides in a table of better placed contacts."""
    if strides.empty or of_contacts.empty:
        return strides
    better = pd.merge_asof(
        strides[["side", "start_s"]], of_contacts, on="start_s", by="side", direction="nearest", tolerance=0.2
    )
    return strides.assign(**better[["swing_s", "double_support_s"]], stance_s=strides["stride_s"] - better["swing_s"])


def _holds_any(strides: pd.DataFrame, times_s: FloatArray) -> BoolArray:
    """Whether any of the sorted times lies in each stride, or at one of its ends."""
    start_s = strides["start_s"].to_numpy(float)
    end_s = start_s + strides["stride_s"].to_numpy(float)
    return np.searchsorted(times_s, end_s + EDGE_SLACK_S) > np.searchsorted(times_s, start_s - EDGE_SLACK_S)


def _one_legs_strides(
    events: Events, side: str, stretch_starts_s: Sequence[float], *, two_clocks: bool
) -> pd.DataFrame:
    start_s, toe_off_s, end_s = strides_of(events, side, max_stride_s=2 * LONGEST_STEP_S).T
    stride_s = end_s - start_s
    other_side = "" if side == "unknown" else OTHER_SIDE[side]  # a leg of unknown side has no known partner
    other_strikes_s = events.get(("HS", other_side), NO_TIMES)
    other_toe_offs_s = events.get(("TO", other_side), NO_TIMES)
    other_strike_s = _next_s(other_strikes_s, start_s)
    if two_clocks:
        other_swing_s = _nearest_swing_s(other_toe_offs_s, other_strikes_s, (start_s + toe_off_s) / 2, stride_s / 2)
    else:
        other_toe_off_s = _next_s(other_toe_offs_s, start_s)
        in_walking_order = (other_toe_off_s < other_strike_s) & (other_strike_s < toe_off_s)
        other_swing_s = np.where(in_walking_order, other_strike_s - other_toe_off_s, np.nan)
    double_support_s = toe_off_s - start_s - other_swing_s
    table = pd.DataFrame(
        {
            "side": side,
            "start_s": start_s,
            "stride_s": stride_s,
            "stance_s": toe_off_s - start_s,
            "swing_s": end_s - toe_off_s,
            "cadence_spm": cadence_spm(stride_s),
            "double_support_s": np.where(double_support_s > 0, double_support_s, np.nan),  # a runner has none
            "step_s": np.where(other_strike_s < end_s, end_s - other_strike_s, np.nan),
        }
    )
    first_stretch = np.searchsorted(stretch_starts_s, start_s, "right")
    last_stretch = np.searchsorted(stretch_starts_s, end_s, "right")
    return table[(first_stretch == last_stretch) & _is_no_pause(stride_s)]


def _nearest_swing_s(
    toe_offs_s: FloatArray, strikes_s: FloatArray, near_s: FloatArray, reach_s: FloatArray
) -> FloatArray:
    """The length of one leg's swing whose middle is nearest to each of `near_s`, or NaN with none within `reach_s`."""
    swings_s = _next_s(strikes_s, toe_offs_s) - toe_offs_s
    # A toe-off whose heel strike was missed is followed by another toe-off first.
    lands = (swings_s <= LONGEST_SWING_S) & (swings_s < np.diff(toe_offs_s, append=np.inf))
    swings_s = swings_s[lands]
    middles_s = toe_offs_s[lands] + swings_s / 2
    if not len(middles_s):
        return np.full(len(near_s), np.nan)
    nearest = np.searchsorted((middles_s[:-1] + middles_s[1:]) / 2, near_s)
    return np.where(np.abs(middles_s[nearest] - near_s) <= reach_s, swings_s[nearest], np.nan)


def _is_no_pause(stride_s: FloatArray) -> BoolArray:
    neighbours = pd.Series(stride_s).rolling(STRIDES_COMPARED, center=True, min_periods=LEAST_STRIDES_COMPARED)
    usual_s = neighbours.median().to_numpy()
    return (stride_s <= MAX_STRIDE_S) | (stride_s <= NEARLY_AS_SLOW * usual_s)


def _next_s(times_s: FloatArray, after_s: FloatArray) -> FloatArray:
    """For each of `after_s`, the first of `times_s` that is no earlier, or NaN."""
    return np.append(times_s, np.nan)[np.searchsorted(times_s, after_s)]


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
