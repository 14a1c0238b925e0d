"""The gait measures of a bout, a day or any other group of strides."""

import numpy as np
import pandas as pd

from gaitbench.gait.stride_table import cadence_spm

TIMES = ("stride", "stance", "swing", "step")
LEGS = ("left", "right")
# Variability and asymmetry of fewer strides are mostly chance: a bout of four steps can read as a limp of 50 %.
LEAST_STRIDES_FOR_SPREAD = 8
LEAST_STRIDES_OF_A_LEG = 3


def gait_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of every measure for each group of strides. docs/columns.md defines them.

    Args:
        strides: The strides that are `measured`, each with its `bout`.
        groups: Each stride's group, such as its bout or its day.
    """
    times_s = _times_s(strides)
    means_s = times_s.groupby(groups).mean()
    by_leg_s = _means_by_leg(times_s, strides["side"], groups)
    # Two sensors' clocks may hide single steps, but two of them still make a stride.
    has_both_legs = (strides["side"] == "left").groupby(groups).any() & (strides["side"] == "right").groupby(
        groups
    ).any()
    means_s["step"] = means_s["step"].fillna(means_s["stride"].where(has_both_legs) / 2)

    measures = _paces(strides, groups) | {f"{name}_mean_s": means_s[name] for name in means_s}
    measures |= _spreads(strides, groups)
    steady = strides["steady"]
    of_steady = _paces(strides[steady], groups[steady])
    measures |= {f"steady_{name.replace('_mean', '')}": values for name, values in of_steady.items()}
    straight = is_straight(strides)
    measures |= {f"straight_{name}": values for name, values in _spreads(strides[straight], groups[straight]).items()}
    for name in TIMES[1:]:
        measures |= {f"{leg}_{name}_mean_s": by_leg_s[leg][name] for leg in LEGS}
    return pd.DataFrame(measures, means_s.index)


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


def _times_s(strides: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: strides[f"{name}_s"].astype(float) for name in (*TIMES, "double_support")})


def _paces(strides: pd.DataFrame, groups: pd.Series) -> dict[str, pd.Series]:
    """Speed is distance over time. It and the length leave out stairs."""
    is_level = ~strides["stairs"].fillna(False).astype(bool)
    with_length = strides[["length_m", "stride_s"]].astype(float).where(is_level & strides["length_m"].notna(), axis=0)
    means = with_length.groupby(groups).mean()
    return {
        "speed_mps": means["length_m"] / means["stride_s"],
        "stride_length_mean_m": means["length_m"],
        "cadence_spm": cadence_spm(strides["stride_s"].astype(float).groupby(groups).mean()),
    }


def _means_by_leg(times_s: pd.DataFrame, sides: pd.Series, groups: pd.Series) -> dict[str, pd.DataFrame]:
    by_leg = {}
    for leg in LEGS:
        grouped = times_s.where(sides == leg, axis=0).groupby(groups)
        by_leg[leg] = grouped.mean().where(grouped.count() >= LEAST_STRIDES_OF_A_LEG)
    return by_leg


def _spreads(strides: pd.DataFrame, groups: pd.Series) -> dict[str, pd.Series]:
    """The variability and the asymmetry of each of `TIMES`, in percent."""
    sides = strides["side"]
    times_s = _times_s(strides)
    # Steps of unknown side mix the two legs', so that a limp would count as variability.
    times_s["step"] = times_s["step"].where(sides != "unknown")
    are_enough = times_s.groupby(groups).count() >= LEAST_STRIDES_FOR_SPREAD

    # The deviation is about each bout's own mean for each leg, so that neither a change of pace between bouts nor a
    # limp counts as unsteadiness. Each such mean costs one degree of freedom, which its strides share.
    by_bout_and_leg = times_s.groupby([strides["bout"], sides])
    squares = ((times_s - by_bout_and_leg.transform("mean")) ** 2).groupby(groups).sum()
    freedom = (1 - 1 / by_bout_and_leg.transform("count")).where(times_s.notna()).groupby(groups).sum()
    variability = 100 * np.sqrt(squares / freedom.where(freedom > 0)) / times_s.groupby(groups).mean()

    left, right = _means_by_leg(times_s, sides, groups).values()
    asymmetry = 200 * (left - right) / (left + right)
    spreads = {f"{name}_cv_pct": variability[name].where(are_enough[name]) for name in TIMES}
    return spreads | {f"{name}_asymmetry_pct": asymmetry[name].where(are_enough[name]) for name in TIMES}
