"""The gait measures of a bout, a day or a leg."""

import numpy as np
import pandas as pd

from gaitbench.gait.asymmetry import asymmetry_pct
from gaitbench.gait.stride_table import cadence_spm
from gaitbench.gait.variability import variability_pct

TIMES = ("stride", "stance", "swing", "step")
STATISTICS = ("mean_s", "cv_pct", "asymmetry_pct")


def gait_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of measures for each group of strides: `time_measures`, and then `travel_measures`."""
    return time_measures(strides, groups).join(travel_measures(strides, groups))


def time_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of the measures that follow from event times alone, for each group of strides.

    Args:
        strides: The result of `regular_strides`.
        groups: Each stride's group, such as its bout or its day.

    Returns:
        `cadence_spm`, each of `STATISTICS` for each of `TIMES` (such as `stride_mean_s`), and `double_support_mean_s`.
    """
    times_s = strides[[f"{name}_s" for name in (*TIMES, "double_support")]].astype(float)
    means_s = times_s.groupby(groups).mean()
    # Steps of unknown side mix the two legs', so that a limp would count as variability.
    one_legs_s = times_s.assign(step_s=times_s["step_s"].where(strides["side"] != "unknown"))
    variability = variability_pct(one_legs_s, strides["side"], strides["bout"], groups)
    asymmetry = asymmetry_pct(times_s, strides["side"], groups)

    measures = {"cadence_spm": cadence_spm(means_s["stride_s"])}
    for name in TIMES:
        measures[f"{name}_mean_s"] = means_s[f"{name}_s"]
        measures[f"{name}_cv_pct"] = variability[f"{name}_s"]
        measures[f"{name}_asymmetry_pct"] = asymmetry[f"{name}_s"]
    measures["double_support_mean_s"] = means_s["double_support_s"]
    return pd.DataFrame(measures)


def travel_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of the measures that need to know how each stride moved. The arguments are those of `time_measures`.

    Returns:
        `stride_length_mean_m` and `speed_mps`, which leave out stairs. Speed is distance over time. Then the
        variability and the asymmetry of straight, level walking, such as `straight_stride_cv_pct`.
    """
    is_level = ~strides["stairs"].fillna(False).astype(bool)
    with_length = strides[["length_m", "stride_s"]].astype(float).where(is_level & strides["length_m"].notna(), axis=0)
    means = with_length.groupby(groups).mean()
    measures = pd.DataFrame(
        {"stride_length_mean_m": means["length_m"], "speed_mps": means["length_m"] / means["stride_s"]}
    )
    straight = is_straight(strides)
    of_straight = time_measures(strides[straight], groups[straight])
    names = [f"{name}_{statistic}" for name in TIMES for statistic in ("cv_pct", "asymmetry_pct")]
    return measures.join(of_straight[names].add_prefix("straight_"))


def is_straight(strides: pd.DataFrame) -> pd.Series:
    """Whether each stride is known not to turn, and is not on stairs."""
    return ~(strides["turning"].fillna(True) | strides["stairs"].fillna(False)).astype(bool)


def stride_counts(in_bouts: pd.DataFrame, groups: pd.Series, all_groups: pd.Index) -> pd.DataFrame:
    """Count the strides of each of `all_groups`: those measured, those left out, the straight ones and the stairs.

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
            "straight_strides": measured & is_straight(in_bouts),
            "stair_strides": measured & in_bouts["stairs"].fillna(False).astype(bool),
        }
    )
    counts = kinds.groupby(groups).sum().reindex(all_groups, fill_value=0).astype(int)
    for name, column in (("straight_strides", "turning"), ("stair_strides", "stairs")):
        if in_bouts[column].isna().all():
            counts[name] = np.nan
    return counts
