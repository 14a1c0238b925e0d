"""The study page's figure of how each measure is spread over the people of each group."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gaitbench.printable import printable

WIDTH_IN = 11
PANELS_ACROSS = 3
MOST_DOTS = 100  # of one group; more would hide its box, and swell the page
JITTER = 0.2  # of a row's height, so that equal values do not hide each other
LONGEST_LABEL = 24  # characters; a longer name would squeeze the panels away
BOX_COLOUR = "#dbeafe"
DOT_COLOUR = "#1f6fb2"


def spread_figure(groups: Mapping[str, pd.DataFrame], titles: Mapping[str, str]) -> Figure:
    """Draw a panel for each column in `titles`, with a box for each group's people, and a dot for each of a few."""
    n_rows = math.ceil(len(titles) / PANELS_ACROSS)
    figure = Figure(figsize=(WIDTH_IN, n_rows * (0.9 + 0.35 * len(groups))), layout="constrained")
    panels = list(figure.subplots(n_rows, PANELS_ACROSS, squeeze=False, sharey=True).flat)
    for axes, (column, title) in zip(panels, titles.items(), strict=False):
        for row, people in enumerate(groups.values()):
            _draw_group(axes, row, people[column].dropna())
        axes.set_title(title, loc="left", fontsize="medium")
        axes.set_yticks(range(len(groups)), [_label(name) for name in groups], parse_math=False)
        axes.set_ylim(len(groups) - 0.5, -0.5)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in panels[len(titles) :]:
        axes.set_visible(False)
    return figure


def _draw_group(axes: Axes, row: int, values: pd.Series) -> None:
    if values.empty:
        return
    low, first, median, third, high = values.quantile([0, 0.25, 0.5, 0.75, 1])
    axes.plot([low, high], [row, row], color="#6b7280", linewidth=1, zorder=1)
    axes.barh(row, third - first, 0.6, first, color=BOX_COLOUR, edgecolor="#6b7280", linewidth=0.8, zorder=2)
    axes.plot([median, median], [row - 0.3, row + 0.3], color="black", zorder=4)
    axes.use_sticky_edges = False  # A bar would otherwise take the margin away on its left.
    if len(values) <= MOST_DOTS:
        offsets = np.random.default_rng(0).uniform(-JITTER, JITTER, len(values))
        axes.plot(values, row + offsets, ".", color=DOT_COLOUR, alpha=0.7, zorder=3)


def _label(name: str) -> str:
    shown = printable(name)
    return shown if len(shown) <= LONGEST_LABEL else f"{shown[: LONGEST_LABEL - 1]}…"
