"""The matched tracks' page: their contrasts, each model with its tuning, and its curves.

A *curve* is a model's F1 area against its time to fit, or against its training people.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.leaderboard import comparisons, ranking, tracks
from gaitbench.leaderboard.boards import CURVES, KINDS, MATCHED, Board, contrasted_signal, track_title
from gaitbench.leaderboard.columns import MISSING, cells
from gaitbench.leaderboard.comparisons import F1_AREA
from gaitbench.leaderboard.entrants import Entrant, better_sign, changes, model_name, track_score
from gaitbench.scoring.signal_kinds import SignalKind

LEGEND = (
    f"{KINDS[MATCHED]} {comparisons.LEGEND} In a track's table, 'seeds' gives the lowest and the highest seed's score, "
    "and 'tuned' the value that each fold chose on its validation people. 'Fit s' is CPU seconds for a fold's "
    "final fit, and 'tuning s' for all its trials. The other columns are the leaderboard's."
)
# The columns that a track's table takes from the leaderboard. A track of a signal says less about its events.
EVENT_TRACK_COLUMNS = ("F1 area", "by person", "vs leader", "standing", "HS F1", "HS MAE", "TO F1", "TO MAE")
SIGNAL_TRACK_COLUMNS = ("HS F1", "TO F1")
EVENTLESS_TRACK_COLUMNS = ("speed bias", "vs leader", "standing")
COST_COLUMNS = ("live", "trained", "MACs/s")
FIT_TIME = "CPU seconds to fit"
TRAINING_PEOPLE = "training people"
# By model, its points (x, F1 area) in order of x.
ModelCurves = dict[str, list[tuple[float, float]]]


def grids(boards: Sequence[Board]) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the text of each table on the page. There are none if no board belongs to a track."""
    tables = []
    if found := comparisons.named_contrasts(boards):
        texts = [contrast.texts for contrast in found]
        titles = [track_title(contrast.board) for contrast in found]
        tables.append(("The contrasts", pd.DataFrame(texts, index=titles)))
    for board in boards:
        if board.kind == MATCHED:
            tables.append((track_title(board), _track_table(board)))
    for board in boards:
        for x_name, curves in curves_of(board).items():
            tables.append((f"{track_title(board)}: F1 area by {x_name}", _curves_table(curves)))
    return tables


def curves_of(board: Board) -> dict[str, ModelCurves]:
    """Return the models' curves against `FIT_TIME` and `TRAINING_PEOPLE`, or {} if the board is not of curves.

    Each of the two leaves out the entrants that vary along the other one.
    """
    if board.kind != CURVES or not board.events:
        return {}
    with_all_people = [entrant for entrant in board.entrants if not changes(entrant, tracks.PEOPLE_OVERRIDES)]
    with_usual_effort = [entrant for entrant in board.entrants if not changes(entrant, tracks.EFFORT_OVERRIDES)]
    return {
        FIT_TIME: _by_model(with_all_people, lambda entrant: entrant.fit_cpu_s),
        TRAINING_PEOPLE: _by_model(with_usual_effort, _mean_training_people),
    }


def _track_table(board: Board) -> pd.DataFrame:
    """Return a row for each model, with the best first by the measure that the track is contrasted on."""
    entrants = board.entrants
    signal = contrasted_signal(board)
    scores = np.array([_score(entrant, signal) for entrant in entrants])

    columns = {}
    if signal:
        columns[signal.headline.label] = [format(score, signal.headline.spec) for score in scores]
    board_cells = cells(board, ranking.rows(board))
    score_columns: tuple[str, ...] = SIGNAL_TRACK_COLUMNS if signal else EVENT_TRACK_COLUMNS
    if not board.events:
        score_columns = EVENTLESS_TRACK_COLUMNS
    for title in (*score_columns, *COST_COLUMNS):
        if title in board_cells:
            columns[title] = [cell.text for cell in board_cells[title]]
    columns["seeds"] = [_seeds_text(entrant, signal) for entrant in entrants]
    columns["tuned"] = [_tuned_text(entrant.result["folds"]) for entrant in entrants]
    columns["fit s"] = [f"{entrant.fit_cpu_s:.1f}" for entrant in entrants]
    columns["tuning s"] = [f"{_tuning_cpu_s(entrant.result['folds']):.0f}" for entrant in entrants]
    table = pd.DataFrame(columns, index=[entrant.label for entrant in entrants])

    best_first = np.argsort(-better_sign(signal) * scores, kind="stable")
    return table.iloc[best_first]


def _score(entrant: Entrant, signal: SignalKind | None) -> float:
    return track_score(entrant, signal) if signal else entrant.area


def _seeds_text(entrant: Entrant, signal: SignalKind | None) -> str:
    """Return the number of seeds and the range of their scores, such as "3: 0.881 to 0.895"."""
    scores = [_score(Entrant(entrant.label, [run]), signal) for run in entrant.runs]
    spec = signal.headline.spec if signal else F1_AREA.spec
    return f"{len(scores)}: {min(scores):{spec}} to {max(scores):{spec}}"


def _tuned_text(folds: Sequence[dict[str, Any]]) -> str:
    """Return the tuned setting and the value that each fold chose, such as "input_scale 0.2, 0.6, 0.2"."""
    keys = []
    values = []
    for fold in folds:
        for key, value in fold.get("tuned", {}).items():
            keys.append(key)
            values.append(str(value))
    if not keys:
        return MISSING
    setting = keys[0].split(".")[-1]
    return f"{setting} {', '.join(values)}"


def _tuning_cpu_s(folds: Sequence[dict[str, Any]]) -> float:
    """Return the CPU seconds that all the trials of one fold take, averaged over the folds."""
    totals_s = []
    for fold in folds:
        totals_s.append(sum(trial["fit_cpu_s"] for trial in fold.get("trials", [])))
    return float(np.mean(totals_s))


def _curves_table(curves: ModelCurves) -> pd.DataFrame:
    """Return a row for each model, with each of its points as "x: F1 area"."""
    rows = []
    for points in curves.values():
        rows.append({f"point {number}": f"{x:.3g}: {area:.3f}" for number, (x, area) in enumerate(points, start=1)})
    return pd.DataFrame(rows, index=list(curves)).fillna("")


def _mean_training_people(entrant: Entrant) -> float:
    return float(np.mean([len(fold["train"]) for fold in entrant.result["folds"]]))


def _by_model(entrants: list[Entrant], x_of: Callable[[Entrant], float]) -> ModelCurves:
    points = sorted((model_name(entrant), x_of(entrant), entrant.area) for entrant in entrants)
    curves: ModelCurves = {}
    for model, x, area in points:
        curves.setdefault(model, []).append((x, area))
    return curves
