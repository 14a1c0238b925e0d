"""The figure of who breaks where: the everyday tables, with each cell coloured by how good it is."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard.everyday import Grid

# A cell of this quality or less gets the darkest red, which leaves more shades for the scores that are of any use.
DARKEST_QUALITY = 0.3
# Below this quality, a cell's red is too dark for black text.
WHITE_TEXT_BELOW = 0.55
# The height of a panel's title and of its models' names, in rows.
HEADING_ROWS = 2.5


def everyday_figure(grids: Sequence[Grid]) -> Figure:
    """Draw a panel for each grid, one below the other, with cells of one size throughout."""
    heights_in_rows = [len(grid.text) + HEADING_ROWS for grid in grids]
    most_columns = max(len(grid.text.columns) for grid in grids)
    figure = Figure(figsize=(4.2 + 1.15 * most_columns, 0.6 + 0.23 * sum(heights_in_rows)), layout="constrained")
    panels = figure.subplots(len(grids), height_ratios=heights_in_rows, squeeze=False)
    for axes, grid in zip(panels.flat, grids, strict=True):
        _draw_grid(axes, grid, most_columns)
    figure.supxlabel(
        "Heel strikes: F1 at 65 ms on the correct leg / at 250 ms on either leg. Darker is worse. "
        "In brackets after a row: its people.",
        fontsize="small",
    )
    return figure


def _draw_grid(axes: Axes, grid: Grid, most_columns: int) -> None:
    n_rows, n_columns = grid.text.shape
    quality = grid.quality.to_numpy()
    axes.pcolormesh(quality, cmap="OrRd_r", vmin=DARKEST_QUALITY, vmax=1, edgecolors="white", linewidth=1)
    for (row, column), text in np.ndenumerate(grid.text.to_numpy()):
        colour = "white" if quality[row, column] < WHITE_TEXT_BELOW else "black"
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=8, color=colour)
    # A model's changed settings go on lines of their own, so that they do not run into the next column's name.
    model_labels = [label.replace(" model.", " ").replace(" ", "\n") for label in grid.text.columns]
    axes.set_xticks(np.arange(n_columns) + 0.5, model_labels, fontsize=8.5, parse_math=False)
    axes.set_yticks(np.arange(n_rows) + 0.5, grid.text.index, fontsize=8.5, parse_math=False)
    axes.set(xlim=(0, most_columns), ylim=(n_rows, 0), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.set_title(grid.title, loc="left", fontsize="medium", fontweight="bold", parse_math=False)
