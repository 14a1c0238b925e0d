"""Arshad's attention figure: which part of the gait cycle gets the weight. Writes results/attention.json and .png.

A sample's attention is the sum of its weights in all the windows that hold it, so 1 is an even share.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbench.detector import Detector
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.provenance import commit
from gaitbench.files import save_figure, write_json
from gaitbench.recording import Recording
from gaitbench.strides import cycle_fraction
from gaitbench.suites.suite_file import cells_of
from gaitbench.targets.stance import Stance
from gaitbench.training.fit_detector import fit_detector

CHANNELS = {"six channels": "null", "four channels": "[acc_ap,acc_ml,acc_v,gyr_v]"}
BINS = 25


def received(detector: Detector, recording: Recording) -> pd.DataFrame:
    """For each trusted sample: its attention, its place in the right leg's cycle, and whether both feet are down."""
    stretch, receptive_field = (
        max(detector.features(recording), key=lambda own: len(own.values)),
        detector.model.receptive_field,
    )
    weights = detector.model.attention(stretch.values, range(len(stretch.values)))
    assert weights is not None
    assert receptive_field is not None
    totals = np.zeros(len(weights) + receptive_field.length)
    for step, column in enumerate(weights.T):
        totals[step : step + len(weights)] += column
    stance = Stance(events=("HS", "TO"), legs=("left", "right")).encode(recording, stretch.times_s)
    table = pd.DataFrame(
        {
            "attention": totals[receptive_field.behind : receptive_field.behind + len(weights)],
            "cycle": cycle_fraction(recording.events["HS", "right"], stretch.times_s),
            "double": (stance > 0).all(axis=1),
        }
    )
    return table[recording.trusted(stretch.times_s) & np.isfinite(stance).all(axis=1)].dropna()


def main() -> None:
    people = next(override for override in cells_of("channels", [])[0] if override.startswith("data.subjects"))
    common = ["data=voisard2023", "data.site=waist", people, "model=stacked_lstm_att", "training.rotation_deg=0"]
    figure, means = Figure(figsize=(7, 3.6), layout="constrained"), {}
    axes, middles = figure.subplots(), (np.arange(BINS) + 0.5) * 100 / BINS
    for name, channels in CHANNELS.items():
        plan = make_plan(resolve([*common, f"data.channels={channels}"]))
        (fold,) = plan.folds
        detector = fit_detector(plan, fold.train, fold.validation).detector
        table = pd.concat([received(detector, recording) for recording in fold.test])
        by_cycle = table.groupby((table["cycle"] * BINS).astype(int).clip(upper=BINS - 1)).mean()
        axes.plot(middles, by_cycle["attention"], marker="o", markersize=3, label=name)
        single, double = table.groupby("double")["attention"].mean().round(3)
        means[name] = {"double_support": double, "single_support": single}
    shade = {"color": "0.9", "zorder": 0, "label": "both feet down", "transform": axes.get_xaxis_transform()}
    axes.bar(middles, by_cycle["double"] > 0.5, width=100 / BINS, **shade)  # type: ignore[arg-type]
    axes.set(xlabel="% of the gait cycle (right heel strike at 0)", ylabel="attention received (1 is even)")
    axes.set(xlim=(0, 100), ylim=(0, None), title="stacked_lstm_att at the waist, on unseen people of voisard2023")
    figure.legend(frameon=False, loc="outside lower center", ncols=3)
    save_figure(figure, Path("results/attention.png"))
    print(means)
    write_json(Path("results/attention.json"), {"format": 1, "commit": commit(), "overrides": common, **means})


if __name__ == "__main__":
    main()
