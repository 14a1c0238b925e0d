"""The figure of a short answer: the best models at one site and delay, with their F1 areas."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.leaderboard.figures.style import COLOURS, family, one_panel
from gaitbench.leaderboard.names import name_of

MOST_MODELS = 8
LONGEST_NAME = 24  # characters; a longer one would squeeze the panel away


def answer_figure(board: Board) -> Figure:
    """Draw a row for each of the board's best entrants. It is as narrow as a phone."""
    figure, axes = one_panel(3.3, 2.5)
    entrants = board.entrants[:MOST_MODELS]
    for place, (entrant, row) in enumerate(zip(entrants, ranking.rows(board), strict=False)):
        colour = COLOURS[family(entrant)]
        if row["f1_area_low"] is not None:
            axes.plot([row["f1_area_low"], row["f1_area_high"]], [place, place], color=colour, alpha=0.35)
        axes.plot(row["f1_area"], place, color=colour, marker="o", markersize=5)
    axes.set_yticks(range(len(entrants)), [_short_name(entrant) for entrant in entrants], parse_math=False)
    axes.set_ylim(len(entrants) - 0.4, -0.6)
    axes.set_xlabel("F1 area")
    # Round steps keep the labels short. With steps of 0.015 they run into each other.
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    title = f"{board.data['site']}, {board.track or board.kind}"
    if board.data["simulated"]:
        title += " (SIMULATED)"
    axes.set_title(title, loc="right", fontsize="medium", fontweight="bold", parse_math=False)
    return figure


def _short_name(entrant: Entrant) -> str:
    """An ellipsis stands for whatever is left out, such as a changed setting."""
    name = name_of(entrant.label)
    if name.changes or len(name.model) > LONGEST_NAME:
        return f"{name.model[:LONGEST_NAME]} …"
    return name.model
