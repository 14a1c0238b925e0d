"""Rank the results under a folder. Only results on the same data, people, folds and protocol share a table.

gaitbench leaderboard results
gaitbench leaderboard runs --format html -o leaderboard.html
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.leaderboard.boards import Board

SUFFIXES = {".md": "md", ".csv": "csv", ".tex": "latex", ".html": "html"}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--format", choices=["terminal", *SUFFIXES.values()], help="default: by the output's ending")
    parser.add_argument("-o", "--output", type=Path, help="the file to write (default: print it)")
    parser.add_argument("--figure", type=Path, metavar="PNG", help="also draw the first table's accuracy against cost")
    parser.add_argument(
        "--paper-modes", action="store_true", help="add the papers' own metrics, where results hold them"
    )
    view = parser.add_mutually_exclusive_group()
    view.add_argument("--matched", action="store_true", help="show the matched tracks: contrasts, tuning and curves")
    view.add_argument("--everyday", action="store_true", help="show who breaks where: rest, cohorts and stresses")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")
    parser.add_argument(
        "--wandb", choices=["offline", "online"], nargs="?", const="offline", help="also log W&B tables"
    )


def run(options: argparse.Namespace) -> None:
    from gaitbench.cli.main import complain
    from gaitbench.errors import InputError
    from gaitbench.files import refuse_overwrite, save_figure
    from gaitbench.leaderboard import tables
    from gaitbench.leaderboard.boards import collect

    for path in filter(None, (options.output, options.figure)):
        refuse_overwrite(path, overwrite=options.overwrite)
    boards, left_out = collect(options.folder, paper_modes=options.paper_modes)
    for line in left_out:
        complain(f"left out {line}")
    if not boards and options.paper_modes:
        raise InputError(f"{options.folder}: no result holds the papers' own metrics. Fit with paper_modes=true.")
    if not boards:
        raise InputError(f"{options.folder}: holds no finished result to rank. Run gaitbench fit or benchmark first.")
    form = options.format or SUFFIXES.get(options.output.suffix if options.output else "", "terminal")
    if options.everyday:
        return _everyday(boards, form, options)
    if options.matched:
        return _matched(boards, form, options)
    if form == "html":
        from gaitbench.leaderboard.html import html

        text = html(boards, left_out)
    else:
        text = getattr(tables, "markdown" if form == "md" else form)(boards, left_out)
    _put(text, options.output)
    if options.figure:
        from gaitbench.leaderboard.board_figures import accuracy_against_cost

        figure = accuracy_against_cost(boards[0])
        figure.suptitle(boards[0].title, parse_math=False, fontsize="medium")
        save_figure(figure, options.figure)
    if options.wandb:
        from gaitbench.experiment.tracking import log_tables

        log_tables([tables.frame([board]) for board in boards], options.folder, options.wandb)


def _everyday(boards: list["Board"], form: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.files import csv_text, save_figure
    from gaitbench.leaderboard import everyday
    from gaitbench.leaderboard.tables import plain_grids

    if form not in ("terminal", "md", "csv") or options.wandb:
        raise InputError("--everyday is written as terminal, md or csv, and drawn with --figure. Choose one of those.")
    if (table := everyday.frame(boards)).empty:
        raise InputError(f"{options.folder}: no result was tested beyond its own walks. Run benchmark suite=everyday.")
    grids = [(title, text) for title, text, _ in everyday.grids(table)]
    text = plain_grids("Who breaks where", everyday.LEGEND, grids, as_markdown=form == "md")
    _put(csv_text(table, float_format="%.6g") if form == "csv" else text, options.output)
    if options.figure:
        save_figure(everyday.figure(table), options.figure)


def _matched(boards: list["Board"], form: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.files import save_figure
    from gaitbench.leaderboard import matched
    from gaitbench.leaderboard.tables import plain_grids

    if form not in ("terminal", "md") or options.wandb:
        raise InputError("--matched is written as terminal or md. Without it, the other formats hold the same boards.")
    if not (grids := list(matched.grids(boards))):
        raise InputError(f"{options.folder}: no result names a matched.track. Run benchmark suite=matched.")
    if options.figure:
        if (figure := matched.figure(boards)) is None:
            raise InputError(f"{options.folder}: no track varies its amount of training. Leave out --figure.")
        save_figure(figure, options.figure)
    _put(plain_grids("Matched models", matched.LEGEND, grids, as_markdown=form == "md"), options.output)


def _put(text: str, path: Path | None) -> None:
    from gaitbench.files import write_text

    if path:
        write_text(path, text)
    else:
        print(text, end="")
