"""Leaderboards as LaTeX tables, to be included in a paper."""

from collections.abc import Sequence

from gaitbench.errors import printable
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board, explain_kinds
from gaitbench.leaderboard.columns import LEGEND, WORD_COLUMNS, titles_and_body

ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "²": r"\textsuperscript{2}",
    "×": r"$\times$",
    "–": "--",
    "†": r"\dag{}",
    "±": r"$\pm$",
}


def boards_as_latex(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    """Return a table for each board, and then the legend. The lines on what was `left_out` become comments."""
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    lines += [f"% Left out: {escape(line)}" for line in left_out]
    for board in boards:
        lines += _table_lines(board)
    lines += [escape(paragraph) for paragraph in (*explain_kinds(boards), *LEGEND)]
    return "\n".join(lines) + "\n"


def escape(text: str) -> str:
    r"""Return `text` as one line that LaTeX prints as it stands.

    >>> print(escape("esn_live, 5 %"))
    esn\_live, 5 \%
    """
    return "".join(ESCAPES.get(character, character) for character in printable(text))


def _table_lines(board: Board) -> list[str]:
    titles, body = titles_and_body(board, ranking.rows(board))
    caption = ". ".join(part for part in (board.study, board.heading, "; ".join(board.notes)) if part)
    alignments = "".join("l" if title in WORD_COLUMNS else "r" for title in titles)
    return [
        r"\begin{table}[ht]\centering\caption{" + escape(caption) + r".}\resizebox{\linewidth}{!}{%",
        r"\begin{tabular}{" + alignments + "}",
        r"\toprule",
        _row(titles),
        r"\midrule",
        *(_row(texts) for texts in body),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
        "",
    ]


def _row(texts: list[str]) -> str:
    return " & ".join(escape(text) for text in texts) + r" \\"
