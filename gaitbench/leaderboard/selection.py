"""Choosing one table, and some of its rows and columns. No rank, interval or test changes with the choice."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from gaitbench.errors import InputError
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.columns import cells

MOST_TITLES_LISTED = 8


def choose_table(titles: Sequence[str], wanted: str) -> int:
    """Return the index of the table that is wanted: by its number from 1, or by words of its title.

    Of several titles that have those words, one is taken if all the others only add to it.

    >>> choose_table(["foot (matched)", "waist (points of matched curves)", "waist (matched)"], "waist matched")
    2
    """
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return int(wanted) - 1
    fitting = {index: _words(title) for index, title in enumerate(titles) if _words(wanted) <= _words(title)}
    plainest = [index for index, words in fitting.items() if all(words <= other for other in fitting.values())]
    if len(plainest) == 1:
        return plainest[0]
    indices = list(fitting or range(len(titles)))
    listed = "; ".join(f"{index + 1}: {titles[index]}" for index in indices[:MOST_TITLES_LISTED])
    more = f"; and {len(indices) - MOST_TITLES_LISTED} more" if len(indices) > MOST_TITLES_LISTED else ""
    problem = f"fits {len(fitting)} tables" if fitting else "fits no table"
    raise InputError(f"--table {wanted!r} {problem}. Give other words of its title, or its number. {listed}{more}")


def narrowed_board(board: Board, rows: Sequence[str], columns: Sequence[str]) -> Board:
    """Return the board with only these rows and columns to be shown. With none named, it shows them all."""
    labels = [entrant.label for entrant in board.entrants]
    shown_rows = _chosen(labels, rows, "--rows")
    if len(shown_rows) < len(labels):
        note = f"{len(shown_rows)} of {len(labels)} rows, ranked and tested among them all, with {labels[0]} leading"
        board = replace(board, shown_rows=tuple(shown_rows), notes=[*board.notes, note])
    if columns:
        titles = _chosen(list(cells(board, ranking.rows(board))), columns, "--columns")
        board = replace(board, shown_columns=tuple(titles if "model" in titles else ["model", *titles]))
    return board


def narrowed_grid(grid: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """Do as `narrowed_board` does, for a table of text with named rows and columns."""
    is_shown = grid.index.isin(_chosen(list(grid.index), rows, "--rows"))
    return grid.loc[is_shown, _chosen(list(grid.columns), columns, "--columns")]


def _chosen(names: list[str], wanted: Sequence[str], flag: str) -> list[str]:
    """The names that are wanted, in that order. Commas part them too, unless they belong to a name."""
    chosen = []
    for text in wanted:
        for name in [text] if text in names else [part.strip() for part in text.split(",")]:
            if name not in names:
                raise InputError(f"{flag}: the table has no {name!r}. Choose from: {'; '.join(names)}.")
            chosen.append(name)
    return list(dict.fromkeys(chosen)) or names


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.lower()))
