"""Walking bouts, and the gait measures of a bout or of many."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR

LEAST_STEPS = 4
# A stride this far from its bout's median holds a pause, a missed step or a false one.
REGULAR = (0.6, 1.5)
TIMES = ("stride", "stance", "swing", "step")
MEASURES = [
    "cadence_spm",
    *(f"{name}_{what}" for name in TIMES for what in ("mean_s", "cv_pct", "asymmetry_pct")),
    "double_support_mean_s",
]


def find_bouts(strikes_s: FloatArray, stretch_starts_s: Sequence[float], *, both_legs: bool) -> pd.DataFrame:
    """`start_s`, `end_s` and `steps`, from first to last heel strike. One leg's strikes count as two steps each."""
    pause_s, each = (LONGEST_STEP_S, 1) if both_legs else (LONGEST_STEP_S * ONE_LEG_GAP_FACTOR, 2)
    stretch = np.searchsorted(stretch_starts_s, strikes_s, "right")
    runs = np.split(strikes_s, np.flatnonzero((np.diff(strikes_s) > pause_s) | (np.diff(stretch) > 0)) + 1)
    rows = [(run[0], run[-1], each * len(run)) for run in runs if each * len(run) >= LEAST_STEPS]
    return pd.DataFrame(rows, columns=["start_s", "end_s", "steps"]).astype(
        {"start_s": float, "end_s": float, "steps": int}
    )


def regular_strides(strides: pd.DataFrame, bouts: pd.DataFrame) -> pd.DataFrame:
    """The strides that measures are taken from, each with the number of its `bout`."""
    start_s, stride_s = strides["start_s"].to_numpy(float), strides["stride_s"].to_numpy(float)
    number = np.searchsorted(bouts["start_s"], start_s, "right") - 1
    inside = start_s + stride_s <= np.append(bouts["end_s"], -np.inf)[number] + 1e-6
    own = strides[inside].assign(bout=number[inside])
    return own[(own["stride_s"] / own.groupby("bout")["stride_s"].transform("median")).between(*REGULAR)]


def gait_measures(strides: pd.DataFrame, by: Any) -> pd.DataFrame:
    """`MEASURES` for each group of regular strides.

    Variability is taken about each bout's own mean for each leg, so that neither a change of pace between
    bouts nor a limp counts as unsteadiness. Asymmetry is left minus right, over their mean.
    """
    columns = [f"{name}_s" for name in (*TIMES, "double_support")]
    times, legs = strides[columns].astype(float), strides["side"]
    alike = times.groupby([strides["bout"], legs])
    freedom = (1 - 1 / alike.transform("count")).where(times.notna()).groupby(by).sum()
    deviations = np.sqrt(((times - alike.transform("mean")) ** 2).groupby(by).sum() / freedom.where(freedom > 1.5))
    means = times.groupby(by).mean()
    left, right = (times.where(legs == side, axis=0).groupby(by).mean() for side in ("left", "right"))
    tables = {
        "mean_s": means,
        "cv_pct": 100 * deviations / means,
        "asymmetry_pct": 200 * (left - right) / (left + right),
    }
    found = {f"{column[:-2]}_{what}": table[column] for what, table in tables.items() for column in columns}
    return pd.DataFrame(found).assign(cadence_spm=120 / means["stride_s"])[MEASURES]
