"""The gait measures of a bout, a day or any other group of strides."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.gait.stride_table import cadence_spm
from gaitbench.recording import BoolArray, FloatArray, IntArray

TIMES = ("stride", "stance", "swing", "step")
ALL_TIMES = (*TIMES, "double_support")
LEGS = ("left", "right")
# Variability and asymmetry of fewer strides are mostly chance: a bout of four steps can read as a limp of 50 %.
LEAST_STRIDES_FOR_SPREAD = 8
LEAST_STRIDES_OF_A_LEG = 3


class _Grouping(NamedTuple):
    """The number of each row's group. pandas would take ten times as long over these many small sums."""

    numbers: IntArray
    n_groups: int

    def of(self, rows: BoolArray) -> "_Grouping":
        return _Grouping(self.numbers[rows], self.n_groups)

    def sums(self, values: np.ndarray) -> FloatArray:
        """From (rows, columns) to (groups, columns), without the NaNs."""
        return np.column_stack([np.bincount(self.numbers, column, self.n_groups) for column in np.nan_to_num(values).T])

    def means(self, values: FloatArray, least: int = 1) -> FloatArray:
        counts = self.sums(~np.isnan(values))
        return self.sums(values) / np.where(counts >= least, counts, np.nan)


def gait_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of every measure for each group of strides. docs/reference.md defines them.

    Args:
        strides: The strides that are `measured`, each with its `bout`.
        groups: Each stride's group, such as its bout or its day.
    """
    numbers, index = pd.factorize(groups, sort=True)
    by_group = _Grouping(numbers, len(index))
    times_s = strides[[f"{name}_s" for name in ALL_TIMES]].to_numpy(float, na_value=np.nan)
    sides = strides["side"].to_numpy(str)
    steady = strides["steady"].to_numpy(bool)
    straight = is_straight(strides).to_numpy(bool)
    bouts = pd.factorize(strides["bout"])[0]

    means_s = dict(zip(ALL_TIMES, by_group.means(times_s).T, strict=True))
    # Two sensors' clocks may hide single steps, but two of them still make a stride.
    has_both_legs = by_group.sums(sides[:, None] == LEGS).all(axis=1)
    means_s["step"] = np.where(np.isnan(means_s["step"]) & has_both_legs, means_s["stride"] / 2, means_s["step"])

    level_m = strides["length_m"].mask(strides["stairs"].fillna(False).astype(bool)).to_numpy(float, na_value=np.nan)
    measures = _paces(level_m, times_s[:, 0], by_group) | {f"{name}_mean_s": means_s[name] for name in ALL_TIMES}
    measures |= _spreads(times_s, sides, bouts, by_group)
    of_steady = _paces(level_m[steady], times_s[steady, 0], by_group.of(steady))
    measures |= {f"steady_{name.replace('_mean', '')}": values for name, values in of_steady.items()}
    of_straight = _spreads(times_s[straight], sides[straight], bouts[straight], by_group.of(straight))
    measures |= {f"straight_{name}": values for name, values in of_straight.items()}
    by_leg_s = _means_by_leg(times_s, sides, by_group)
    for column, name in enumerate(TIMES[1:], start=1):
        measures |= {f"{leg}_{name}_mean_s": by_leg_s[leg][:, column] for leg in LEGS}
    return pd.DataFrame(measures, pd.Index(index, name=groups.name))


def is_straight(strides: pd.DataFrame) -> pd.Series:
    """Whether each stride is steady, by a sensor that would have shown a turn."""
    return strides["steady"] & strides["turning"].notna()


def stride_counts(in_bouts: pd.DataFrame, groups: pd.Series, all_groups: pd.Index) -> pd.DataFrame:
    """Count the strides of each of `all_groups`: those measured and left out, and the steady, straight and stair ones.

    Args:
        in_bouts: The strides that lie in a bout, whether they are `measured` or not.
        groups: Each stride's group.
        all_groups: The result's rows. A group with no strides has counts of 0, or blank where a sensor cannot tell.
    """
    measured = in_bouts["measured"]
    kinds = pd.DataFrame(
        {
            "strides": measured,
            "strides_left_out": ~measured,
            "steady_strides": in_bouts["steady"],
            "straight_strides": is_straight(in_bouts),
            "stair_strides": measured & in_bouts["stairs"].fillna(False).astype(bool),
        }
    )
    counts = kinds.groupby(groups).sum().reindex(all_groups, fill_value=0).astype(int)
    for name, column in (("straight_strides", "turning"), ("stair_strides", "stairs")):
        if in_bouts[column].isna().all():
            counts[name] = np.nan
    return counts


def _paces(level_m: FloatArray, strides_s: FloatArray, by_group: _Grouping) -> dict[str, FloatArray]:
    """Speed is distance over time, in the strides that have a length and are not on stairs."""
    values = np.column_stack([level_m, np.where(np.isnan(level_m), np.nan, strides_s), strides_s])
    length_m, with_length_s, stride_s = by_group.means(values).T
    return {
        "speed_mps": length_m / with_length_s,
        "stride_length_mean_m": length_m,
        "cadence_spm": cadence_spm(stride_s),
    }


def _means_by_leg(times_s: FloatArray, sides: np.ndarray, by_group: _Grouping) -> dict[str, FloatArray]:
    return {leg: by_group.of(sides == leg).means(times_s[sides == leg], least=LEAST_STRIDES_OF_A_LEG) for leg in LEGS}


def _spreads(times_s: FloatArray, sides: np.ndarray, bouts: IntArray, by_group: _Grouping) -> dict[str, FloatArray]:
    """The variability and the asymmetry of each of `TIMES`, in percent."""
    # Steps of unknown side mix the two legs', so that a limp would count as variability.
    times_s = np.where((sides == "unknown")[:, None] & (np.array(ALL_TIMES) == "step"), np.nan, times_s)
    means_s = by_group.means(times_s, least=LEAST_STRIDES_FOR_SPREAD)

    # The deviation is about each bout's own mean for each leg, so that neither a change of pace between bouts nor a
    # limp counts as unsteadiness. Each such mean costs one degree of freedom, which its strides share.
    legs = 3 * bouts + (sides == "left") + 2 * (sides == "right")
    by_bout_and_leg = _Grouping(legs, legs.max(initial=0) + 1)
    is_known = ~np.isnan(times_s)
    squares = by_group.sums((times_s - by_bout_and_leg.means(times_s)[legs]) ** 2)
    freedom = by_group.sums(is_known * (1 - 1 / by_bout_and_leg.sums(is_known)[legs].clip(min=1)))
    variability = 100 * np.sqrt(squares / np.where(freedom > 0, freedom, np.nan)) / means_s

    left, right = _means_by_leg(times_s, sides, by_group).values()
    asymmetry = np.where(np.isnan(means_s), np.nan, 200 * (left - right) / (left + right))
    spreads: dict[str, FloatArray] = {f"{name}_cv_pct": variability[:, column] for column, name in enumerate(TIMES)}
    return spreads | {f"{name}_asymmetry_pct": asymmetry[:, column] for column, name in enumerate(TIMES)}
