"""What must hold in whichever format a leaderboard is written."""

import re
from functools import partial

import pytest

from gaitbench.leaderboard.formats.html import boards_as_html
from gaitbench.leaderboard.formats.latex import boards_as_latex
from gaitbench.leaderboard.formats.markdown import boards_as_markdown
from gaitbench.leaderboard.formats.terminal import boards_as_terminal
from tests.support.boards import PEOPLE, board, edited_result, entrant

WRITERS = {
    "terminal": boards_as_terminal,
    "md": partial(boards_as_markdown, left_out=[]),
    "latex": partial(boards_as_latex, left_out=[]),
    "html": partial(boards_as_html, left_out=[]),
}
EVERYDAY_PHRASES = ("(everyday)", "share data, augmentation and decoder")
AS_PUBLISHED_PHRASES = ("(as published)", "compares pipelines, not models")


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize("output_format", WRITERS)
@pytest.mark.parametrize(
    ("stresses", "present", "absent"),
    [(False, AS_PUBLISHED_PHRASES, EVERYDAY_PHRASES), (True, EVERYDAY_PHRASES, AS_PUBLISHED_PHRASES)],
)
def test_every_format_names_the_kind_of_board_and_says_what_it_means(output_format, stresses, present, absent):
    boards = [board(entrant("a", PEOPLE, config={"everyday": {"stresses": stresses}}))]
    text = " ".join(WRITERS[output_format](boards).split())
    for phrase in present:
        assert phrase in text
    for phrase in absent:
        assert phrase not in text
    assert "impulse" in text


def test_a_terminals_legend_defines_only_the_columns_that_it_shows():
    terms = re.findall(
        r"^([\w /]+): (?:This|It|'|Zone)", boards_as_terminal([board(entrant("a", PEOPLE))]), re.MULTILINE
    )
    assert terms == ["F1", "F1 area", "by person", "standing", "live", "trained", "fit s"]


@pytest.fixture
def awkward_runs(runs):
    """One model's name holds markup of every format."""
    with edited_result(runs / "weak") as result:
        result["config"]["model"]["name"] = r"=<script>x</script>|\input{y}[bold]$"
    return runs


@pytest.mark.slow
@pytest.mark.parametrize(
    ("output_format", "as_text"),
    [
        ("terminal", "[bold]"),
        ("md", r"&lt;/script&gt;\|\\input"),
        ("csv", ",'=<script>"),
        ("latex", r"\textbackslash{}input\{y\}"),
    ],
)
def test_users_text_stays_text(awkward_runs, cli, output_format, as_text):
    _, out, _ = cli("leaderboard", awkward_runs, "--format", output_format)
    assert as_text in out


@pytest.mark.slow
def test_the_web_page_runs_no_users_text_and_needs_no_network(awkward_runs, cli):
    _, page, _ = cli("leaderboard", awkward_runs, "--format", "html")
    assert "<script>x" not in page
    assert "://" not in page
