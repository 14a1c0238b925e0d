"""Rank the results under a folder. Only results on the same data, people, folds and protocol share a table.

gaitbench leaderboard results
gaitbench leaderboard runs --format html -o leaderboard.html
"""

import argparse
from pathlib import Path

SUFFIXES = {".md": "md", ".csv": "csv", ".tex": "latex", ".html": "html"}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--format", choices=["terminal", *SUFFIXES.values()], help="default: by the output's ending")
    parser.add_argument("-o", "--output", type=Path, help="the file to write (default: print it)")
    parser.add_argument("--figure", type=Path, metavar="PNG", help="also draw the first table's accuracy against cost")
    parser.add_argument(
        "--paper-modes", action="store_true", help="add the papers' own metrics, where results hold them"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")
    parser.add_argument(
        "--wandb", choices=["offline", "online"], nargs="?", const="offline", help="also log W&B tables"
    )


def run(options: argparse.Namespace) -> None:
    from gaitbench.cli.main import complain
    from gaitbench.errors import InputError
    from gaitbench.files import refuse_overwrite, save_figure, write_text
    from gaitbench.report import tables
    from gaitbench.report.boards import collect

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
    if form == "html":
        from gaitbench.report.html import html

        text = html(boards, left_out)
    else:
        text = getattr(tables, "markdown" if form == "md" else form)(boards, left_out)
    if options.output:
        write_text(options.output, text)
    else:
        print(text, end="")
    if options.figure:
        from gaitbench.report.board_figures import accuracy_against_cost

        figure = accuracy_against_cost(boards[0])
        figure.suptitle(boards[0].title, parse_math=False, fontsize="medium")
        save_figure(figure, options.figure)
    if options.wandb:
        from gaitbench.experiment.tracking import log_tables

        log_tables([tables.frame([board]) for board in boards], options.folder, options.wandb)
