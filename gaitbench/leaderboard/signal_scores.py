"""What a board takes from the scores of a predicted signal, for whichever kinds `SIGNAL_KINDS` describes."""

import numpy as np

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.recording import FloatArray
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS, SignalKind


def signal_values(entrant: Entrant) -> dict[str, float | str | None]:
    """Return the part of an entrant's row that is about signals, averaged over seeds.

    It has the same keys for every entrant. A score is None if the entrant does not predict that signal.
    """
    values: dict[str, float | str | None] = {}
    for kind in SIGNAL_KINDS.values():
        for value in kind.board_values:
            values[value.row_key] = entrant.mean_score(value.scores_key, value.measure_key)
        if any(column.unit_suffixes for column in kind.columns):
            values[unit_key(kind)] = entrant.result["config"]["target"].get("unit")
    return values


def unit_key(kind: SignalKind) -> str:
    """Return the key under which a row holds the target's unit, for a kind whose columns show it."""
    return f"{kind.key}_unit"


def contrasted_signal(board: Board) -> SignalKind | None:
    """Return the kind of signal by which a track's models are compared, or None if they are compared by F1 area."""
    for kind in SIGNAL_KINDS.values():
        if kind.replaces_f1_area and all(kind.key in run.scores for run in board.runs):
            return kind
    return None


def subject_headlines(entrant: Entrant, kind: SignalKind) -> FloatArray:
    """Return each person's headline score for a kind of signal, averaged over seeds, as (subjects,).

    Where higher is better, a missing score counts as 0, as a missing F1 area does. Where lower is better it is NaN,
    since an error of 0 would be a perfect score.
    """
    by_seed = []
    for run in entrant.runs:
        by_seed.append([person.get(kind.key, {}).get(kind.headline.key) for person in run.subjects.values()])
    scores = np.array(by_seed, float)  # None becomes NaN here
    if kind.higher_is_better:
        scores = np.nan_to_num(scores)
    return scores.mean(axis=0)


def mean_headline(entrant: Entrant, kind: SignalKind) -> float:
    """Return the mean of `subject_headlines` over the people who have one."""
    return float(np.nanmean(subject_headlines(entrant, kind)))
