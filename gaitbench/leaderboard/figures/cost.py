"""Accuracy against the time to fit, with a close-up where the entrants crowd."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.figures.point_labels import label_points
from gaitbench.leaderboard.figures.style import BLUE, ORANGE, hide_top_and_right
from gaitbench.recording import BoolArray, FloatArray

# A crowd is a group too dense for each name to stand near its point. It is judged to be this many points,
# all within this share of each axis's range from one of them.
MIN_CROWD_POINTS = 10
CROWD_REACH = 0.25
# The time axis runs this factor beyond the points on each side. Half a decade leaves room for names, and always
# shows two labelled ticks. The close-up needs less, since it has more ticks.
OVERVIEW_MARGIN = 3.2
CLOSE_UP_MARGIN = 2.0


def cost_figure(points: FloatArray, is_live: BoolArray, names: Sequence[str]) -> Figure:
    """Draw a named point for each entrant. If some crowd together, they are named in a second, enlarged panel.

    Args:
        points: (entrants, 2), each entrant's CPU seconds to fit and its F1 area.
        is_live: (entrants,), which sets the colour and the shape of each point.
        names: The entrants' names.
    """
    in_crowd = _find_crowd(points)
    if not in_crowd.any():
        figure = Figure(figsize=(7, 4.6), layout="constrained")
        overview = figure.subplots()
        _draw_overview(overview, points, is_live)
        _name_points(overview, points, names, chosen=~in_crowd)
        return figure

    figure = Figure(figsize=(10, 4.6), layout="constrained")
    overview, close_up = figure.subplots(1, 2)
    _draw_overview(overview, points, is_live)
    _scatter(close_up, points[in_crowd], is_live[in_crowd], margin=CLOSE_UP_MARGIN, ticks=(1, 2, 5))
    close_up.set_title("the shaded part, enlarged", fontsize="medium")
    close_up.set_facecolor("0.96")
    overview.set_ylim(overview.get_ylim())  # fixes the limits, so that the shading cannot widen them
    overview.fill_between(close_up.get_xlim(), *close_up.get_ylim(), color="0.92", zorder=0)
    _name_points(overview, points, names, chosen=~in_crowd)
    _name_points(close_up, points, names, chosen=in_crowd)
    return figure


def _find_crowd(points: FloatArray) -> BoolArray:
    """Say which points are in the densest group, if it is a crowd and leaves some points out. Otherwise none is."""
    positions = np.column_stack([np.log(points[:, 0]), points[:, 1]])
    positions /= np.maximum(np.ptp(positions, axis=0), 1e-9)  # the floor avoids 0 / 0 where all are equal
    are_near = np.abs(positions[:, None] - positions).max(axis=2) <= CROWD_REACH  # (points, points)
    in_densest = are_near[are_near.sum(axis=1).argmax()]
    if MIN_CROWD_POINTS <= in_densest.sum() < len(points):
        return in_densest
    return np.zeros(len(points), bool)


def _draw_overview(axes: Axes, points: FloatArray, is_live: BoolArray) -> None:
    _scatter(axes, points, is_live, margin=OVERVIEW_MARGIN, ticks=(1, 3))
    axes.set_ylabel("F1 area")
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)


def _scatter(axes: Axes, points: FloatArray, is_live: BoolArray, *, margin: float, ticks: tuple[int, ...]) -> None:
    """`ticks` are the multiples of each power of ten that get a label."""
    times_s, areas = points.T
    if is_live.any():
        axes.scatter(times_s[is_live], areas[is_live], color=ORANGE, marker="o", s=24, label="live")
    if not is_live.all():
        axes.scatter(times_s[~is_live], areas[~is_live], color=BLUE, marker="s", s=24, label="offline")
    limits_s = (times_s.min() / margin, times_s.max() * margin)
    axes.set(xscale="log", xlim=limits_s, xlabel="CPU seconds to fit one fold")
    axes.xaxis.set_major_locator(LogLocator(subs=ticks, numticks=20))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(y=0.1)
    hide_top_and_right(axes)


def _name_points(axes: Axes, points: FloatArray, names: Sequence[str], *, chosen: BoolArray) -> None:
    chosen_points = [(time_s, area) for time_s, area in points[chosen]]
    chosen_names = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    label_points(axes, chosen_points, chosen_names)
