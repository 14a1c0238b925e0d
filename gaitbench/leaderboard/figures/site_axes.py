"""Maps of F1 area by sensor site and by the channels that a model was given."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.figure import Figure

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.figures.style import escape_dollars, one_panel

# Above this F1 area, a cell's blue is too dark for black text.
WHITE_TEXT_ABOVE = 0.6
# F1 area by site and channels.
Areas = dict[tuple[str, str], float]


def site_axes_maps(boards: Sequence[Board]) -> list[tuple[str, Figure]]:
    """Return a title and a map for each model that was run on several sets of channels."""
    figures = []
    for (_, setting, model), areas in _areas_by_model(boards).items():
        channel_sets = {channels for _, channels in areas}
        if len(channel_sets) > 1:
            figures.append((f"{model} on {setting}", _draw_map(areas)))
    return figures


def _areas_by_model(boards: Sequence[Board]) -> dict[tuple[str, str, str], Areas]:
    """Group the F1 areas by study, by the board's title less its site, and by the label less its channels."""
    grouped: dict[tuple[str, str, str], Areas] = defaultdict(dict)
    for board in boards:
        if board.is_sideless or not board.events:
            continue
        site = board.data["site"]
        setting = board.title.replace(f", {site},", ",", 1)
        for entrant in board.entrants:
            model = " ".join(word for word in entrant.label.split() if not word.startswith("data.channels"))
            channels = " ".join(name.removeprefix("acc_") for name in entrant.result["data"]["channels"])
            grouped[board.study, setting, model].setdefault((site, channels), entrant.area)
    return grouped


def _draw_map(areas: Areas) -> Figure:
    sites = _fewest_words_first(site for site, _ in areas)
    channel_sets = _fewest_words_first(channels for _, channels in areas)
    grid = np.full((len(sites), len(channel_sets)), np.nan)
    for (site, channels), area in areas.items():
        grid[sites.index(site), channel_sets.index(channels)] = area

    figure, axes = one_panel(2 + 0.7 * len(channel_sets), 2 + 0.4 * len(sites))
    axes.pcolormesh(grid, vmin=0, vmax=1, cmap="Blues")
    for (row, column), area in np.ndenumerate(grid):
        if np.isfinite(area):
            colour = "white" if area > WHITE_TEXT_ABOVE else "black"
            axes.text(column + 0.5, row + 0.5, f"{area:.2f}", ha="center", va="center", color=colour)
    column_labels = [channels.replace(" ", "\n") for channels in channel_sets]
    axes.set_xticks(np.arange(len(channel_sets)) + 0.5, column_labels, fontsize="small")
    axes.set_yticks(np.arange(len(sites)) + 0.5, [escape_dollars(site) for site in sites])
    axes.set_xlabel("channels (accelerometer unless marked)")
    return figure


def _fewest_words_first(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (len(name.split()), name))
