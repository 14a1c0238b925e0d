"""The short answers that open the page: for each site and delay, who leads, by how much, and at what cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import CURVES, EVERYDAY, FRONTIER, MATCHED, Board, contrasted_signal
from gaitbench.leaderboard.columns import Cell, cells
from gaitbench.leaderboard.entrants import Entrant

# This separates the live detectors that can act within the same step from those that only report a little later.
SHORT_LOOK_AHEAD_MS = 100
# A model that is no further behind the leader in either score is worth naming, if it costs less.
NEARLY_AS_GOOD = 0.03
SCORES = ("f1_area", "f1_area_by_person")


@dataclass(frozen=True)
class Answer:
    """The two best entrants within a delay, ranked and tested among those alone that meet it.

    Attributes:
        delay: The delay that is allowed, in words.
        entrants: The leader, and the next if there is one.
        leader: The best entrant's row, as text by column title.
        second: The next entrant's row, or None if no other meets the delay.
        cheapest: The entrant with the fewest multiply-adds that is nearly as good, and its row, unless it leads.
    """

    delay: str
    entrants: list[Entrant]
    leader: dict[str, str]
    second: dict[str, str] | None
    cheapest: tuple[Entrant, dict[str, str]] | None


def answers(boards: Sequence[Board]) -> list[tuple[int, Board, list[Answer]]]:
    """Choose the boards that best say which model to use, and take their answers.

    Returns:
        For each chosen board, its number on the page (from 1), the board, and its answers from the shortest delay to
        the longest. Matched boards come first, and then they are sorted by site. A site has one board, or several that
        answer equally well, such as its live and its offline track.
    """
    least_drawbacks = min((_drawbacks(board) for board in boards if board.events), default=None)
    candidates = [
        (number, board)
        for number, board in enumerate(boards, start=1)
        if board.events and _drawbacks(board) == least_drawbacks
    ]
    chosen = []
    for site in sorted({board.data["site"] for _, board in candidates}):
        at_site = [(number, board) for number, board in candidates if board.data["site"] == site]
        best = max(_merits(board) for _, board in at_site)
        chosen += [(number, board, _answers_by_delay(board)) for number, board in at_site if _merits(board) == best]
    return sorted(chosen, key=lambda entry: entry[1].kind != MATCHED)


def _drawbacks(board: Board) -> tuple[bool, bool, bool, bool]:
    """Return what speaks against a board, gravest first, so that the better of two boards has the smaller tuple.

    Simulated gait, sideless scores, same-person scores and side studies answer only where there is nothing better.
    """
    return board.data["simulated"], board.is_sideless, board.data["same_person"], _is_side_study(board)


def _is_side_study(board: Board) -> bool:
    """Say whether the board asks something other than which model finds events best."""
    if board.kind in (CURVES, FRONTIER) or board.apart or not board.events:
        return True
    if board.track:
        return contrasted_signal(board) is not None
    return bool(board.study) and board.kind != EVERYDAY


def _merits(board: Board) -> tuple[bool, bool, int]:
    """Return what speaks for one of a site's boards, weightiest first: equal terms, a sound reference, more people."""
    return board.kind == MATCHED, not board.data["circular"], len(board.entrants[0].counts)


def _entrants_by_delay(board: Board) -> dict[str, list[Entrant]]:
    """Return the entrants that meet each delay, best first. Each delay admits those before it."""
    live = [entrant for entrant in board.entrants if entrant.cost["look_ahead_ms"] is not None]
    prompt = [entrant for entrant in live if entrant.cost["look_ahead_ms"] <= SHORT_LOOK_AHEAD_MS]
    return {f"up to {SHORT_LOOK_AHEAD_MS} ms": prompt, "seconds": live, "offline": board.entrants}


def _answers_by_delay(board: Board) -> list[Answer]:
    entrants_by_delay = _entrants_by_delay(board)
    leader_by_delay = {delay: entrants[0].label for delay, entrants in entrants_by_delay.items() if entrants}
    found = []
    # Delays with the same leader share an answer, which is that of the longest of them.
    for _, group in groupby(leader_by_delay, key=leader_by_delay.get):
        delays = list(group)
        narrowed = replace(board, entrants=entrants_by_delay[delays[-1]])
        rows = ranking.rows(narrowed)
        table = cells(narrowed, rows)
        leader = _row_texts(table, 0)
        second = _row_texts(table, 1) if len(narrowed.entrants) > 1 else None
        if board.track:
            # A track leaves out the slower models, so it cannot answer for a longer delay.
            delays = delays[:1]
        wording = "any" if len(delays) == len(entrants_by_delay) else " or ".join(delays)
        place = _cheapest_place(rows)
        cheapest = (narrowed.entrants[place], _row_texts(table, place)) if place else None
        found.append(Answer(wording, narrowed.entrants[:2], leader, second, cheapest))
    return found


def _cheapest_place(rows: Sequence[ranking.Row]) -> int:
    """The place of the cheapest row that is nearly as good as the first. A row with no known cost is passed over."""
    costs = {
        place: row["macs_per_second"]
        for place, row in enumerate(rows)
        if row["macs_per_second"] is not None and max(rows[0][key] - row[key] for key in SCORES) <= NEARLY_AS_GOOD
    }
    return min(costs, key=costs.__getitem__, default=0)


def _row_texts(table: dict[str, list[Cell]], row: int) -> dict[str, str]:
    return {title: column[row].text for title, column in table.items()}
