"""The matched tracks on one page: their contrasts, each model with its tuning, and the curves."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gaitbench.leaderboard import contrasts, tracks
from gaitbench.leaderboard.boards import CURVES, KINDS, MATCHED, Board, Entrant
from gaitbench.leaderboard.contrasts import is_of_force, place, subject_r2
from gaitbench.leaderboard.ranking import cells, rows

LEGEND = (
    f"{KINDS[MATCHED]} {contrasts.LEGEND} In a track's table, 'seeds' gives the lowest and the highest seed's score, "
    "and 'tuned' the value that each fold chose on its validation people. 'Fit s' is CPU seconds for a fold's "
    "final fit, and 'tuning s' for all its trials. The other columns are the leaderboard's."
)
EVENT_COLUMNS = ("F1 area", "vs leader", "standing", "HS F1", "HS MAE", "TO F1", "TO MAE")
COST_COLUMNS = ("live", "trained", "MACs/s")
Curve = dict[str, list[tuple[float, float]]]  # by model, its points in order


def grids(boards: Sequence[Board]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Titles, and tables of text."""
    if found := contrasts.contrasts(boards):
        yield "The contrasts", pd.DataFrame([own.texts for own in found], [place(own.board) for own in found])
    for board in boards:
        if board.kind == MATCHED:
            yield place(board), _track(board)
    for board in boards:
        for name, curve in _curves(board).items():
            points = [{f"point {n}": f"{x:.3g}: {y:.3f}" for n, (x, y) in enumerate(own, 1)} for own in curve.values()]
            yield f"{place(board)}: F1 area by {name}", pd.DataFrame(points, list(curve)).fillna("")


def _track(board: Board) -> pd.DataFrame:
    shown, force = cells(board, rows(board)), is_of_force(board)
    wanted = (*(("HS F1", "TO F1") if force else EVENT_COLUMNS), *COST_COLUMNS)
    columns = {title: [text for text, _ in shown[title]] for title in wanted if title in shown}
    score: Callable[[Entrant], float] = (lambda e: float(subject_r2(e).mean())) if force else (lambda e: e.area)
    seeds = [[score(Entrant(e.label, [run])) for run in e.runs] for e in board.entrants]
    first = [e.runs[0].result["folds"] for e in board.entrants]
    table = pd.DataFrame(
        {
            **({"R²": [f"{score(e):.3f}" for e in board.entrants]} if force else {}),
            **columns,
            "seeds": [f"{len(own)}: {min(own):.3f} to {max(own):.3f}" for own in seeds],
            "tuned": [_tuned(folds) for folds in first],
            "fit s": [f"{e.fit_cpu_s:.1f}" for e in board.entrants],
            "tuning s": [
                f"{np.mean([sum(t['fit_cpu_s'] for t in fold.get('trials', [])) for fold in folds]):.0f}"
                for folds in first
            ],
        },
        [e.label for e in board.entrants],
    )
    return table.iloc[np.argsort([-score(e) for e in board.entrants], kind="stable")]


def _tuned(folds: Sequence[dict[str, dict[str, object]]]) -> str:
    chosen = [pair for fold in folds for pair in fold.get("tuned", {}).items()]
    return f"{chosen[0][0].rpartition('.')[2]} {', '.join(str(value) for _, value in chosen)}" if chosen else "–"


def _curves(board: Board) -> dict[str, Curve]:
    """Each curve leaves out the entrants that vary along the other one."""
    if board.kind != CURVES:
        return {}

    def curve(without: tuple[str, ...], x: Callable[[Entrant], float]) -> Curve:
        kept = [e for e in board.entrants if not any(word.startswith(without) for word in e.label.split())]
        points = sorted((e.label.split()[0], x(e), e.area) for e in kept)
        return {model: [point[1:] for point in own] for model, own in groupby(points, lambda point: point[0])}

    return {
        "CPU seconds to fit": curve(tracks.FEWER_PEOPLE, lambda e: e.fit_cpu_s),
        "training people": curve(
            tracks.OTHER_EFFORT, lambda e: float(np.mean([len(fold["train"]) for fold in e.runs[0].result["folds"]]))
        ),
    }


def figure(boards: Sequence[Board]) -> Figure | None:
    """A row of curves for each track that has any."""
    drawn = [(board, curves) for board in boards if (curves := _curves(board))]
    if not drawn:
        return None
    page = Figure(figsize=(10, 3.6 * len(drawn)), layout="constrained")
    for panels, (board, curves) in zip(page.subplots(len(drawn), 2, sharey="row", squeeze=False), drawn, strict=True):
        closed = {e.label.split()[0]: e.cost["budget"] is None for e in board.entrants}
        for axes, (name, curve) in zip(panels, curves.items(), strict=True):
            _draw(axes, curve, closed)
            axes.set_xlabel(name)
        panels[0].xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panels[0].set_ylabel("F1 area")
        panels[0].set_title(place(board), loc="left", fontsize="medium", fontweight="bold", parse_math=False)
        panels[1].set_xticks(sorted({x for own in curves["training people"].values() for x, _ in own}))
        legend = panels[1].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title="solid: closed form")
        for text in legend.get_texts():
            text.set_parse_math(False)
    return page


def _draw(axes: Axes, curve: Curve, closed: dict[str, bool]) -> None:
    for model, points in curve.items():
        style = "o-" if closed[model] else "s--"
        axes.plot(*np.transpose(points), style, color=f"C{sorted(closed).index(model)}", label=model, markersize=4)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:.3g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
