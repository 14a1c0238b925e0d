"""What the web page opens with."""

import re
from dataclasses import replace

import pytest

from gaitbench.leaderboard.formats.html import boards_as_html
from tests.support.boards import PEOPLE, board, entrant, track_board

pytestmark = pytest.mark.usefixtures("without_figures")


def test_the_page_opens_with_unseen_real_people_and_links_to_their_tables():
    boards = [
        board(entrant("simulated", PEOPLE, data={"simulated": True})),
        board(entrant("seen", PEOPLE, data={"same_person": True})),
        board(entrant("ablated", PEOPLE), study="An ablation"),
        replace(board(entrant("<plain>", PEOPLE)), title="the main one"),
        board(entrant("daily", PEOPLE, config={"everyday": {"stresses": True}}), study="Who breaks where"),
    ]
    opening, rest = boards_as_html(boards, []).split("</section>", 1)
    links_and_leaders = re.findall(r'href="#(\w+)".*?<b>(.*?)</b>', opening, re.DOTALL)
    assert links_and_leaders == [("board4", "&lt;plain&gt;"), ("board5", "daily")]
    fourth_heading = rest.split('id="board4"')[1].split("</h2>")[0]
    assert "the main one" in fourth_heading


def test_the_contrasts_come_before_the_answers():
    page = boards_as_html([track_board([0.03] * 6)], [])
    before_answers = page.split('id="answers"')[0]
    assert "esn ahead" in before_answers
