"""The report's histograms of stride, stance and swing time."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gaitbench.gait.report.style import SIDE_COLOURS, add_legend, new_figure, side_patches
from gaitbench.recording import FloatArray

SHOWN_PERCENTILES = (0.2, 99.8)  # a week's few wildest strides would squeeze all the others into one bar
FEWEST_BARS = 8
MOST_BARS = 50
OPACITY = 0.55  # so that one leg's bars show through the other's


def distributions_figure(strides: pd.DataFrame) -> Figure:
    """A histogram of each of the three times that the regular strides have, with a colour for each leg."""
    names = [name for name in ("stride", "stance", "swing") if strides[f"{name}_s"].notna().any()]
    figure, panels = new_figure(2.5, columns=len(names))
    for axes, name in zip(panels, names, strict=True):
        axes.set(xlabel=f"{name} time (s)", ylabel="strides" if axes is panels[0] else "")
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        times_s = strides[f"{name}_s"].dropna().to_numpy(float)
        edges_s = _bar_edges_s(times_s)
        for side, leg_strides in strides.groupby("side"):
            leg_times_s = leg_strides[f"{name}_s"].dropna().astype(float)
            axes.hist(leg_times_s, edges_s, color=SIDE_COLOURS[str(side)], alpha=OPACITY)
    add_legend(figure, side_patches(strides["side"], OPACITY))
    return figure


def _bar_edges_s(times_s: FloatArray) -> list[float]:
    """Bars are whole hundredths of a second wide, since times come in steps of one: other widths show false spikes."""
    low, high = np.round(100 * np.percentile(times_s, SHOWN_PERCENTILES))
    n_bars = min(FEWEST_BARS + len(times_s) ** 0.5, MOST_BARS)
    width = np.ceil((high - low + 1) / n_bars)
    # Two spare bars lie on either side, and the edges fall between the hundredths.
    return (np.arange(low - 2 * width - 0.5, high + 3 * width, width) / 100).tolist()
