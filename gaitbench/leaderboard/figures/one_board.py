"""The figures of one board: F1 against tolerance, the spread over people, and agreement."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import people_scores
from gaitbench.leaderboard.figures.style import (
    COLOURS,
    MARKERS,
    escape_dollars,
    family,
    line_looks,
    one_panel,
)
from gaitbench.leaderboard.names import readable_model, readable_override
from gaitbench.scoring.events import f1_curve
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS

MAX_CURVES = len(MARKERS)
# These limits keep panels and names legible in a figure that is seven inches wide.
MAX_BLAND_ALTMAN_PANELS = 3
MAX_NAME_CHARACTERS = 48
MAX_PANEL_TITLE_CHARACTERS = 26


def tolerance_curves(board: Board) -> Figure:
    """Draw F1 against the tolerance, with a curve for each of the leading entrants."""
    figure, axes = one_panel(7, 3.8)
    looks = line_looks({entrant.label: family(entrant) for entrant in board.entrants[:MAX_CURVES]})
    for entrant, name in zip(board.entrants[:MAX_CURVES], short_names(board), strict=False):
        f1s = np.nan_to_num(f1_curve(entrant.counts.sum(axis=0)))  # (seeds, events, tolerances)
        # The first F1 is at the protocol's tolerance, and is no point of the curve.
        curve = f1s.mean(axis=(0, 1))[1:]
        axes.plot(CURVE_MS, curve, label=name, **looks[entrant.label])
    axes.axvline(TOLERANCE_MS, color="0.7", linestyle=":")
    axes.set(xlabel="tolerance (ms)", ylabel=f"F1, mean of {' and '.join(board.events)}", ylim=(0, 1.02))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def subject_spread(board: Board) -> Figure:
    """Draw a row for each entrant, with a dot at each person's F1 area and a bar at that of all."""
    n_entrants = len(board.entrants)
    figure, axes = one_panel(7, 1.2 + 0.22 * n_entrants)
    for row, entrant in enumerate(board.entrants):
        areas = people_scores(entrant, None)
        axes.plot(areas, np.full(len(areas), row), "o", color=COLOURS[family(entrant)], alpha=0.45, markersize=4)
        axes.plot(entrant.area, row, "|", color="black", markersize=11)
    axes.set_yticks(range(n_entrants), short_names(board), fontsize="small")
    axes.set(xlabel="F1 area: a dot per person, a bar for all", ylim=(n_entrants - 0.5, -0.5))
    return figure


def bland_altman(board: Board) -> Figure | None:
    """Draw each person's mean stance time, detected against reference, for the first seed of the leading entrants.

    Returns:
        The figure, or None if none of those entrants has stance times of two or more people.
    """
    stance_times_s = {}
    for entrant, name in zip(board.entrants[:MAX_BLAND_ALTMAN_PANELS], short_names(board), strict=False):
        people = entrant.runs[0].subjects.values()
        stance_times_s[name] = [person["stance"]["mean_s"] for person in people if "stance" in person]
    stance_times_s = {name: pairs_s for name, pairs_s in stance_times_s.items() if len(pairs_s) > 1}
    if not stance_times_s:
        return None

    figure = Figure(figsize=(7, 3), layout="constrained")
    panels = figure.subplots(1, len(stance_times_s), sharey=True, squeeze=False)[0]
    for axes, (name, pairs_s) in zip(panels, stance_times_s.items(), strict=True):
        _draw_agreement(axes, pairs_s)
        axes.set_title(name[:MAX_PANEL_TITLE_CHARACTERS], fontsize="small")
    figure.supxlabel("mean stance time (ms), a dot per person", fontsize="medium")
    figure.supylabel("detected − reference (ms)", fontsize="medium")
    return figure


def _draw_agreement(axes: Axes, pairs_s: list[list[float]]) -> None:
    """Plot the error of each [reference, detected] pair against its mean, with lines at the bias and its limits."""
    reference_ms, detected_ms = 1000 * np.transpose(pairs_s)
    errors_ms = detected_ms - reference_ms
    bias_ms = errors_ms.mean()
    spread_ms = 1.96 * errors_ms.std(ddof=1)
    axes.plot((reference_ms + detected_ms) / 2, errors_ms, "o", color="0.2", markersize=4)
    axes.axhline(bias_ms, color="0.4", linestyle="-", linewidth=0.8)
    for limit_ms in (bias_ms - spread_ms, bias_ms + spread_ms):
        axes.axhline(limit_ms, color="0.4", linestyle="--", linewidth=0.8)


def short_names(board: Board) -> list[str]:
    """Return the entrants' names, cut short and without the overrides that all of them share."""
    labels = [entrant.label.split() for entrant in board.entrants]
    shared_overrides = set.intersection(*(set(words[1:]) for words in labels))
    names = []
    for config_name, *overrides in labels:
        changes = [readable_override(override) for override in overrides if override not in shared_overrides]
        name = ", ".join([readable_model(config_name), *changes])
        if len(name) > MAX_NAME_CHARACTERS:
            name = name[: MAX_NAME_CHARACTERS - 1] + "…"
        # matplotlib leaves a name out of the legend if it starts with an underscore.
        names.append(escape_dollars(name).lstrip("_"))
    return names
