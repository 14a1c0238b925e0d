"""The figure of the frontier: F1 area against instructions a sample, with a line for each model."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.contrasts import track_title
from gaitbench.leaderboard.figures.style import escape_dollars, hide_top_and_right
from gaitbench.leaderboard.frontier import CORE_HZ, by_model, instructions, is_network, is_reservoir
from gaitbench.leaderboard.names import readable_model

# The smallest models can be so far behind that the rest would crowd. So a panel shows this much under its best score.
SHOWN_AREA = 0.16
# A panel still reaches this far under every model's best size, so that no model is missing from it.
MARGIN_AREA = 0.01
# Costs are marked at these multiples of each power of ten, since a panel may span less than one power.
TICK_MULTIPLES = (1, 2, 5)


def frontier_figure(boards: Sequence[Board]) -> Figure:
    """Draw a panel for each of the boards that `frontier_boards` gave."""
    figure = Figure(figsize=(5 * len(boards) + 1.6, 4.6), layout="constrained")
    models = sorted({model for board in boards for model in by_model(board)})
    lines: dict[str, Artist] = {}
    for axes, board in zip(figure.subplots(1, len(boards), squeeze=False)[0], boards, strict=True):
        _draw_board(axes, board, models)
        handles, labels = axes.get_legend_handles_labels()
        lines |= dict(zip(labels, handles, strict=True))
    title = "solid: reservoir\ndashed: network"
    figure.legend(list(lines.values()), list(lines), loc="outside right upper", frameon=False, title=title)
    return figure


def _draw_board(axes: Axes, board: Board, models: list[str]) -> None:
    for model, entrants in by_model(board).items():
        style = "^:"
        if is_reservoir(entrants[0]):
            style = "o-"
        elif is_network(entrants[0]):
            style = "s--"
        costs = [instructions(entrant) for entrant in entrants]
        areas = [entrant.area for entrant in entrants]
        label = escape_dollars(readable_model(model))
        axes.plot(costs, areas, style, color=f"C{models.index(model)}", label=label, markersize=4)

    bottom, top = axes.get_ylim()
    best_areas = [max(entrant.area for entrant in entrants) for entrants in by_model(board).values()]
    lowest_shown = min(top - SHOWN_AREA, min(best_areas) - MARGIN_AREA)
    axes.set(xscale="log", xlabel="instructions a sample", ylabel="F1 area", ylim=(max(bottom, lowest_shown), top))
    axes.xaxis.set_major_locator(LogLocator(subs=TICK_MULTIPLES))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    axes.set_title(track_title(board), loc="left", fontsize="medium", fontweight="bold", parse_math=False)
    axes.grid(color="0.92")
    hide_top_and_right(axes)

    percent_each = 100 * board.entrants[0].cost["model_rate_hz"] / CORE_HZ
    share_axis = axes.secondary_xaxis("top", (lambda count: count * percent_each, lambda share: share / percent_each))
    share_axis.set_xlabel("least share of a 64 MHz core")
    share_axis.xaxis.set_major_locator(LogLocator(subs=TICK_MULTIPLES))
    share_axis.xaxis.set_major_formatter("{x:g} %")
    share_axis.xaxis.set_minor_formatter("")
