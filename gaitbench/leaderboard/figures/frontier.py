"""The figure of the frontier: F1 area against instructions a sample, with a line for each model."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.boards import Board, track_title
from gaitbench.leaderboard.figures.style import COLOUR_KEY, escape_dollars, family, hide_top_and_right, line_looks
from gaitbench.leaderboard.frontier import by_model, instructions
from gaitbench.leaderboard.names import readable_model

# The smallest models can be so far behind that the rest would crowd. So a panel shows this much under its best score.
SHOWN_AREA = 0.22
# A panel still reaches this far under every model's best size, so that no model is missing from it.
MARGIN_AREA = 0.01
# Costs are marked at these multiples of each power of ten, up to each ratio of a panel's highest cost to its lowest.
# A narrow panel may hold no power of ten, and in a wide one the labels would run into each other.
TICK_MULTIPLES_BY_RATIO = {30: (1, 2, 5), 1000: (1, 3), math.inf: (1,)}


def frontier_figure(boards: Sequence[Board]) -> Figure:
    """Draw a panel for each of the boards that `frontier_boards` gave."""
    figure = Figure(figsize=(5 * len(boards) + 1.6, 4.6), layout="constrained")
    families = {model: family(entrants[0]) for board in boards for model, entrants in by_model(board).items()}
    looks = line_looks(dict(sorted(families.items())))
    for axes, board in zip(figure.subplots(1, len(boards), squeeze=False)[0], boards, strict=True):
        _draw_board(axes, board, looks)
    lines = [Line2D([], [], label=escape_dollars(readable_model(model)), **look) for model, look in looks.items()]
    figure.legend(handles=lines, loc="outside right upper", frameon=False, title=COLOUR_KEY, alignment="left")
    return figure


def _draw_board(axes: Axes, board: Board, looks: dict[str, dict[str, Any]]) -> None:
    for model, entrants in by_model(board).items():
        costs = [instructions(entrant) for entrant in entrants]
        areas = [entrant.area for entrant in entrants]
        axes.plot(costs, areas, **looks[model])

    bottom, top = axes.get_ylim()
    best_areas = [max(entrant.area for entrant in entrants) for entrants in by_model(board).values()]
    lowest_shown = min(top - SHOWN_AREA, min(best_areas) - MARGIN_AREA)
    axes.set(xscale="log", xlabel="instructions a sample", ylabel="F1 area", ylim=(max(bottom, lowest_shown), top))
    axes.xaxis.set_major_locator(LogLocator(subs=_tick_multiples(*axes.get_xlim())))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    axes.set_title(track_title(board), loc="left", fontsize="medium", fontweight="bold", parse_math=False)
    axes.grid(color="0.92")
    hide_top_and_right(axes)


def _tick_multiples(cheapest: float, dearest: float) -> tuple[int, ...]:
    return next(multiples for ratio, multiples in TICK_MULTIPLES_BY_RATIO.items() if dearest / cheapest <= ratio)
