"""Rank the results under a folder. Only results on the same data, people, folds and protocol share a table.

gaitbench leaderboard results
gaitbench leaderboard runs --format html -o leaderboard.html
gaitbench leaderboard results/matched --table "waist live matched" --columns "F1 area,HS F1,live" -o waist.tex
"""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

    from gaitbench.leaderboard.boards import Board

# The functions below import what they need themselves, so that --help does not wait for pandas and matplotlib.

FORMAT_BY_SUFFIX = {".md": "md", ".csv": "csv", ".tex": "latex", ".html": "html", ".htm": "html"}


def arguments(parser: argparse.ArgumentParser) -> None:
    formats = ["terminal", *dict.fromkeys(FORMAT_BY_SUFFIX.values())]
    parser.add_argument("folder", type=Path)
    parser.add_argument("--format", choices=formats, help="default: by the output's ending")
    parser.add_argument("-o", "--output", type=Path, help="the file to write (default: print it)")
    parser.add_argument("--figure", type=Path, metavar="PNG", help="also draw the first table's accuracy against cost")
    parser.add_argument(
        "--paper-modes", action="store_true", help="add the papers' own metrics, where results hold them"
    )
    page = parser.add_mutually_exclusive_group()
    page.add_argument("--labs", action="store_true", help="show the tracks that are pooled over labs")
    page.add_argument("--matched", action="store_true", help="show the matched tracks: contrasts, tuning and curves")
    page.add_argument("--everyday", action="store_true", help="show who breaks where: rest, cohorts and stresses")
    page.add_argument("--frontier", action="store_true", help="show accuracy against cost on a microcontroller")
    page.add_argument("--personal", action="store_true", help="show what each model gains from a wearer's own strides")
    page.add_argument("--people", action="store_true", help="give each test person's scores, as CSV")
    paper = parser.add_argument_group("one table, for a paper")
    paper.add_argument("--table", metavar="WORDS", help="words of the table's title, or its number")
    paper.add_argument("--rows", nargs="+", default=[], metavar="NAME", help="show only these rows")
    paper.add_argument(
        "--columns", nargs="+", default=[], metavar="TITLE", help="show only these columns, in this order"
    )
    paper.add_argument("--label", help="the table's label in LaTeX")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")
    parser.add_argument(
        "--wandb", choices=["offline", "online"], nargs="?", const="offline", help="also log W&B tables"
    )


def run(options: argparse.Namespace) -> None:
    from gaitbench.cli.main import complain
    from gaitbench.errors import InputError
    from gaitbench.leaderboard.boards import collect

    _check_outputs(options)
    boards, left_out = collect(options.folder, paper_modes=options.paper_modes)
    for line in left_out:
        complain(f"left out {line}")
    if not boards and options.paper_modes:
        raise InputError(f"{options.folder}: no result holds the papers' own metrics. Fit with paper_modes=true.")
    if not boards:
        raise InputError(f"{options.folder}: holds no finished result to rank. Run gaitbench fit or benchmark first.")

    output_format = _output_format(options)
    _check_choices(output_format, options)
    own_lab = [board for board in boards if not board.is_pooled]
    if options.labs or (not own_lab and output_format not in ("csv", "html") and not options.wandb):
        _write_labs(boards, output_format, options)
    elif options.everyday:
        _write_everyday(boards, output_format, options)
    elif options.matched:
        _write_matched(own_lab, output_format, options)
    elif options.frontier:
        _write_frontier(boards, output_format, options)
    elif options.personal:
        _write_personal(boards, output_format, options)
    elif output_format in ("csv", "html") or not own_lab:
        _write_boards(boards, left_out, output_format, options)
    else:
        if len(own_lab) < len(boards):
            left_out.append("the results that are pooled over labs. Pass --labs to see them.")
            if output_format == "terminal":
                complain(f"left out {left_out[-1]}")
        _write_boards(own_lab, left_out, output_format, options)


def _check_outputs(options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.files import check_figure_name, refuse_overwrite
    from gaitbench.leaderboard.result_files import files_read

    outputs = [path for path in (options.output, options.figure) if path]
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError(f"{options.figure}: is named for both the table and the figure. Choose another name.")
    if options.figure:
        check_figure_name(options.figure)
    refuse_overwrite(*outputs, overwrite=options.overwrite, inputs=files_read(options.folder))


def _output_format(options: argparse.Namespace) -> str:
    if options.format:
        return options.format
    default = "csv" if options.people else "terminal"
    return FORMAT_BY_SUFFIX.get(options.output.suffix.lower(), default) if options.output else default


def _check_choices(output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError

    if options.people and output_format != "csv":
        raise InputError("--people is written as CSV. Name the output .csv, or leave out --format.")
    if (options.rows or options.columns) and output_format in ("csv", "html"):
        raise InputError("--rows and --columns are for the terminal, md and latex. Choose one of those.")
    if options.table and (output_format == "html" or (options.everyday and output_format == "csv")):
        raise InputError(f"this {output_format} holds every table. Leave out --table, or choose md or latex.")
    if options.label and output_format != "latex":
        raise InputError("--label is for LaTeX. Name the output .tex, or pass --format latex.")


def _chosen_table(titles: list[str], options: argparse.Namespace) -> int | None:
    """Return the index of the one table that is asked for, or None for all of them."""
    from gaitbench.errors import InputError
    from gaitbench.leaderboard.selection import choose_table

    if options.table:
        return choose_table(titles, options.table)
    if not (options.rows or options.columns or options.label):
        return None
    if len(titles) > 1:
        raise InputError(f"--rows, --columns and --label are for one table, of {len(titles)}. Choose it with --table.")
    return 0


def _write_boards(boards: list["Board"], left_out: list[str], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.leaderboard.selection import narrowed_board

    chosen = _chosen_table([f"{board.heading} {board.study}".strip() for board in boards], options)
    if chosen is not None:
        boards = [narrowed_board(boards[chosen], options.rows, options.columns)]
    _write_or_print(_boards_as_text(boards, left_out, output_format, options), options.output)
    if options.figure:
        from gaitbench.errors import InputError
        from gaitbench.files import save_figure
        from gaitbench.leaderboard.figures.cost import accuracy_against_cost

        figure = accuracy_against_cost(boards[0]) if boards[0].events else None
        if figure is None:
            raise InputError(
                f"{options.folder}: its first table has no events, or no times to fit, to draw. Leave out --figure."
            )
        figure.suptitle(boards[0].title, parse_math=False, fontsize="medium")
        save_figure(figure, options.figure)
    if options.wandb:
        from gaitbench.experiment.tracking import log_tables
        from gaitbench.leaderboard.formats.csv import boards_as_frame

        log_tables([boards_as_frame([board]) for board in boards], options.folder, options.wandb)


def _boards_as_text(
    boards: list["Board"],
    left_out: list[str],
    output_format: str,
    options: argparse.Namespace,
) -> str:
    from gaitbench.leaderboard.formats import csv, latex, markdown, terminal

    if output_format == "terminal":
        return terminal.boards_as_terminal(boards)
    if output_format == "md":
        return markdown.boards_as_markdown(boards, left_out)
    if output_format == "csv":
        return csv.people_as_csv(boards) if options.people else csv.boards_as_csv(boards)
    if output_format == "latex":
        return latex.boards_as_latex(boards, left_out, options.label)
    from gaitbench.leaderboard.formats import html  # only this format needs matplotlib

    return html.boards_as_html(boards, left_out)


def _write_everyday(boards: list["Board"], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.files import csv_text, save_figure
    from gaitbench.leaderboard import everyday
    from gaitbench.leaderboard.figures.everyday_map import everyday_figure
    from gaitbench.leaderboard.formats import csv

    if output_format == "html" or options.wandb:
        raise InputError("--everyday is written as terminal, md, latex or csv, and drawn with --figure. Choose one.")
    scores = everyday.condition_scores(boards)
    if scores.empty:
        raise InputError(f"{options.folder}: no result was tested beyond its own walks. Run benchmark suite=everyday.")

    grids = everyday.grids(scores)
    titled_texts = [(grid.title, grid.text) for grid in grids]
    if output_format == "csv":
        text = csv_text(scores, float_format=csv.FLOAT_FORMAT)
    else:
        text = _grids_as_text("Who breaks where", titled_texts, everyday.LEGEND, options)
    _write_or_print(text, options.output)
    if options.figure:
        save_figure(everyday_figure(grids), options.figure)


def _write_labs(boards: list["Board"], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError, reading
    from gaitbench.files import save_figure
    from gaitbench.leaderboard import labs_page
    from gaitbench.leaderboard.figures.forest import forest_figure
    from gaitbench.leaderboard.labs import pooled_tracks

    _refuse_other_formats("--labs", output_format, options)
    with reading(options.folder, "A result's scores by lab are damaged. Run its fit again."):
        tracks = pooled_tracks(boards)
        grids = labs_page.grids(tracks)
    if not grids:
        raise InputError(f"{options.folder}: no result is part of a contrast over labs. Run benchmark suite=labs.")
    if options.figure:
        figure = forest_figure(tracks)
        if figure is None:
            raise InputError(f"{options.folder}: no lab has both models of a contrast yet. Leave out --figure.")
        save_figure(figure, options.figure)
    _write_or_print(_grids_as_text("Reservoir or trained network?", grids, labs_page.LEGEND, options), options.output)


def _write_matched(boards: list["Board"], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.files import save_figure
    from gaitbench.leaderboard import matched
    from gaitbench.leaderboard.figures.matched_curves import curves_figure

    _refuse_other_formats("--matched", output_format, options)
    grids = matched.grids(boards)
    if not grids:
        raise InputError(f"{options.folder}: no result names a matched.track. Run benchmark suite=matched.")
    if options.figure:
        figure = curves_figure(boards)
        if figure is None:
            raise InputError(f"{options.folder}: no track varies its amount of training. Leave out --figure.")
        save_figure(figure, options.figure)
    _write_or_print(_grids_as_text("Matched models", grids, matched.LEGEND, options), options.output)


def _write_frontier(boards: list["Board"], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.cli.main import complain
    from gaitbench.errors import InputError
    from gaitbench.files import save_figure
    from gaitbench.leaderboard import frontier
    from gaitbench.leaderboard.figures.frontier import frontier_figure

    _refuse_other_formats("--frontier", output_format, options)
    measured = frontier.frontier_boards(boards)
    if not measured:
        raise InputError(
            f"{options.folder}: no result of a frontier has its cost on the device. Run benchmark suite=frontier, and "
            f"then: python benchmarks/frontier.py {options.folder}"
        )
    for name in frontier.unmeasured(boards):
        complain(f"left out {name}: its cost on the device was not measured. Run benchmarks/frontier.py.")
    for name in frontier.of_no_family(measured):
        complain(f"{name} is in no contrast: its class states no family. Set family = 'reservoir' or 'network' in it.")
    if options.figure:
        save_figure(frontier_figure(measured), options.figure)
    text = _grids_as_text("Accuracy against cost", frontier.grids(measured), frontier.LEGEND, options)
    _write_or_print(text, options.output)


def _write_personal(boards: list["Board"], output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError, reading
    from gaitbench.files import save_figure
    from gaitbench.leaderboard import personal
    from gaitbench.leaderboard.figures.personal import personal_figure

    _refuse_other_formats("--personal", output_format, options)
    with reading(options.folder, "A result's personal scores are damaged. Run its fit again."):
        panels = personal.panels(boards)
    if not panels:
        raise InputError(f"{options.folder}: no result was adapted to its test people. Run benchmark suite=personal.")
    if options.figure:
        save_figure(personal_figure(panels), options.figure)
    text = _grids_as_text("Learning one wearer", personal.grids(panels), personal.LEGEND, options)
    _write_or_print(text, options.output)


def _refuse_other_formats(flag: str, output_format: str, options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError

    if output_format not in ("terminal", "md", "latex") or options.wandb:
        raise InputError(f"{flag} is written as terminal, md or latex. Without it, any format holds the same boards.")


def _grids_as_text(title: str, grids: list[tuple[str, "DataFrame"]], legend: str, options: argparse.Namespace) -> str:
    from gaitbench.leaderboard.formats import latex, markdown, terminal
    from gaitbench.leaderboard.selection import narrowed_grid

    chosen = _chosen_table([name for name, _ in grids], options)
    if chosen is not None:
        name, grid = grids[chosen]
        grids = [(name, narrowed_grid(grid, options.rows, options.columns))]
    output_format = _output_format(options)
    if output_format == "latex":
        return latex.grids_as_latex(grids, legend, options.label)
    if output_format == "md":
        return markdown.grids_as_markdown(title, grids, legend)
    return terminal.grids_as_terminal(grids, legend)


def _write_or_print(text: str, path: Path | None) -> None:
    from gaitbench.files import write_text

    if path:
        write_text(path, text)
    else:
        print(text, end="")
