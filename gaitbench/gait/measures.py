"""The gait measures of a bout, a day or a leg."""

import pandas as pd

from gaitbench.gait.asymmetry import asymmetry_pct
from gaitbench.gait.stride_table import cadence_spm
from gaitbench.gait.variability import variability_pct

TIMES = ("stride", "stance", "swing", "step")
STATISTICS = ("mean_s", "cv_pct", "asymmetry_pct")


def gait_measures(strides: pd.DataFrame, groups: pd.Series) -> pd.DataFrame:
    """A row of measures for each group of strides.

    Args:
        strides: The result of `regular_strides`.
        groups: Each stride's group, such as its bout or its day.

    Returns:
        `cadence_spm`, each of `STATISTICS` for each of `TIMES` (such as `stride_mean_s`), and `double_support_mean_s`.
    """
    times_s = strides[[f"{name}_s" for name in (*TIMES, "double_support")]].astype(float)
    means_s = times_s.groupby(groups).mean()
    variability = variability_pct(times_s, strides["side"], strides["bout"], groups)
    asymmetry = asymmetry_pct(times_s, strides["side"], groups)

    measures = {"cadence_spm": cadence_spm(means_s["stride_s"])}
    for name in TIMES:
        measures[f"{name}_mean_s"] = means_s[f"{name}_s"]
        measures[f"{name}_cv_pct"] = variability[f"{name}_s"]
        measures[f"{name}_asymmetry_pct"] = asymmetry[f"{name}_s"]
    measures["double_support_mean_s"] = means_s["double_support_s"]
    return pd.DataFrame(measures)
