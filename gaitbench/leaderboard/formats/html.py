"""Leaderboards as one web page that needs no other file and no network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from gaitbench.leaderboard import columns, contrasts, ranking
from gaitbench.leaderboard.answers import answers
from gaitbench.leaderboard.boards import CURVES, Board, explain_kinds
from gaitbench.leaderboard.figures import comparisons
from gaitbench.leaderboard.figures.matched_curves import curves_figure
from gaitbench.leaderboard.figures.site_axes import site_axes_maps
from gaitbench.svg import image_source

# The figures below each board, by caption.
FIGURES = {
    "F1 against tolerance, for the first ten": comparisons.tolerance_curves,
    "Accuracy against cost": comparisons.accuracy_against_cost,
    "Spread over people": comparisons.subject_spread,
    "Bland-Altman plots of stance time, with bias and 95 % limits": comparisons.bland_altman,
}
# This separates the usual figures, of seven inches, from those of ten, which would be too small at half the page.
MAX_SHARED_ROW_WIDTH_IN = 8


class _Picture(NamedTuple):
    caption: str
    source: str
    needs_whole_row: bool


def boards_as_html(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    """Return the page: the contrasts, the short answers, each board with its figures, and what was `left_out`."""
    sections = [_section(board, is_only_board=len(boards) == 1) for board in boards]
    maps = [_picture(caption, figure) for caption, figure in site_axes_maps(boards)]
    curves = []
    if figure := curves_figure(boards):
        curves.append(_picture("Matched models, by fit time and training people", figure))

    templates = Environment(
        loader=PackageLoader("gaitbench.leaderboard"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return templates.get_template("leaderboard.html").render(
        answers=answers(boards),
        contrasts=_contrast_rows(boards),
        contrasts_legend=contrasts.LEGEND,
        curves=curves,
        kinds=explain_kinds(boards),
        legend=columns.LEGEND,
        sections=sections,
        word_columns=columns.WORD_COLUMNS,
        maps=maps,
        left_out=left_out,
    )


def _section(board: Board, *, is_only_board: bool) -> dict[str, Any]:
    """Return what the template needs to show one board."""
    cells = columns.cells(board, ranking.rows(board))
    # One entrant has nothing to be compared with, and curves have a figure of their own.
    is_worth_drawing = len(board.entrants) > 1 and board.kind != CURVES
    pictures = []
    if board.events and (is_worth_drawing or is_only_board):
        for caption, draw in FIGURES.items():
            if figure := draw(board):
                pictures.append(_picture(caption, figure))
    return {
        "board": board,
        "titles": list(cells),
        "rows": list(zip(*cells.values(), strict=True)),
        "standings": [cell.text for cell in cells["standing"]],
        "figures": pictures,
    }


def _contrast_rows(boards: Sequence[Board]) -> list[tuple[int, str, dict[str, str]]]:
    """Return, for each contrast, its board's number on the page, the title of its track, and its texts."""
    # Boards hold lists and arrays, so they cannot be keys themselves.
    numbers = {id(board): number for number, board in enumerate(boards, start=1)}
    return [
        (numbers[id(contrast.board)], contrasts.track_title(contrast.board), contrast.texts)
        for contrast in contrasts.contrasts(boards)
    ]


def _picture(caption: str, figure: Figure) -> _Picture:
    return _Picture(caption, image_source(figure), needs_whole_row=figure.get_figwidth() > MAX_SHARED_ROW_WIDTH_IN)
