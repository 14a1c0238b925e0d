"""What the terminal, Markdown and LaTeX formats share: a board's cells as safe, plain text."""

from collections.abc import Sequence

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.ranking import Row
from gaitbench.printable import printable


def titles_and_body(board: Board, rows: list[Row], *, brief: bool = False) -> tuple[list[str], list[list[str]]]:
    """Return the titles of a board's columns, and the texts of each row. The arguments are those of `cells`."""
    columns = cells(board, rows, brief=brief)
    body = []
    for row in zip(*columns.values(), strict=True):
        body.append([printable(cell.text) for cell in row])
    return list(columns), body


def study_headings(boards: Sequence[Board]) -> list[str]:
    """Return, for each board, the name of its study if it is that study's first board, and otherwise ""."""
    headings = []
    previous_study = ""
    for board in boards:
        headings.append(board.study if board.study != previous_study else "")
        previous_study = board.study
    return headings
