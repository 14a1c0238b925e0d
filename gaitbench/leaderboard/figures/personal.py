"""The figure of learning one wearer: the score against the labelled strides, with a line for each model and way."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard.figures.style import COLOURS, escape_dollars, family, hide_top_and_right
from gaitbench.leaderboard.personal import EVERYONE, Panel

MOST_COLUMNS = 4
# A curve's colour tells its model's family, and its line tells its way.
LINE_STYLES = {"readout": "o-", "fine_tune": "s-", "last_layer": "D--", "shift": "x:"}


def personal_figure(panels: Sequence[Panel]) -> Figure:
    """Draw each group of people, or all of a dataset's people if it has no groups."""
    with_groups = [panel.board for panel in panels if panel.group != EVERYONE]
    shown = [panel for panel in panels if panel.group != EVERYONE or not any(panel.board is b for b in with_groups)]
    # One more cell holds the legend.
    n_columns = min(len(shown) + 1, MOST_COLUMNS)
    n_rows = math.ceil((len(shown) + 1) / n_columns)
    figure = Figure(figsize=(3.2 * n_columns, 3.1 * n_rows), layout="constrained")
    cells = figure.subplots(n_rows, n_columns, squeeze=False).ravel()
    lines: dict[str, Artist] = {}
    for axes, panel in zip(cells, shown, strict=False):
        _draw_panel(axes, panel)
        handles, labels = axes.get_legend_handles_labels()
        lines |= dict(zip(labels, handles, strict=True))
    for axes in cells[len(shown) :]:
        axes.set_axis_off()
    cells[len(shown)].legend(lines.values(), lines.keys(), loc="center", frameon=False, title="model/way of adapting")
    return figure


def _draw_panel(axes: Axes, panel: Panel) -> None:
    # The numbers of strides are spaced evenly, since 0 has no place on a logarithmic axis.
    all_strides = sorted({n_strides for points in panel.curves.values() for n_strides in points})
    for name, points in panel.curves.items():
        way = name.rpartition("/")[2]
        places = [all_strides.index(n_strides) for n_strides in points]
        scores = [panel.score(point) for point in points.values()]
        colour = COLOURS[family(points[0].entrant)]
        axes.plot(places, scores, LINE_STYLES.get(way, "+-"), color=colour, label=escape_dollars(name), markersize=4)
    axes.set_xticks(range(len(all_strides)), [str(n_strides) for n_strides in all_strides])
    axes.set(xlabel="most labelled strides", ylabel=panel.measure)
    axes.set_title(panel.title, loc="left", fontsize="small", fontweight="bold", parse_math=False)
    axes.grid(color="0.92")
    hide_top_and_right(axes)
