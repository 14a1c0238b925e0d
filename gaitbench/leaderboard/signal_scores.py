"""What a board takes from the scores of a predicted signal, for whichever kinds `SIGNAL_KINDS` describes."""

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import Entrant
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
