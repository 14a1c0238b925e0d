"""The figure of the matched tracks' curves: F1 area against the time to fit, and against the training people."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.boards import CURVES, Board, track_title
from gaitbench.leaderboard.entrants import model_name
from gaitbench.leaderboard.figures.style import COLOUR_KEY, family, hide_top_and_right, line_looks
from gaitbench.leaderboard.matched import FIT_TIME, TRAINING_PEOPLE, ModelCurves, curves_of
from gaitbench.leaderboard.names import readable_model


def curves_figure(boards: Sequence[Board]) -> Figure | None:
    """Draw a row of two panels for each board of curves, or return None if there is no such board."""
    curve_boards = [board for board in boards if board.kind == CURVES]
    if not curve_boards:
        return None
    figure = Figure(figsize=(10, 3.6 * len(curve_boards)), layout="constrained")
    rows = figure.subplots(len(curve_boards), 2, sharey="row", squeeze=False)
    for (time_axes, people_axes), board in zip(rows, curve_boards, strict=True):
        _draw_track(time_axes, people_axes, board)
    return figure


def _draw_track(time_axes: Axes, people_axes: Axes, board: Board) -> None:
    curves = curves_of(board)
    looks = line_looks(dict(sorted((model_name(entrant), family(entrant)) for entrant in board.entrants)))

    _draw_curves(time_axes, curves[FIT_TIME], looks)
    time_axes.set_xlabel(FIT_TIME)
    time_axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    time_axes.set_ylabel("F1 area")
    time_axes.set_title(track_title(board), loc="left", fontsize="medium", fontweight="bold", parse_math=False)

    _draw_curves(people_axes, curves[TRAINING_PEOPLE], looks)
    people_axes.set_xlabel(TRAINING_PEOPLE)
    people_counts: set[float] = set()
    for points in curves[TRAINING_PEOPLE].values():
        people_counts.update(n_people for n_people, _ in points)
    people_axes.set_xticks(sorted(people_counts))
    legend = people_axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title=COLOUR_KEY)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_curves(axes: Axes, curves: ModelCurves, looks: dict[str, dict[str, Any]]) -> None:
    for model, points in curves.items():
        axes.plot(*np.transpose(points), label=readable_model(model), **looks[model])
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:.3g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(color="0.92")
    hide_top_and_right(axes)
