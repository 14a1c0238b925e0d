"""The curves of a matched track: each model's F1 area against its time to fit, and against its training people."""

from collections.abc import Callable

import numpy as np

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import CURVES, Board
from gaitbench.leaderboard.entrants import Entrant

FIT_TIME = "CPU seconds to fit"
TRAINING_PEOPLE = "training people"
# By model, its points (x, F1 area) in order of x.
ModelCurves = dict[str, list[tuple[float, float]]]


def curves_of(board: Board) -> dict[str, ModelCurves]:
    """Return the models' curves against `FIT_TIME` and `TRAINING_PEOPLE`, or {} if the board is not of curves.

    Each of the two leaves out the entrants that vary along the other one.
    """
    if board.kind != CURVES or not board.events:
        return {}
    with_all_people = [entrant for entrant in board.entrants if not _changes(entrant, tracks.PEOPLE_OVERRIDES)]
    with_usual_effort = [entrant for entrant in board.entrants if not _changes(entrant, tracks.EFFORT_OVERRIDES)]
    return {
        FIT_TIME: _by_model(with_all_people, lambda entrant: entrant.fit_cpu_s),
        TRAINING_PEOPLE: _by_model(with_usual_effort, _mean_training_people),
    }


def model_name(entrant: Entrant) -> str:
    """Return the first word of the entrant's label, which all the points of one curve share."""
    return entrant.label.split()[0]


def _changes(entrant: Entrant, overrides: tuple[str, ...]) -> bool:
    return any(word.startswith(overrides) for word in entrant.label.split())


def _mean_training_people(entrant: Entrant) -> float:
    return float(np.mean([len(fold["train"]) for fold in entrant.result["folds"]]))


def _by_model(entrants: list[Entrant], x_of: Callable[[Entrant], float]) -> ModelCurves:
    points = sorted((model_name(entrant), x_of(entrant), entrant.area) for entrant in entrants)
    curves: ModelCurves = {}
    for model, x, area in points:
        curves.setdefault(model, []).append((x, area))
    return curves
