"""The figure of a board's accuracy against its time to fit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.experiment.result_format import is_external
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.figures.one_board import short_names
from gaitbench.leaderboard.figures.point_labels import label_points
from gaitbench.leaderboard.figures.style import COLOUR_KEY, COLOURS, family, hide_top_and_right

# A rule takes no time to fit, and a logarithmic axis has no zero.
MIN_SHOWN_FIT_S = 0.01
# A crowd is a group too dense for each name to stand near its point. It is judged to be this many points,
# all within this share of each axis's range from one of them.
MIN_CROWD_POINTS = 10
CROWD_REACH = 0.25
# The time axis runs this factor beyond the points on each side. Half a decade leaves room for names, and always
# shows two labelled ticks. The close-up needs less, since it has more ticks.
OVERVIEW_MARGIN = 3.2
CLOSE_UP_MARGIN = 2.0


class Point(NamedTuple):
    """One entrant, as it is drawn."""

    name: str
    fit_s: float
    area: float
    is_live: bool
    colour: str


def accuracy_against_cost(board: Board) -> Figure | None:
    """Draw each entrant's F1 area against the CPU seconds that it takes to fit, or return None if none has a time."""
    board = replace(board, entrants=[entrant for entrant in board.entrants if not is_external(entrant.result)])
    if not board.entrants:
        return None
    points = [
        Point(name, max(one.fit_cpu_s, MIN_SHOWN_FIT_S), one.area, bool(one.cost["live"]), COLOURS[family(one)])
        for name, one in zip(short_names(board), board.entrants, strict=True)
    ]
    return cost_figure(points)


def cost_figure(points: Sequence[Point]) -> Figure:
    """Draw and name each point. If some crowd together, they are named in a second, enlarged panel."""
    crowd = _find_crowd(points)
    figure = Figure(figsize=(10 if crowd else 7, 4.6), layout="constrained")
    overview = figure.add_subplot(1, 2 if crowd else 1, 1)
    _scatter(overview, points, margin=OVERVIEW_MARGIN, ticks=(1, 3))
    overview.set_ylabel("F1 area")
    key = COLOUR_KEY.replace("\n", ", ")
    overview.set_title(f"{key}\ndot: live, square: offline", loc="left", fontsize="small")
    if not crowd:
        _name_points(overview, points)
        return figure

    close_up = figure.add_subplot(1, 2, 2)
    _scatter(close_up, crowd, margin=CLOSE_UP_MARGIN, ticks=(1, 2, 5))
    close_up.set_title("the shaded part, enlarged", fontsize="medium")
    close_up.set_facecolor("0.96")
    overview.set_ylim(overview.get_ylim())  # fixes the limits, so that the shading cannot widen them
    overview.fill_between(close_up.get_xlim(), *close_up.get_ylim(), color="0.92", zorder=0)
    _name_points(overview, [point for point in points if point not in crowd])
    _name_points(close_up, crowd)
    return figure


def _find_crowd(points: Sequence[Point]) -> list[Point]:
    """The densest group, if it is a crowd and leaves some points out. Otherwise there is none."""
    positions = np.array([(np.log(point.fit_s), point.area) for point in points])
    positions /= np.maximum(np.ptp(positions, axis=0), 1e-9)  # the floor avoids 0 / 0 where all are equal
    are_near = np.abs(positions[:, None] - positions).max(axis=2) <= CROWD_REACH  # (points, points)
    densest = list(compress(points, are_near[are_near.sum(axis=1).argmax()]))
    return densest if MIN_CROWD_POINTS <= len(densest) < len(points) else []


def _scatter(axes: Axes, points: Sequence[Point], *, margin: float, ticks: tuple[int, ...]) -> None:
    """`ticks` are the multiples of each power of ten that get a label."""
    for point in points:
        axes.scatter(point.fit_s, point.area, color=point.colour, marker="o" if point.is_live else "s", s=24)
    times_s = [point.fit_s for point in points]
    axes.set(xscale="log", xlim=(min(times_s) / margin, max(times_s) * margin), xlabel="CPU seconds to fit one fold")
    axes.xaxis.set_major_locator(LogLocator(subs=ticks, numticks=20))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(y=0.1)
    hide_top_and_right(axes)


def _name_points(axes: Axes, points: Sequence[Point]) -> None:
    label_points(axes, [(point.fit_s, point.area) for point in points], [point.name for point in points])
