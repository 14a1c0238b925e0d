"""Accuracy against the time to fit, with a close-up where the entrants crowd."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.point_labels import label_points
from gaitbench.recording import BoolArray, FloatArray

LIVE, OFFLINE = "#d95f02", "#1f6fb2"
CROWD = 10  # points within REACH of one of them
REACH = 0.25  # of the range of each axis


def cost_figure(points: FloatArray, live: BoolArray, names: Sequence[str]) -> Figure:
    """`points` holds each entrant's CPU seconds and F1 area."""
    crowd = _crowd(points)
    figure = Figure(figsize=(10 if crowd.any() else 7, 4.6), layout="constrained")
    panels = figure.subplots(1, 1 + int(crowd.any()), squeeze=False)[0]
    # Half a decade on each side leaves room for names, and always shows two labelled ticks.
    _scatter(panels[0], points, live, room=3.2, ticks=(1, 3))
    panels[0].set_ylabel("F1 area")
    panels[0].legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    if crowd.any():
        _scatter(panels[1], points[crowd], live[crowd], room=2.0, ticks=(1, 2, 5))
        panels[1].set_title("the shaded part, enlarged", fontsize="medium")
        panels[1].set_facecolor("0.96")
        panels[0].set_ylim(panels[0].get_ylim())
        panels[0].fill_between(panels[1].get_xlim(), *panels[1].get_ylim(), color="0.92", zorder=0)
    for axes, named in zip(panels, (~crowd, crowd), strict=False):
        label_points(axes, [(x, y) for x, y in points[named]], list(compress(names, named)))
    return figure


def _crowd(points: FloatArray) -> BoolArray:
    """The densest group, if it is too dense to name and leaves some points out."""
    places = np.column_stack([np.log(points[:, 0]), points[:, 1]])
    places /= np.maximum(np.ptp(places, axis=0), 1e-9)
    near = np.abs(places[:, None] - places).max(axis=2) <= REACH
    densest = near[near.sum(axis=1).argmax()]
    return densest & (CROWD <= densest.sum() < len(points))


def _scatter(axes: Axes, points: FloatArray, live: BoolArray, room: float, ticks: tuple[int, ...]) -> None:
    for own, label, colour, marker in ((live, "live", LIVE, "o"), (~live, "offline", OFFLINE, "s")):
        if own.any():
            axes.scatter(points[own, 0], points[own, 1], color=colour, marker=marker, s=24, label=label)
    limits_s = points[:, 0].min() / room, points[:, 0].max() * room
    axes.set(xscale="log", xlim=limits_s, xlabel="CPU seconds to fit one fold")
    axes.xaxis.set_major_locator(LogLocator(subs=ticks, numticks=20))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(y=0.1)
    axes.spines[["top", "right"]].set_visible(False)
