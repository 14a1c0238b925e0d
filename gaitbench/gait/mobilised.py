"""Mobilise-D's outcomes of a day, under mobgap's names."""

import numpy as np
import pandas as pd

# Each takes the bouts of some lengths in seconds, as its name says, and gives a statistic of one of their columns.
# A `var` is the standard deviation over the mean.
MOBILISED_LENGTHS_S = {
    "all": (0, np.inf),
    "10_30": (10, 30),
    "10": (10, np.inf),
    "30": (30, np.inf),
    "60": (60, np.inf),
}
MOBILISED_OUTCOMES = {
    "wb_all__count": ("all", "walking_s", "count"),
    "total_walking_duration_min": ("all", "walking_min", "sum"),
    "wb_all__n_raw_initial_contacts__sum": ("all", "steps", "sum"),
    "wb_all__duration_s__avg": ("all", "walking_s", "median"),
    "wb_all__duration_s__p90": ("all", "walking_s", "p90"),
    "wb_all__duration_s__var": ("all", "walking_s", "var"),
    "wb_all__cadence_spm__avg": ("all", "cadence_spm", "mean"),
    "wb_all__stride_duration_s__avg": ("all", "stride_mean_s", "mean"),
    "wb_all__cadence_spm__var": ("all", "cadence_spm", "var"),
    "wb_all__stride_duration_s__var": ("all", "stride_mean_s", "var"),
    "wb_10_30__count": ("10_30", "walking_s", "count"),
    "wb_10_30__walking_speed_mps__avg": ("10_30", "speed_mps", "mean"),
    "wb_10_30__stride_length_m__avg": ("10_30", "stride_length_mean_m", "mean"),
    "wb_10__count": ("10", "walking_s", "count"),
    "wb_10__walking_speed_mps__p90": ("10", "speed_mps", "p90"),
    "wb_30__count": ("30", "walking_s", "count"),
    "wb_30__walking_speed_mps__avg": ("30", "speed_mps", "mean"),
    "wb_30__stride_length_m__avg": ("30", "stride_length_mean_m", "mean"),
    "wb_30__cadence_spm__avg": ("30", "cadence_spm", "mean"),
    "wb_30__stride_duration_s__avg": ("30", "stride_mean_s", "mean"),
    "wb_30__walking_speed_mps__p90": ("30", "speed_mps", "p90"),
    "wb_30__cadence_spm__p90": ("30", "cadence_spm", "p90"),
    "wb_30__walking_speed_mps__var": ("30", "speed_mps", "var"),
    "wb_30__stride_length_m__var": ("30", "stride_length_mean_m", "var"),
    "wb_60__count": ("60", "walking_s", "count"),
}


def mobilised_outcomes(bouts: pd.DataFrame, day_of_bout: pd.Series, days: pd.Index) -> pd.DataFrame:
    """A row of the `MOBILISED_OUTCOMES` for each of the days."""
    bouts = bouts.assign(walking_min=bouts["walking_s"] / 60)
    outcomes = pd.DataFrame(index=days)
    for name, (lengths, column, statistic) in MOBILISED_OUTCOMES.items():
        is_chosen = bouts["walking_s"].between(*MOBILISED_LENGTHS_S[lengths], inclusive="right")
        values = bouts[column].astype(float).where(is_chosen).groupby(day_of_bout)
        if statistic == "p90":
            outcomes[name] = values.quantile(0.9)
        elif statistic == "var":
            outcomes[name] = values.std() / values.mean()
        else:
            outcomes[name] = values.agg(statistic).reindex(
                days, fill_value=0 if statistic in ("count", "sum") else np.nan
            )
    return outcomes.astype({name: "Int64" for name in outcomes if name.endswith(("__count", "__sum"))})
