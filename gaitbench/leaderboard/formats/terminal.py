"""Leaderboards as plain text for a terminal."""

import re
from collections import defaultdict
from collections.abc import Sequence
from io import StringIO
from textwrap import fill

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gaitbench.errors import printable
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board, explain_kinds, study_headings
from gaitbench.leaderboard.columns import DEFINITIONS, WORD_COLUMNS, short_channels, shown_rows, titles_and_body

# Both are in characters. A table gets far more room than it needs, so that no number is ever cut short.
TABLE_WIDTH = 400
PROSE_WIDTH = 100


def boards_as_terminal(boards: Sequence[Board]) -> str:
    """Return a table for each board, with only the main columns, and then the legend of those.

    The results that were left out are not listed, since the command names them on standard error.
    """
    text = StringIO()
    console = Console(file=text, width=TABLE_WIDTH, markup=False, highlight=False, emoji=False)
    titles = ""
    for study, board in zip(study_headings(boards), boards, strict=True):
        rows = ranking.rows(board)
        caption = [printable(line) for line in (study.upper(), board.heading, "; ".join(board.notes)) if line]
        table = _table(board, rows)
        titles += "".join(f"{column.header}\n" for column in table.columns)
        console.print(*caption, table, *_pipeline_lines(shown_rows(board, rows)), "", sep="\n")
    legend = [f"{term}: {meaning}" for term, meaning in DEFINITIONS.items() if term in titles]
    console.print(*explain_kinds(boards), *legend, sep="\n", width=PROSE_WIDTH)
    return re.sub(r" +\n", "\n", text.getvalue())  # rich pads its lines with spaces


def grids_as_terminal(grids: Sequence[tuple[str, pd.DataFrame]], legend: str) -> str:
    """Return each of `grids`, which is a title and a table of text with named rows and columns, and then `legend`."""
    parts = []
    for title, grid in grids:
        safe_grid = grid.rename(index=printable, columns=printable)
        parts.append(f"{printable(title)}\n{safe_grid.to_string(index_names=False)}")
    parts.append(fill(legend, PROSE_WIDTH))
    return "\n\n".join(parts) + "\n"


def _table(board: Board, rows: list[ranking.Row]) -> Table:
    titles, body = titles_and_body(board, rows, brief=True)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for title in titles:
        table.add_column(title, justify="left" if title in WORD_COLUMNS else "right")
    for texts in body:
        table.add_row(*(Text(text) for text in texts))
    return table


def _pipeline_lines(rows: list[ranking.Row]) -> list[str]:
    """List the models by their channels and target, since a terminal has no room for two more columns."""
    models_by_pipeline = defaultdict(list)
    for row in rows:
        pipeline = f"channels {short_channels(row)}, target {row['target']}"
        models_by_pipeline[pipeline].append(row["model"])
    lines = []
    for pipeline, models in models_by_pipeline.items():
        line = printable(f"{pipeline}: {', '.join(models)}")
        lines.append(fill(line, PROSE_WIDTH, subsequent_indent="  ", break_long_words=False))
    return lines
