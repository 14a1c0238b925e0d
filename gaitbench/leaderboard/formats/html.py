"""Leaderboards as one web page that needs no other file and no network."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from gaitbench.leaderboard import columns, comparisons, frontier, labs_page, ranking
from gaitbench.leaderboard.answers import NEARLY_AS_GOOD, answers
from gaitbench.leaderboard.boards import CURVES, Board, kinds_among, track_title
from gaitbench.leaderboard.columns import DEFINITIONS
from gaitbench.leaderboard.figures import cost, one_board
from gaitbench.leaderboard.figures.answers import answer_figure
from gaitbench.leaderboard.figures.forest import forest_panels
from gaitbench.leaderboard.figures.frontier import frontier_figure
from gaitbench.leaderboard.figures.matched_curves import curves_figure
from gaitbench.leaderboard.labs import pooled_tracks
from gaitbench.leaderboard.labs_answer import answer
from gaitbench.leaderboard.names import name_of, readable_heading
from gaitbench.leaderboard.site_axes import site_axes_maps
from gaitbench.pages import html_template, image_source

# The figures below each board, by caption.
FIGURES = {
    "F1 against tolerance, for the first ten": one_board.tolerance_curves,
    "Accuracy against cost": cost.accuracy_against_cost,
    "Spread over people": one_board.subject_spread,
    "Bland-Altman plots of stance time, with bias and 95 % limits": one_board.bland_altman,
}
# This separates the usual figures, of seven inches, from those of ten, which would be too small at half the page.
MAX_SHARED_ROW_WIDTH_IN = 8
# A figure is shrunk no further than this, at which its small text has 9 px. A narrower screen scrolls it.
LEAST_PX_AN_INCH = 78


class _Picture(NamedTuple):
    caption: str
    source: str
    needs_whole_row: bool
    least_width_px: int


def boards_as_html(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    """Return the page: the short answers, the contrasts, each board with its figures, and what was `left_out`."""
    tracks = pooled_tracks(boards)
    grids = labs_page.grids(tracks)
    boards = [board for board in boards if not board.is_pooled]
    # Where several labs' real people give a site's advice, one lab's would only confuse it.
    real = [track for track in labs_page.advising(tracks) if not track.result["data"]["simulated"]]
    advised = {place.site for track in real for place in track.boards}
    found = [(number, board, rows) for number, board, rows in answers(boards) if board.data["site"] not in advised]
    filters: dict[str, Any] = {"name_of": name_of, "readable_heading": readable_heading}
    return html_template("gaitbench.leaderboard", "leaderboard.html", filters).render(
        answer=answer(tracks),
        forests=[_picture(f"Forest plot: {title}", figure) for title, figure in forest_panels(tracks).items()],
        best_at_sites=dict(grids).get(labs_page.SITES_TITLE),
        labs=[(title, grid) for title, grid in grids if title != labs_page.SITES_TITLE],
        labs_legend=labs_page.LEGEND,
        answers=found,
        answer_figures=[_picture(f"The best models on {board.title}", answer_figure(board)) for _, board, _ in found],
        nearly_as_good=NEARLY_AS_GOOD,
        definitions=DEFINITIONS,
        kinds=kinds_among(boards),
        contrasts=_numbered_contrasts(boards),
        contrasts_legend=comparisons.LEGEND,
        overviews=_overviews(boards),
        sites=sorted({board.data["site"] for board in boards}),
        sections=[_section(board, is_only_board=len(boards) == 1) for board in boards],
        word_columns=columns.WORD_COLUMNS,
        maps=site_axes_maps(boards),
        left_out=left_out,
    )


def _overviews(boards: Sequence[Board]) -> list[_Picture]:
    """The figures that set the families against each other, as far as these boards allow."""
    pictures = []
    if measured := frontier.frontier_boards(boards):
        pictures.append(_picture("Accuracy against cost on a microcontroller", frontier_figure(measured)))
    if figure := curves_figure(boards):
        pictures.append(_picture("Accuracy against the time to fit, and against the people learned from", figure))
    return pictures


def _section(board: Board, *, is_only_board: bool) -> dict[str, Any]:
    """Return what the template needs to show one board."""
    rows = ranking.rows(board)
    cells = columns.cells(board, rows)
    # One entrant has nothing to be compared with, and curves have a figure of their own.
    is_worth_drawing = len(board.entrants) > 1 and board.kind != CURVES
    pictures = []
    if board.events and (is_worth_drawing or is_only_board):
        for caption, draw in FIGURES.items():
            if figure := draw(board):
                pictures.append(_picture(caption, figure))
    return {
        "board": board,
        "cells": cells,
        "main_titles": list(columns.cells(board, rows, brief=True)),
        "rows": rows,
        "figures": pictures,
    }


def _numbered_contrasts(boards: Sequence[Board]) -> list[tuple[int, str, comparisons.Comparison]]:
    """Return each contrast, after its board's number on the page and the title of its track."""
    # Boards hold lists and arrays, so they cannot be keys themselves.
    numbers = {id(board): number for number, board in enumerate(boards, start=1)}
    return [
        (numbers[id(contrast.board)], track_title(contrast.board), contrast)
        for contrast in comparisons.named_contrasts(boards)
    ]


def _picture(caption: str, figure: Figure) -> _Picture:
    width_in = figure.get_figwidth()
    return _Picture(
        caption, image_source(figure), width_in > MAX_SHARED_ROW_WIDTH_IN, round(LEAST_PX_AN_INCH * width_in)
    )
