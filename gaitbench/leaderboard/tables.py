"""The leaderboard as terminal text, Markdown, CSV and LaTeX."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from io import StringIO
from textwrap import fill

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from gaitbench.files import csv_text
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.ranking import LEGEND, Row, cells, kinds, rows, short_channels

_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "²": r"\textsuperscript{2}",
    "×": r"$\times$", "–": "--", "†": r"\dag{}", "±": r"$\pm$",
}  # fmt: skip
WORDS = ("model", "standing", "channels", "target")
# Programs may read the CSV by position, so these stay behind all other columns, and a new one goes last.
LAST_COLUMNS = [
    "false_per_hour", "kind", "difference", "difference_low", "difference_high", "channels", "target",
    "macs_per_second", "stateful_macs_per_second", "force_mae_cycle", "force_mae_10_18", "force_mae_44_52",
    "force_ap_r2", "force_ml_r2", "percent_mae", "chiasson_poirier_nrmse",
]  # fmt: skip


def _grid(board: Board, table: list[Row], *, brief: bool = False) -> tuple[list[str], list[list[str]]]:
    columns = cells(board, table, brief=brief)
    return list(columns), [[_one_line(text) for text, _ in row] for row in zip(*columns.values(), strict=True)]


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _sections(boards: Sequence[Board]) -> Iterator[tuple[str, Board]]:
    """Each board, with its study's name if it is that study's first."""
    for before, board in zip([None, *boards], boards, strict=False):
        yield board.study * (before is None or before.study != board.study), board


def terminal(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    """Wide enough never to cut a number short. What was left out goes to standard error instead."""
    out = Console(file=(text := StringIO()), width=400, markup=False, highlight=False, emoji=False)
    for study, board in _sections(boards):
        titles, body = _grid(board, ranked := rows(board), brief=True)
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for title in titles:
            table.add_column(title, justify="left" if title in WORDS else "right")
        for row in body:
            table.add_row(*map(Text, row))
        above = filter(None, [study.upper(), board.heading, "; ".join(board.notes)])
        out.print(*map(_one_line, above), table, *_pipelines(ranked), "", sep="\n")
    out.print(*kinds(boards), *LEGEND, sep="\n", width=100)
    return re.sub(r" +\n", "\n", text.getvalue())


def _pipelines(table: list[Row]) -> list[str]:
    """Channels and targets as lines, since a terminal has no room for two more columns."""
    models = defaultdict(list)
    for row in table:
        models[f"channels {short_channels(row)}, target {row['target']}"].append(row["model"])
    return [
        fill(_one_line(f"{pipeline}: {', '.join(names)}"), 100, subsequent_indent="  ", break_long_words=False)
        for pipeline, names in models.items()
    ]


def _markdown_text(text: str) -> str:
    text = _one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*|$~]|\](?=[(\[:])|(?<![^\W_])_|_(?![^\W_])", lambda found: f"\\{found[0]}", text)


def plain_grids(title: str, legend: str, grids: Sequence[tuple[str, pd.DataFrame]], *, as_markdown: bool) -> str:
    """Tables of text whose rows and columns have names."""
    if not as_markdown:
        tidy = ((name, grid.rename(index=_one_line, columns=_one_line)) for name, grid in grids)
        shown = (f"{_one_line(name)}\n{grid.to_string(index_names=False)}" for name, grid in tidy)
        return "\n\n".join([*shown, fill(legend, 100)]) + "\n"
    parts = [f"# {title}", _markdown_text(legend)]
    for name, grid in grids:
        head, *body = ([*map(_markdown_text, row)] for row in (["", *grid.columns], *grid.itertuples()))
        lines = head, [":--", *["--:"] * grid.shape[1]], *body
        parts += [f"## {_markdown_text(name)}", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join(parts) + "\n"


def markdown(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    safe = _markdown_text
    parts = ["# Leaderboard", *map(safe, [*kinds(boards), *LEGEND])]
    for study, board in _sections(boards):
        titles, body = _grid(board, rows(board))
        lines = [titles, [":--" if title in WORDS else "--:" for title in titles], *([*map(safe, row)] for row in body)]
        parts += [f"## {safe(study)}"] * bool(study) + [f"{'###' if board.study else '##'} {safe(board.heading)}"]
        parts += [safe("; ".join(board.notes)) + ".", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    if left_out:
        parts += ["## Left out", "\n".join(f"- {safe(line)}" for line in left_out)]
    return "\n\n".join(parts) + "\n"


def frame(boards: Sequence[Board]) -> pd.DataFrame:
    """Every row of every board, with what it was ranked among."""
    marks = ("simulated", "same_person", "circular", "fingerprint", "reference")
    records = [
        {"study": board.study, "board": board.title, **row, **{mark: board.data[mark] for mark in marks}}
        | {"kind": board.kind}
        for board in boards
        for row in rows(board)
    ]
    table = pd.DataFrame(records)
    last = [name for name in LAST_COLUMNS if name in table]
    return table[[*table.columns.drop(last), *last]]


def csv(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    table, whole = frame(boards), ["macs_per_sample", "macs_per_second", "stateful_macs_per_second"]
    # Not in `frame`: W&B refuses the missing value of pandas' integers, which a rule has here.
    table[whole] = table[whole].astype(float).round().astype("Int64")
    return csv_text(table, float_format="%.6g")


def latex(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    def safe(text: str) -> str:
        return "".join(_LATEX.get(c, c) for c in _one_line(text))

    parts = ["% Needs \\usepackage{booktabs,graphicx}.", *(f"% Left out: {safe(line)}" for line in left_out)]
    for board in boards:
        titles, body = _grid(board, rows(board))
        header, *lines = (" & ".join(map(safe, row)) + r" \\" for row in (titles, *body))
        caption = ". ".join(filter(None, [board.study, board.heading, "; ".join(board.notes)]))
        parts += [
            rf"\begin{{table}}[ht]\centering\caption{{{safe(caption)}.}}\resizebox{{\linewidth}}{{!}}{{%",
            rf"\begin{{tabular}}{{{''.join('l' if title in WORDS else 'r' for title in titles)}}}",
            *(r"\toprule", header, r"\midrule", *lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}", ""),
        ]
    return "\n".join([*parts, *map(safe, [*kinds(boards), *LEGEND])]) + "\n"
