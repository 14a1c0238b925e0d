"""The short answers that open the page: for each site and delay, who leads, by how much, and at what cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from gaitbench.leaderboard.boards import CURVES, EVERYDAY, MATCHED, Board
from gaitbench.leaderboard.contrasts import is_of_force
from gaitbench.leaderboard.ranking import cells, rows

# Each class admits those before it. The look-ahead, in ms, is None for an offline detector.
DELAYS: dict[str, Callable[[float | None], bool]] = {
    "up to 100 ms": lambda ms: ms is not None and ms <= 100,
    "seconds": lambda ms: ms is not None,
    "offline": lambda ms: True,
}


@dataclass(frozen=True)
class Answer:
    """The two best within a delay, as text by column title, ranked and tested among that class alone."""

    delay: str
    leader: dict[str, str]
    second: dict[str, str] | None = None


def answers(boards: Sequence[Board]) -> list[tuple[int, Board, list[Answer]]]:
    """By site, the boards that best answer the question, each with its number on the page."""
    chosen = [
        (number, board) for number, board in enumerate(boards, 1) if _distance(board) == min(map(_distance, boards))
    ]
    chosen.sort(key=lambda own: (own[1].data["site"], own[1].kind != MATCHED))
    return [(number, board, _by_delay(board)) for number, board in chosen]


def _distance(board: Board) -> tuple[bool, ...]:
    """Simulated gait, sideless and same-person scores and side studies answer only where there is nothing better."""
    side_study = board.kind == CURVES or (is_of_force(board) if board.track else board.kind != EVERYDAY and board.study)
    return board.data["simulated"], bool(board.entrants[0].runs[0].view), board.data["same_person"], bool(side_study)


def _by_delay(board: Board) -> list[Answer]:
    classes = {name: [e for e in board.entrants if admits(e.cost["look_ahead_ms"])] for name, admits in DELAYS.items()}
    found = []
    # Classes with one leader share an answer, which is that of the widest.
    for _, group in groupby(filter(classes.get, classes), key=lambda name: classes[name][0].label):
        names = list(group)
        within = replace(board, entrants=classes[names[-1]])
        columns = cells(within, rows(within))
        best = [{title: own[i][0] for title, own in columns.items()} for i in range(min(2, len(within.entrants)))]
        # A track leaves out the slower models, so it cannot answer for a longer delay.
        names = names[:1] if board.track else names
        found.append(Answer("any" if len(names) == len(DELAYS) else " or ".join(names), *best))
    return found
