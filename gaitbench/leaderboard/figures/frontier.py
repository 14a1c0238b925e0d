"""The figure of the frontier: F1 area against instructions a sample, with a line for each model."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.boards import Board, track_title
from gaitbench.leaderboard.figures.style import BLUE, ORANGE, escape_dollars, hide_top_and_right
from gaitbench.leaderboard.frontier import by_model, family, instructions
from gaitbench.leaderboard.names import readable_model

# The smallest models can be so far behind that the rest would crowd. So a panel shows this much under its best score.
SHOWN_AREA = 0.22
# A panel still reaches this far under every model's best size, so that no model is missing from it.
MARGIN_AREA = 0.01
# Costs are marked at these multiples of each power of ten, up to each ratio of a panel's highest cost to its lowest.
# A narrow panel may hold no power of ten, and in a wide one the labels would run into each other.
TICK_MULTIPLES_BY_RATIO = {30: (1, 2, 5), 1000: (1, 3), math.inf: (1,)}
# The colour and the line of each family, in the order of the legend. The lines tell them apart in grey print too.
FAMILY_LINES = {"trained network": (BLUE, "--"), "reservoir": (ORANGE, "-"), "ridge, rule or other": ("0.45", ":")}
MARKERS = "os^Dv*Xp"


def frontier_figure(boards: Sequence[Board]) -> Figure:
    """Draw a panel for each of the boards that `frontier_boards` gave."""
    figure = Figure(figsize=(5 * len(boards) + 1.6, 4.6), layout="constrained")
    families = {model: family(entrants[0]) for board in boards for model, entrants in by_model(board).items()}
    looks = _looks(families)
    for axes, board in zip(figure.subplots(1, len(boards), squeeze=False)[0], boards, strict=True):
        _draw_board(axes, board, looks)
    lines = [Line2D([], [], **look) for look in looks.values()]
    title = "blue, dashed: network\norange, solid: reservoir"
    figure.legend(handles=lines, loc="outside right upper", frameon=False, title=title, alignment="left")
    return figure


def _looks(families: dict[str, str]) -> dict[str, dict[str, Any]]:
    """Each model's line, with the models of a family next to each other. Within a family the markers differ."""
    looks = {}
    for name, (colour, line_style) in FAMILY_LINES.items():
        models = sorted(model for model in families if families[model] == name)
        for model, marker in zip(models, cycle(MARKERS)):
            looks[model] = {
                "label": escape_dollars(readable_model(model)),
                "color": colour,
                "linestyle": line_style,
                "linewidth": 1.2,
                "marker": marker,
                "markersize": 5,
            }
    return looks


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
