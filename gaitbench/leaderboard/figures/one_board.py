"""The figures of one board: F1 against tolerance, accuracy against cost, the spread over people, and agreement."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

from gaitbench.experiment.result_format import is_external
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import people_scores
from gaitbench.leaderboard.figures.point_labels import label_points
from gaitbench.leaderboard.figures.style import (
    COLOUR_KEY,
    COLOURS,
    MARKERS,
    escape_dollars,
    family,
    hide_top_and_right,
    line_looks,
    one_panel,
)
from gaitbench.leaderboard.names import readable_model, readable_override
from gaitbench.recording import BoolArray, FloatArray
from gaitbench.scoring.events import f1_curve
from gaitbench.scoring.matching import CURVE_MS, TOLERANCE_MS

MAX_CURVES = len(MARKERS)
# These limits keep panels and names legible in a figure that is seven inches wide.
MAX_BLAND_ALTMAN_PANELS = 3
MAX_NAME_CHARACTERS = 48
MAX_PANEL_TITLE_CHARACTERS = 26
# A rule takes no time to fit, and a logarithmic axis has no zero.
MIN_SHOWN_FIT_S = 0.01
# A crowd is a group too dense for each name to stand near its point. It is judged to be this many points,
# all within this share of each axis's range from one of them.
MIN_CROWD_POINTS = 10
CROWD_REACH = 0.25
# The time axis runs this factor beyond the points on each side. Half a decade leaves room for names, and always
# shows two labelled ticks. The close-up needs less, since it has more ticks.
OVERVIEW_MARGIN = 3.2
CLOSE_UP_MARGIN = 2.0


def tolerance_curves(board: Board) -> Figure:
    """Draw F1 against the tolerance, with a curve for each of the leading entrants."""
    figure, axes = one_panel(7, 3.8)
    looks = line_looks({entrant.label: family(entrant) for entrant in board.entrants[:MAX_CURVES]})
    for entrant, name in zip(board.entrants[:MAX_CURVES], _short_names(board), strict=False):
        f1s = np.nan_to_num(f1_curve(entrant.counts.sum(axis=0)))  # (seeds, events, tolerances)
        # The first F1 is at the protocol's tolerance, and is no point of the curve.
        curve = f1s.mean(axis=(0, 1))[1:]
        axes.plot(CURVE_MS, curve, label=name, **looks[entrant.label])
    axes.axvline(TOLERANCE_MS, color="0.7", linestyle=":")
    axes.set(xlabel="tolerance (ms)", ylabel=f"F1, mean of {' and '.join(board.events)}", ylim=(0, 1.02))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def accuracy_against_cost(board: Board) -> Figure | None:
    """Draw each entrant's F1 area against the CPU seconds that it takes to fit, or return None if none has a time."""
    board = replace(board, entrants=[entrant for entrant in board.entrants if not is_external(entrant.result)])
    if not board.entrants:
        return None
    fit_times_s = [max(entrant.fit_cpu_s, MIN_SHOWN_FIT_S) for entrant in board.entrants]
    areas = [entrant.area for entrant in board.entrants]
    is_live = np.array([bool(entrant.cost["live"]) for entrant in board.entrants])
    colours = np.array([COLOURS[family(entrant)] for entrant in board.entrants])
    return cost_figure(np.column_stack([fit_times_s, areas]), is_live, colours, _short_names(board))


def subject_spread(board: Board) -> Figure:
    """Draw a row for each entrant, with a dot at each person's F1 area and a bar at that of all."""
    n_entrants = len(board.entrants)
    figure, axes = one_panel(7, 1.2 + 0.22 * n_entrants)
    for row, entrant in enumerate(board.entrants):
        areas = people_scores(entrant, None)
        axes.plot(areas, np.full(len(areas), row), "o", color=COLOURS[family(entrant)], alpha=0.45, markersize=4)
        axes.plot(entrant.area, row, "|", color="black", markersize=11)
    axes.set_yticks(range(n_entrants), _short_names(board), fontsize="small")
    axes.set(xlabel="F1 area: a dot per person, a bar for all", ylim=(n_entrants - 0.5, -0.5))
    return figure


def bland_altman(board: Board) -> Figure | None:
    """Draw each person's mean stance time, detected against reference, for the first seed of the leading entrants.

    Returns:
        The figure, or None if none of those entrants has stance times of two or more people.
    """
    stance_times_s = {}
    for entrant, name in zip(board.entrants[:MAX_BLAND_ALTMAN_PANELS], _short_names(board), strict=False):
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


def cost_figure(points: FloatArray, is_live: BoolArray, colours: NDArray[np.str_], names: Sequence[str]) -> Figure:
    """Draw a named point for each entrant. If some crowd together, they are named in a second, enlarged panel.

    `points` is (entrants, 2): each entrant's CPU seconds to fit and its F1 area.
    """
    in_crowd = _find_crowd(points)
    if not in_crowd.any():
        figure = Figure(figsize=(7, 4.6), layout="constrained")
        overview = figure.subplots()
        _draw_overview(overview, points, is_live, colours)
        _name_points(overview, points, names, chosen=~in_crowd)
        return figure

    figure = Figure(figsize=(10, 4.6), layout="constrained")
    overview, close_up = figure.subplots(1, 2)
    _draw_overview(overview, points, is_live, colours)
    _scatter(close_up, points[in_crowd], is_live[in_crowd], colours[in_crowd], margin=CLOSE_UP_MARGIN, ticks=(1, 2, 5))
    close_up.set_title("the shaded part, enlarged", fontsize="medium")
    close_up.set_facecolor("0.96")
    overview.set_ylim(overview.get_ylim())  # fixes the limits, so that the shading cannot widen them
    overview.fill_between(close_up.get_xlim(), *close_up.get_ylim(), color="0.92", zorder=0)
    _name_points(overview, points, names, chosen=~in_crowd)
    _name_points(close_up, points, names, chosen=in_crowd)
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


def _short_names(board: Board) -> list[str]:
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


def _find_crowd(points: FloatArray) -> BoolArray:
    """Say which points are in the densest group, if it is a crowd and leaves some points out. Otherwise none is."""
    positions = np.column_stack([np.log(points[:, 0]), points[:, 1]])
    positions /= np.maximum(np.ptp(positions, axis=0), 1e-9)  # the floor avoids 0 / 0 where all are equal
    are_near = np.abs(positions[:, None] - positions).max(axis=2) <= CROWD_REACH  # (points, points)
    in_densest = are_near[are_near.sum(axis=1).argmax()]
    if MIN_CROWD_POINTS <= in_densest.sum() < len(points):
        return in_densest
    return np.zeros(len(points), bool)


def _draw_overview(axes: Axes, points: FloatArray, is_live: BoolArray, colours: NDArray[np.str_]) -> None:
    _scatter(axes, points, is_live, colours, margin=OVERVIEW_MARGIN, ticks=(1, 3))
    axes.set_ylabel("F1 area")
    key = COLOUR_KEY.replace("\n", ", ")
    axes.set_title(f"{key}\ndot: live, square: offline", loc="left", fontsize="small")


def _scatter(
    axes: Axes,
    points: FloatArray,
    is_live: BoolArray,
    colours: NDArray[np.str_],
    *,
    margin: float,
    ticks: tuple[int, ...],
) -> None:
    """`ticks` are the multiples of each power of ten that get a label."""
    times_s, areas = points.T
    for marker, chosen in (("o", is_live), ("s", ~is_live)):
        axes.scatter(times_s[chosen], areas[chosen], color=list(colours[chosen]), marker=marker, s=24)
    limits_s = (times_s.min() / margin, times_s.max() * margin)
    axes.set(xscale="log", xlim=limits_s, xlabel="CPU seconds to fit one fold")
    axes.xaxis.set_major_locator(LogLocator(subs=ticks, numticks=20))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.margins(y=0.1)
    hide_top_and_right(axes)


def _name_points(axes: Axes, points: FloatArray, names: Sequence[str], *, chosen: BoolArray) -> None:
    chosen_points = [(time_s, area) for time_s, area in points[chosen]]
    chosen_names = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    label_points(axes, chosen_points, chosen_names)
