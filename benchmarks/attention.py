"""Draw Arshad's attention figure, which shows the part of the gait cycle that gets the weight.

A sample's attention is the sum of its weights in all the windows that hold it, so 1 is an even share. The script
writes results/attention.json and results/attention.png.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbench.detector import Detector
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.files import save_figure, write_json
from gaitbench.models.base import in_torch
from gaitbench.provenance import commit
from gaitbench.recording import Recording
from gaitbench.strides import cycle_fraction
from gaitbench.suites.suite_file import cells_of
from gaitbench.targets.stance import Stance
from gaitbench.training.fit_detector import fit_detector

# The value of `data.channels` for each of the two fits.
CHANNELS = {"six channels": "null", "four channels": "[acc_ap,acc_ml,acc_v,gyr_v]"}
# The gait cycle is cut into this many equal bins.
N_BINS = 25
# A bin is shaded if both feet are down in most of its samples.
SHADED_ABOVE_SHARE = 0.5


def attention_by_sample(detector: Detector, recording: Recording) -> pd.DataFrame:
    """Return a row for each trusted sample of the recording's longest stretch with no gap.

    The columns are the `attention` that it receives, its place in the right leg's `cycle` from 0 to 1, and
    `double_support`, which says whether both feet are down.
    """
    stretch = max(detector.features(recording), key=lambda candidate: len(candidate.values))
    receptive_field = detector.model.receptive_field
    weights = in_torch(detector.model).attention(stretch.values, range(len(stretch.values)))  # (windows, steps)
    assert weights is not None
    assert receptive_field is not None

    # Step k of window i lies on sample i + k of the padded signal, which starts `behind` samples early.
    n_samples = len(weights)
    padded_totals = np.zeros(n_samples + receptive_field.length)
    for step, step_weights in enumerate(weights.T):
        padded_totals[step : step + n_samples] += step_weights
    totals = padded_totals[receptive_field.behind : receptive_field.behind + n_samples]

    stance = Stance(events=("HS", "TO"), legs=("left", "right")).encode(recording, stretch.times_s)
    table = pd.DataFrame(
        {
            "attention": totals,
            "cycle": cycle_fraction(recording.events["HS", "right"], stretch.times_s),
            "double_support": (stance > 0).all(axis=1),
        }
    )
    is_labelled = recording.trusted(stretch.times_s) & np.isfinite(stance).all(axis=1)
    return table[is_labelled].dropna()


def fit_and_attend(overrides: list[str]) -> pd.DataFrame:
    """Fit a detector with `overrides`, and return `attention_by_sample` for all its test recordings together."""
    plan = make_plan(resolve(overrides))
    (fold,) = plan.folds
    detector = fit_detector(plan, fold.train, fold.validation).detector
    return pd.concat([attention_by_sample(detector, recording) for recording in fold.test])


def draw(tables: dict[str, pd.DataFrame]) -> Figure:
    """Draw the mean attention over the gait cycle, with a curve for each named result of `fit_and_attend`."""
    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes = figure.subplots()
    bin_middles_percent = (np.arange(N_BINS) + 0.5) * 100 / N_BINS
    for name, table in tables.items():
        bins = (table["cycle"] * N_BINS).astype(int).clip(upper=N_BINS - 1)
        by_bin = table.groupby(bins).mean()
        axes.plot(bin_middles_percent, by_bin["attention"], marker="o", markersize=3, label=name)
    # All the tables are of the same walks, so the last one serves for the shading.
    axes.bar(
        bin_middles_percent,
        by_bin["double_support"] > SHADED_ABOVE_SHARE,
        width=100 / N_BINS,
        color="0.9",
        zorder=0,
        label="both feet down",
        transform=axes.get_xaxis_transform(),
    )
    axes.set(xlabel="% of the gait cycle (right heel strike at 0)", ylabel="attention received (1 is even)")
    axes.set(xlim=(0, 100), ylim=(0, None), title="stacked_lstm_att at the waist, on unseen people of voisard2023")
    figure.legend(frameon=False, loc="outside lower center", ncols=3)
    return figure


def main() -> None:
    """Fit on the people of the `channels` suite, once for each set of channels, and write the figure and the means."""
    suite_overrides = cells_of("channels", [])[0]
    people = next(override for override in suite_overrides if override.startswith("data.subjects"))
    overrides = ["data=voisard2023", "data.site=waist", people, "model=stacked_lstm_att", "training.rotation_deg=0"]
    tables = {name: fit_and_attend([*overrides, f"data.channels={channels}"]) for name, channels in CHANNELS.items()}
    save_figure(draw(tables), Path("results/attention.png"))

    means = {}
    for name, table in tables.items():
        single, double = table.groupby("double_support")["attention"].mean().round(3)  # False sorts before True
        means[name] = {"double_support": double, "single_support": single}
    print(means)
    write_json(Path("results/attention.json"), {"format": 1, "commit": commit(), "overrides": overrides, **means})


if __name__ == "__main__":
    main()
