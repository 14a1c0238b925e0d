"""Whether a left and a right sensor's clocks agree, judged bout by bout from the walking.

Each leg swings in the middle of the other's stance, in a limp too. A clock that is off moves that swing by as much,
and would read as step asymmetry. Stance, swing and double support need no common clock.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbench.recording import BoolArray

# How far a swing may lie from the middle of the other leg's stance. On a common clock, healthy walkers stay within the
# first. A limp may add a share of the difference between the two swings, and a slow walk a share of its double support.
HEALTHY_OFFSET_S = 0.025
LIMP_SHARE = 0.35
DOUBLE_SUPPORT_SHARE = 0.15
USUAL_DOUBLE_SUPPORT_S = 0.4
STRIDES_POOLED = 30  # a drift within a long bout shows in the median of so many
# With no toe-offs, only the steps can tell. A limp that takes a step outside these shares of a stride is less likely
# than a clock that is off.
STEP_SHARES = (0.3, 0.7)
# A clock that has drifted does not come back, though it looks right whenever it is off by a whole stride.
FAILURES_REMEMBERED = 2
FEW_STRIDES = 8  # a bout with fewer is judged too, but is not remembered


@dataclass(frozen=True)
class _Leg:
    """One leg's strides in one bout."""

    strides: pd.DataFrame

    @property
    def first_s(self) -> float:
        return float(self.strides["start_s"].iloc[0])

    @property
    def last_s(self) -> float:
        return float(self.strides["start_s"].iloc[-1])

    @property
    def with_toe_offs(self) -> pd.DataFrame:
        return self.strides.dropna(subset="stance_s")


def clocks_differ(regular: pd.DataFrame, n_bouts: int) -> BoolArray:
    """Return, for each bout, whether its two legs cannot be taken to be on one clock.

    Args:
        regular: The result of `regular_strides`, for a left and a right sensor.
        n_bouts: The number of bouts. One that has only one leg's strides has no step times to doubt.
    """
    differ = np.zeros(n_bouts, bool)
    remembered: list[bool] = []
    for bout, strides in regular.groupby("bout"):
        left = _Leg(strides[strides["side"] == "left"])
        right = _Leg(strides[strides["side"] == "right"])
        if left.strides.empty or right.strides.empty:
            continue
        fails = _one_leg_lags(left, right) or not _swings_fit(left, right)
        differ[bout] = fails or remembered[-FAILURES_REMEMBERED:] == [True] * FAILURES_REMEMBERED
        if len(strides) >= FEW_STRIDES:
            remembered.append(fails)
    return differ


def swing_offsets_s(stances: pd.DataFrame, swings: pd.DataFrame) -> pd.Series:
    """Return how long after the middle of each of one leg's stances the nearest swing of the other has its middle."""
    middles_s = (stances["start_s"] + stances["stance_s"] / 2).to_numpy(float)
    swing_middles_s = (swings["start_s"] + swings["stance_s"] + swings["swing_s"] / 2).to_numpy(float)
    nearest = np.searchsorted((swing_middles_s[:-1] + swing_middles_s[1:]) / 2, middles_s)
    offsets_s = pd.Series(swing_middles_s[nearest] - middles_s)
    # At a bout's ends, a stance may have no swing beside it.
    return offsets_s[offsets_s.abs() <= stances["stride_s"].to_numpy(float) / 2]


def _one_leg_lags(left: _Leg, right: _Leg) -> bool:
    """Whether one leg both starts and stops over a stride after the other."""
    stride_s = left.strides["stride_s"].median()
    lags_s = np.array([right.first_s - left.first_s, right.last_s - left.last_s])
    return bool((lags_s > stride_s).all() or (lags_s < -stride_s).all())


def _swings_fit(left: _Leg, right: _Leg) -> bool:
    lefts = left.with_toe_offs
    rights = right.with_toe_offs
    if lefts.empty or rights.empty:
        shares = [(leg.strides["step_s"] / leg.strides["stride_s"]).median() for leg in (left, right)]
        return not any(share < STEP_SHARES[0] or share > STEP_SHARES[1] for share in shares)

    limp_s = abs(lefts["swing_s"].median() - rights["swing_s"].median())
    double_support_s = lefts["stance_s"].median() - rights["swing_s"].median()
    allowed_s = HEALTHY_OFFSET_S + LIMP_SHARE * limp_s
    allowed_s += DOUBLE_SUPPORT_SHARE * max(double_support_s - USUAL_DOUBLE_SUPPORT_S, 0)
    offsets_s = swing_offsets_s(lefts, rights)
    if len(offsets_s) > STRIDES_POOLED:
        return bool(offsets_s.rolling(STRIDES_POOLED).median().abs().max() <= allowed_s)
    return offsets_s.empty or bool(abs(offsets_s.median()) <= allowed_s)
