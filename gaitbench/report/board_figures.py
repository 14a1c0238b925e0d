"""Figures that compare a board's entrants."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from gaitbench.report.boards import Board, Entrant
from gaitbench.scoring.events import f1_curve
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS

CURVES, AGREEMENTS = 10, 3
LIVE, OFFLINE = "#d95f02", "#1f6fb2"


def _figure(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _name(entrant: Entrant) -> str:
    """Short, and never read as mathematics."""
    words = [
        word.rpartition(".")[2] if "." in word.partition("=")[0] and "." not in word.partition("=")[2] else word
        for word in entrant.label.split()
    ]
    return " ".join(words)[:48].replace("$", r"\$").lstrip("_")


def tolerance_curves(board: Board) -> Figure:
    figure, axes = _figure(7, 3.8)
    for entrant in board.entrants[:CURVES]:
        curve = np.nan_to_num(f1_curve(entrant.counts.sum(axis=0))).mean(axis=(0, 1))[1:]
        axes.plot(CURVE_MS, curve, label=_name(entrant))
    axes.axvline(TOLERANCE_MS, color="0.7", linestyle=":")
    axes.set(xlabel="tolerance (ms)", ylabel=f"F1, mean of {' and '.join(board.events)}", ylim=(0, 1.02))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def accuracy_against_cost(board: Board) -> Figure:
    figure, axes = _figure(7, 4.2)
    points = [
        (max(float(np.mean([r.result["cost"]["fit_cpu_s"] for r in e.runs])), 0.01), e.area) for e in board.entrants
    ]
    for live, colour, marker in ((True, LIVE, "o"), (False, OFFLINE, "s")):
        if own := [p for p, entrant in zip(points, board.entrants, strict=True) if entrant.cost["live"] == live]:
            axes.scatter(
                [x for x, _ in own],
                [y for _, y in own],
                color=colour,
                marker=marker,
                s=24,
                label="live" if live else "offline",
            )
    axes.set(xscale="log", xlabel="CPU seconds to fit one fold", ylabel="F1 area")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(0.22, 0.08)
    axes.legend(frameon=False, loc="lower right")
    # Best first, each name takes the first free place beside its point. In a crowd some go without.
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    dots = axes.transData.transform(points)
    for point, entrant in zip(points, board.entrants, strict=True):
        for offset, align in (((5, 0), "left"), ((-5, 0), "right"), ((0, 8), "center"), ((0, -9), "center")):
            label = axes.annotate(
                _name(entrant), point, offset, textcoords="offset points", ha=align, va="center", size=7
            )
            extent = label.get_window_extent()
            if not any(extent.overlaps(other) for other in taken) and not extent.padded(2).count_contains(dots):
                taken.append(extent)
                label.set_in_layout(False)
                break
            label.remove()
    return figure


def subject_spread(board: Board) -> Figure:
    figure, axes = _figure(7, 1.2 + 0.22 * len(board.entrants))
    for row, entrant in enumerate(board.entrants):
        areas = entrant.subject_areas
        axes.plot(areas, np.full(len(areas), row), "o", color=OFFLINE, alpha=0.45, markersize=4)
        axes.plot(entrant.area, row, "|", color="black", markersize=11)
    axes.set_yticks(range(len(board.entrants)), [_name(entrant) for entrant in board.entrants], fontsize="small")
    axes.set(xlabel="F1 area: a dot per person, a bar for all", ylim=(len(board.entrants) - 0.5, -0.5))
    return figure


def bland_altman(board: Board) -> Figure | None:
    """Each person's mean stance time, detected against reference, for the first seed of the leaders."""
    means = {
        _name(e): [own["stance"]["mean_s"] for own in e.runs[0].subjects.values() if "stance" in own]
        for e in board.entrants[:AGREEMENTS]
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
