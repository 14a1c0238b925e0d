"""The leaderboard as one page that needs no other file and no network."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from gaitbench.leaderboard import board_figures, matched
from gaitbench.leaderboard.answers import answers
from gaitbench.leaderboard.boards import CURVES, Board
from gaitbench.leaderboard.contrasts import LEGEND as CONTRASTS_LEGEND
from gaitbench.leaderboard.contrasts import contrasts, place
from gaitbench.leaderboard.ranking import LEGEND, cells, kinds, rows
from gaitbench.leaderboard.tables import WORDS
from gaitbench.svg import image_source

FIGURES = {
    "F1 against tolerance, for the first ten": board_figures.tolerance_curves,
    "Accuracy against cost": board_figures.accuracy_against_cost,
    "Spread over people": board_figures.subject_spread,
    "Bland-Altman plots of stance time, with bias and 95 % limits": board_figures.bland_altman,
}


def html(boards: Sequence[Board], left_out: Sequence[str]) -> str:
    sections = []
    for board in boards:
        columns = cells(board, rows(board))
        # One entrant has nothing to be compared with, unless it is all there is.
        drawn = FIGURES if (len(board.entrants) > 1 and board.kind != CURVES) or len(boards) == 1 else {}
        figures = [_picture(title, figure) for title, draw in drawn.items() if (figure := draw(board))]
        sections.append(
            {
                "board": board,
                "titles": list(columns),
                "rows": list(zip(*columns.values(), strict=True)),
                "standings": [text for text, _ in columns["standing"]],
                "figures": figures,
            }
        )
    maps = [_picture(title, figure) for title, figure in board_figures.site_axes_maps(boards)]
    curves, numbers = matched.figure(boards), {id(board): number for number, board in enumerate(boards, 1)}
    templates = Environment(
        loader=PackageLoader("gaitbench.leaderboard"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return templates.get_template("leaderboard.html").render(
        answers=answers(boards),
        contrasts=[(numbers[id(own.board)], place(own.board), own.texts) for own in contrasts(boards)],
        contrasts_legend=CONTRASTS_LEGEND,
        curves=[_picture("Matched models, by fit time and training people", curves)] if curves else [],
        kinds=kinds(boards),
        legend=LEGEND,
        sections=sections,
        words=WORDS,
        maps=maps,
        left_out=left_out,
    )


def _picture(title: str, figure: Figure) -> tuple[str, str, bool]:
    """The title, the image, and whether it is too wide to share a row."""
    return title, image_source(figure), figure.get_figwidth() > 8
