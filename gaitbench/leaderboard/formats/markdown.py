"""Leaderboards as Markdown."""

import re
from collections.abc import Sequence

import pandas as pd

from gaitbench.errors import printable
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board, explain_kinds, study_headings
from gaitbench.leaderboard.columns import LEGEND, WORD_COLUMNS, titles_and_body

ALIGN_LEFT = ":--"
ALIGN_RIGHT = "--:"
MARKUP = re.compile(
    r"""
    [\\`*|$~]          # a character that may be markup wherever it stands
    | \](?=[(\[:])     # a closing bracket that would make a link
    | (?<![^\W_])_     # an underscore with no letter or digit before it,
    | _(?![^\W_])      # or with none after it: within a word it is harmless
    """,
    re.VERBOSE,
)


def boards_as_markdown(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    """Return a page with the legend, a table for each board, and the lines on the results that were `left_out`."""
    parts = ["# Leaderboard"]
    parts += [escape(paragraph) for paragraph in (*explain_kinds(boards), *LEGEND)]
    for study, board in zip(study_headings(boards), boards, strict=True):
        if study:
            parts.append(f"## {escape(study)}")
        level = "###" if board.study else "##"
        parts.append(f"{level} {escape(board.heading)}")
        parts.append(escape("; ".join(board.notes)) + ".")
        titles, body = titles_and_body(board, ranking.rows(board))
        alignments = [ALIGN_LEFT if title in WORD_COLUMNS else ALIGN_RIGHT for title in titles]
        parts.append(_table(titles, alignments, body))
    if left_out:
        parts.append("## Left out")
        parts.append("\n".join(f"- {escape(line)}" for line in left_out))
    return "\n\n".join(parts) + "\n"


def grids_as_markdown(page_title: str, grids: Sequence[tuple[str, pd.DataFrame]], legend: str) -> str:
    """Return a page with `legend` and each of `grids`: a title, and a table of text with named rows and columns."""
    parts = [f"# {page_title}", escape(legend)]
    for title, grid in grids:
        # The first column holds the names of the rows.
        titles = ["", *(escape(column) for column in grid.columns)]
        alignments = [ALIGN_LEFT] + [ALIGN_RIGHT] * len(grid.columns)
        parts.append(f"## {escape(title)}")
        parts.append(_table(titles, alignments, list(grid.itertuples())))
    return "\n\n".join(parts) + "\n"


def escape(text: str) -> str:
    r"""Return `text` as one line in which nothing is read as Markdown or HTML.

    >>> print(escape("esn_live | *new* <b>"))
    esn_live \| \*new\* &lt;b&gt;
    """
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return MARKUP.sub(lambda match: "\\" + match[0], text)


def _table(titles: list[str], alignments: list[str], body: Sequence[Sequence[str]]) -> str:
    """The body is escaped here, and the titles are not."""
    lines = [titles, alignments]
    for texts in body:
        lines.append([escape(text) for text in texts])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
