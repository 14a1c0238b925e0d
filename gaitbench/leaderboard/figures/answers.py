"""The figure that opens the page: the best models at each site and delay, with their F1 areas."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.leaderboard.figures.style import BLUE, ORANGE, hide_top_and_right
from gaitbench.leaderboard.frontier import family
from gaitbench.leaderboard.names import name_of

# More of either would leave no room for the table on a laptop's first screen.
MOST_MODELS = 8
MOST_PANELS = 5
PANEL_WIDTH_IN = 2.9
LONGEST_NAME = 24  # characters; a longer one would squeeze its panel away
# Each family's colour and marker.
STYLES = {"reservoir": (ORANGE, "o"), "trained network": (BLUE, "s"), "ridge, rule or other": ("0.45", "^")}


def answers_figure(boards: Sequence[Board]) -> Figure:
    """Draw a panel for each board, with a row for each of its best entrants."""
    boards = boards[:MOST_PANELS]
    figure = Figure(figsize=(PANEL_WIDTH_IN * max(len(boards), 2), 2.7), layout="constrained")
    for axes, board in zip(figure.subplots(1, len(boards), squeeze=False)[0], boards, strict=True):
        _draw_board(axes, board)
    keys = [Line2D([], [], color=colour, marker=marker, linestyle="") for colour, marker in STYLES.values()]
    figure.legend(keys, list(STYLES), loc="outside lower center", ncols=len(STYLES), frameon=False)
    return figure


def _draw_board(axes: Axes, board: Board) -> None:
    entrants = board.entrants[:MOST_MODELS]
    for place, (entrant, row) in enumerate(zip(entrants, ranking.rows(board), strict=False)):
        colour, marker = STYLES[family(entrant)]
        if row["f1_area_low"] is not None:
            axes.plot([row["f1_area_low"], row["f1_area_high"]], [place, place], color=colour, alpha=0.35)
        axes.plot(row["f1_area"], place, color=colour, marker=marker, markersize=5)
    axes.set_yticks(range(len(entrants)), [_short_name(entrant) for entrant in entrants], parse_math=False)
    axes.set_ylim(len(entrants) - 0.4, -0.6)
    axes.set_xlabel("F1 area")
    # Round steps keep the labels short. With steps of 0.015 they run into each other.
    axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    title = f"{board.data['site']}, {board.track or board.kind}"
    if board.data["simulated"]:
        title += " (SIMULATED)"
    axes.set_title(title, loc="right", fontsize="medium", fontweight="bold", parse_math=False)
    hide_top_and_right(axes)


def _short_name(entrant: Entrant) -> str:
    """An ellipsis stands for whatever is left out, such as a changed setting."""
    name = name_of(entrant.label)
    if name.changes or len(name.model) > LONGEST_NAME:
        return f"{name.model[:LONGEST_NAME]} …"
    return name.model
