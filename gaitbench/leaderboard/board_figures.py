"""Figures that compare a board's entrants."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.cost_figure import OFFLINE, cost_figure
from gaitbench.scoring.events import f1_curve
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS

CURVES, AGREEMENTS = 10, 3


def _figure(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _names(board: Board) -> list[str]:
    """Short, without the settings that all entrants share, and never read as mathematics."""
    labels = [entrant.label.split() for entrant in board.entrants]
    shared = set.intersection(*(set(words[1:]) for words in labels))
    names = [" ".join(re.sub(r"^\w[\w.]*\.(?=\w+=)", "", w) for w in words if w not in shared) for words in labels]
    return [(name[:47] + "…" if len(name) > 48 else name).replace("$", r"\$").lstrip("_") for name in names]


def tolerance_curves(board: Board) -> Figure:
    figure, axes = _figure(7, 3.8)
    for entrant, name in zip(board.entrants[:CURVES], _names(board), strict=False):
        curve = np.nan_to_num(f1_curve(entrant.counts.sum(axis=0))).mean(axis=(0, 1))[1:]
        axes.plot(CURVE_MS, curve, label=name)
    axes.axvline(TOLERANCE_MS, color="0.7", linestyle=":")
    axes.set(xlabel="tolerance (ms)", ylabel=f"F1, mean of {' and '.join(board.events)}", ylim=(0, 1.02))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def accuracy_against_cost(board: Board) -> Figure:
    costs_s = [max(entrant.fit_cpu_s, 0.01) for entrant in board.entrants]
    points = np.column_stack([costs_s, [entrant.area for entrant in board.entrants]])
    return cost_figure(points, np.array([bool(e.cost["live"]) for e in board.entrants]), _names(board))


def subject_spread(board: Board) -> Figure:
    figure, axes = _figure(7, 1.2 + 0.22 * len(board.entrants))
    for row, entrant in enumerate(board.entrants):
        areas = entrant.subject_areas
        axes.plot(areas, np.full(len(areas), row), "o", color=OFFLINE, alpha=0.45, markersize=4)
        axes.plot(entrant.area, row, "|", color="black", markersize=11)
    axes.set_yticks(range(len(board.entrants)), _names(board), fontsize="small")
    axes.set(xlabel="F1 area: a dot per person, a bar for all", ylim=(len(board.entrants) - 0.5, -0.5))
    return figure


def bland_altman(board: Board) -> Figure | None:
    """Each person's mean stance time, detected against reference, for the first seed of the leaders."""
    means = {
        name: [own["stance"]["mean_s"] for own in e.runs[0].subjects.values() if "stance" in own]
        for e, name in zip(board.entrants[:AGREEMENTS], _names(board), strict=False)
    }
    means = {name: pairs for name, pairs in means.items() if len(pairs) > 1}
    if not means:
        return None
    figure = Figure(figsize=(7, 3), layout="constrained")
    for axes, (name, pairs) in zip(
        figure.subplots(1, len(means), sharey=True, squeeze=False)[0], means.items(), strict=True
    ):
        reference_ms, detected_ms = 1000 * np.transpose(pairs)
        errors_ms = detected_ms - reference_ms
        axes.plot((reference_ms + detected_ms) / 2, errors_ms, "o", color=OFFLINE, markersize=4)
        for z, style in ((0, "-"), (-1.96, "--"), (1.96, "--")):
            axes.axhline(errors_ms.mean() + z * errors_ms.std(ddof=1), color="0.4", linestyle=style, linewidth=0.8)
        axes.set_title(name[:26], fontsize="small")
    figure.supxlabel("mean stance time (ms), a dot per person", fontsize="medium")
    figure.supylabel("detected − reference (ms)", fontsize="medium")
    return figure


def site_axes_maps(boards: Sequence[Board]) -> list[tuple[str, Figure]]:
    """F1 area by site and channels, for each model that was run on several sets of channels."""
    maps: dict[tuple[str, ...], dict[tuple[str, str], float]] = defaultdict(dict)
    for board in boards:
        for entrant in board.entrants:
            result = entrant.runs[0].result
            if not entrant.runs[0].view:
                model = " ".join(word for word in entrant.label.split() if not word.startswith("data.channels"))
                setting = board.title.replace(f", {board.data['site']},", ",", 1)
                channels = " ".join(name.removeprefix("acc_") for name in result["data"]["channels"])
                maps[board.study, setting, model].setdefault((board.data["site"], channels), entrant.area)
    figures = []
    for (_, setting, model), areas in maps.items():
        sites, columns = (sorted({key[i] for key in areas}, key=lambda name: (len(name.split()), name)) for i in (0, 1))
        if len(columns) < 2:
            continue
        grid = np.array([[areas.get((site, column), np.nan) for column in columns] for site in sites])
        figure, axes = _figure(2 + 0.7 * len(columns), 2 + 0.4 * len(sites))
        axes.pcolormesh(grid, vmin=0, vmax=1, cmap="Blues")
        for (row, column), area in np.ndenumerate(grid):
            if np.isfinite(area):
                axes.text(
                    column + 0.5,
                    row + 0.5,
                    f"{area:.2f}",
                    ha="center",
                    va="center",
                    color="white" if area > 0.6 else "black",
                )
        axes.set_xticks(np.arange(len(columns)) + 0.5, [name.replace(" ", "\n") for name in columns], fontsize="small")
        axes.set_yticks(np.arange(len(sites)) + 0.5, [site.replace("$", r"\$") for site in sites])
        axes.set_xlabel("channels (accelerometer unless marked)")
        figures.append((f"{model} on {setting}", figure))
    return figures
