"""Leaderboards as LaTeX tables, to be included in a paper."""

import re
from collections.abc import Sequence

import pandas as pd

from gaitbench.errors import InputError, printable
from gaitbench.leaderboard import comparisons, ranking
from gaitbench.leaderboard.boards import Board, explain_kinds
from gaitbench.leaderboard.columns import LEGEND, WORD_COLUMNS, best_cells, shown_rows, titles_and_body
from gaitbench.leaderboard.comparisons import Comparison
from gaitbench.leaderboard.names import name_of, readable_heading

PREAMBLE = r"% Needs \usepackage{booktabs,graphicx}."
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
    "*": "{*}",
    "²": r"\textsuperscript{2}",
    "×": r"$\times$",
    "–": "--",
    "−": "$-$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "±": r"$\pm$",
}
_MINUS = re.compile(r"(?<![\w.])-(?=\d)")
_LABEL = re.compile(r"[A-Za-z0-9:._-]+")


def boards_as_latex(boards: Sequence[Board], left_out: Sequence[str], label: str | None = None) -> str:
    """Return a table for each board, with the best scores in bold, and after it a table of its contrast.

    Args:
        boards: The boards.
        left_out: Lines on the results that were left out, which become comments.
        label: The label of the one table. By default each label is made from its table's title.
    """
    contrasts = comparisons.named_contrasts(boards)
    tables = []
    for board, its_label in zip(boards, _labels([board.heading for board in boards], label), strict=True):
        table = _board_table(board, its_label)
        for contrast in contrasts:
            if contrast.board is board:
                table += _contrast_table(contrast, f"{its_label}-contrast")
        tables.append(table)
    legend = [*explain_kinds(boards), *LEGEND, *([comparisons.LEGEND] if contrasts else [])]
    return _file(tables, legend, [f"Left out: {line}" for line in left_out])


def grids_as_latex(grids: Sequence[tuple[str, pd.DataFrame]], legend: str, label: str | None = None) -> str:
    """Return each of `grids`, which is a title and a table of text with named rows and columns, and then `legend`."""
    tables = []
    for (title, grid), its_label in zip(grids, _labels([title for title, _ in grids], label), strict=True):
        body = [[escape(text) for text in row] for row in grid.itertuples()]
        tables.append(_table(title, its_label, ["", *grid.columns], body))
    return _file(tables, [legend], [])


def escape(text: str) -> str:
    r"""Return `text` as one line that LaTeX prints as it stands.

    >>> print(escape("esn_live, 5 %, -0.1"))
    esn\_live, 5 \%, $-$0.1
    """
    return "".join(ESCAPES.get(character, character) for character in _MINUS.sub("−", printable(text)))


def _file(tables: list[list[str]], legend: Sequence[str], remarks: Sequence[str]) -> str:
    """One table is for a paper, whose author words the legend, so that is a comment. Several are a report."""
    lines = [PREAMBLE, *(f"% {escape(remark)}" for remark in remarks)]
    if len(tables) == 1:
        lines += [*tables[0], *(f"% {escape(paragraph)}" for paragraph in legend)]
    else:
        for table in tables:
            lines += [*table, r"\clearpage"]  # LaTeX can hold back only a few dozen tables
        lines += [f"{escape(paragraph)}\n" for paragraph in legend]
    return "\n".join(lines) + "\n"


def _labels(titles: Sequence[str], label: str | None) -> list[str]:
    if label is not None:
        if not _LABEL.fullmatch(label):
            raise InputError(f"--label {label!r} is not valid. Use letters, digits, : and -, as in tab:waist.")
        return [label]
    plain = ["tab:" + "-".join(re.findall(r"[a-z0-9]+", title.lower())) for title in titles]
    return [text if plain.count(text) == 1 else f"{text}-{number}" for number, text in enumerate(plain, start=1)]


def _board_table(board: Board, label: str) -> list[str]:
    rows = ranking.rows(board)
    titles, body = titles_and_body(board, rows)
    best = best_cells(board, rows)
    cells = []
    for number, (row, texts) in enumerate(zip(shown_rows(board, rows), body, strict=True)):
        by_title = {title: escape(text) for title, text in zip(titles, texts, strict=True)}
        by_title["model"] = _model_name(row["model"]) + (escape(" †") if row["refit"] else "")
        cells.append([_bold(text) if (number, title) in best else text for title, text in by_title.items()])
    caption = ". ".join(part for part in (board.study, readable_heading(board.heading)) if part)
    return _table(f"{caption}: {'; '.join(board.notes)}", label, titles, cells)


def _contrast_table(contrast: Comparison, label: str) -> list[str]:
    first, second = (_model_name(entrant.label) for entrant in contrast.entrants)
    texts = {title: escape(text) for title, text in contrast.texts.items()} | {"contrast": f"{first} against {second}"}
    if contrast.winner:
        texts["verdict"] = f"{_model_name(contrast.winner.label)} ahead"
    caption = (
        f"{readable_heading(contrast.board.title)}: the contrast that was named before it was run. The difference has "
        "its 95 % interval, and is negative where the first model is the worse. Each person weighs the same"
    )
    return _table(caption, label, list(texts), [list(texts.values())])


def _model_name(label: str) -> str:
    name = name_of(label)
    return escape(name.model) + (rf" {{\footnotesize {escape(name.changes)}}}" if name.changes else "")


def _bold(text: str) -> str:
    """Only the number is bold, and not an interval after it."""
    number, space, rest = text.partition(" ")
    return rf"\textbf{{{number}}}{space}{rest}"


def _table(caption: str, label: str, titles: Sequence[str], body: Sequence[Sequence[str]]) -> list[str]:
    """The body is LaTeX already. A table that is wider than the text is shrunk, and none is enlarged."""
    alignments = "".join("l" if title in (*WORD_COLUMNS, "", "contrast", "verdict") else "r" for title in titles)
    return [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{escape(caption)}.}}",
        rf"\label{{{label}}}",
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignments}}}",
        r"\toprule",
        " & ".join(map(escape, titles)) + r" \\",
        r"\midrule",
        *(" & ".join(texts) + r" \\" for texts in body),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table}",
        "",
    ]
