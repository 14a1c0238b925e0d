"""The web page: what it opens with, and how its tables are named and found."""

import re
from dataclasses import replace
from html import unescape

import pytest

from gaitbench.experiment.config import options
from gaitbench.leaderboard.formats.html import boards_as_html
from gaitbench.leaderboard.names import MODEL_NAMES
from tests.support.boards import PEOPLE, TRACK, board, entrant, track_board

pytestmark = pytest.mark.usefixtures("without_figures")


def visible_text(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", "", page)).split())


def test_the_page_opens_with_unseen_real_people_and_links_to_their_tables():
    boards = [
        board(entrant("simulated", PEOPLE, data={"simulated": True})),
        board(entrant("seen", PEOPLE, data={"same_person": True})),
        board(entrant("ablated", PEOPLE), study="An ablation"),
        replace(board(entrant("<plain>", PEOPLE)), title="the main one"),
        board(entrant("daily", PEOPLE, config={"everyday": {"stresses": True}}), study="Who breaks where"),
    ]
    opening, rest = boards_as_html(boards, []).split("</section>", 1)
    assert re.findall(r"<b><span.*?>(.*?)</span>", opening) == ["&lt;plain&gt;", "daily"]
    assert re.findall(r'href="#(board\d+)"', opening) == ["board4", "board5"]
    fourth_heading = rest.split('id="board4"')[1].split("</h3>")[0]
    assert "the main one" in fourth_heading


def test_a_contrast_names_its_winner_in_words():
    page = boards_as_html([track_board([0.03] * 6)], [])
    assert "ESN, Chiasson-Poirier's ahead" in visible_text(page)


def test_a_models_overrides_are_put_into_words():
    text = visible_text(boards_as_html([board(entrant("ed_fnn model.net.hidden=32", PEOPLE))], []))
    assert "ED-FNN hidden units 32" in text
    assert "model.net" not in text


def test_every_table_can_be_chosen_by_its_site_and_kind():
    shank = board(entrant("a", PEOPLE, data={"site": "shank"}))
    waist = board(entrant("a", PEOPLE, data={"site": "waist"}, config=TRACK))
    page = boards_as_html([shank, waist], [])
    assert re.findall(r'data-site="(.*?)" data-kind="(.*?)"', page) == [("shank", "as published"), ("waist", "matched")]
    assert set(re.findall(r'<option value="([^"]+)">', page)) == {"shank", "waist", "as published", "matched"}


def test_every_link_has_its_target():
    page = boards_as_html([track_board([0.03] * 6)], [])
    assert set(re.findall(r'href="#(\w+)"', page)) <= set(re.findall(r' id="(\w+)"', page))


def test_every_built_in_model_has_a_readable_name_of_its_own():
    assert sorted(MODEL_NAMES) == sorted(options("model"))
    assert len(set(MODEL_NAMES.values())) == len(MODEL_NAMES)
