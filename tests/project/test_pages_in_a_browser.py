"""The three kinds of page in a real browser: their filters, Back, a phone and paper."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import gaitbench
from gaitbench.leaderboard.formats.html import boards_as_html
from tests.support.boards import PEOPLE, TRACK, board, entrant
from tests.support.browser import PHONE, chromium
from tests.support.commands import exit_status
from tests.support.stepping import NOON, analysed, sensor, steps

pytestmark = pytest.mark.slow
A4_WIDTH_PX = {"week.html": 700, "study/index.html": 700, "leaderboard.html": 1030}  # the last is printed sideways
FIGURE_TEXT_PX = 13.3


def mapped_board(site, config=None):
    """Two sets of channels, which make a map."""
    entrants = [
        entrant(f"esn data.channels=[{name}]", PEOPLE - gap, config=config, data={"site": site, "channels": [name]})
        for name, gap in (("acc_ap", 0), ("acc_v", 0.1))
    ]
    return replace(board(*entrants), title=f"lab, {site}, split=kfold")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    boards = [mapped_board("foot"), mapped_board("waist"), mapped_board("shank", TRACK)]
    (folder / "leaderboard.html").write_text(boards_as_html(boards, []), "utf-8")

    rows = [row for hour in (1, 13, 14) for row in steps(3600 * hour, [1] * 20)]
    week = analysed(sensor(rows, 40 * 3600, started=NOON), stride_speeds=lambda strides_s: np.ones(len(strides_s)))
    week.report(folder / "week.html")

    assert exit_status("example", folder / "cohort", "--site", "waist") == 0
    manifest = folder / "cohort/recordings.csv"
    manifest.write_text("".join(manifest.read_text().splitlines(keepends=True)[:5]))  # two people's two walks
    gaitbench.run_study(folder / "cohort", folder / "study")
    return folder


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def opened(browser, folder):
    """A function that opens a page. The test fails if one of the page's scripts does."""
    page = browser.new_page()
    errors = []
    page.on("pageerror", lambda error: errors.append(error))

    def open_page(name):
        page.goto((folder / name).as_uri())
        return page

    yield open_page
    page.close()
    assert errors == []


def hidden_px(page, selector):
    """The most that one of these parts must be scrolled sideways to be seen whole."""
    return max(page.eval_on_selector_all(selector, "parts => parts.map(part => part.scrollWidth - part.clientWidth)"))


def test_the_leaderboards_filters_choose_its_tables_and_its_maps(opened):
    page = opened("leaderboard.html")
    map_sites = page.locator(".map tbody th:visible")
    expect(map_sites).to_have_text(["foot", "waist", "shank"])
    page.select_option("#site", "waist")
    expect(page.locator(".board:visible h3")).to_contain_text(["waist"])
    expect(page.locator("#count")).to_have_text("1 of 3 shown")
    expect(map_sites).to_have_text(["waist"])
    page.select_option("#kind", "matched")
    expect(page.locator("#count")).to_have_text("0 of 3 shown")
    expect(page.locator("#maps")).to_be_hidden()


def test_a_link_reaches_a_table_that_is_filtered_out(opened):
    page = opened("leaderboard.html")
    page.select_option("#site", "waist")
    page.click("#answers a[href='#board3']")
    expect(page.locator("#board3")).to_be_in_viewport()


def test_the_leaderboard_is_still_filtered_after_back(opened):
    page = opened("leaderboard.html")
    page.select_option("#site", "waist")
    opened("week.html").go_back()
    expect(page.locator("#site")).to_have_value("waist")
    expect(page.locator(".board:visible")).to_have_count(1)


def test_a_heading_sorts_a_table(opened):
    page = opened("leaderboard.html")
    page.locator("#board1").get_by_role("button", name="F1 area").click()
    expect(page.locator("#board1 td.model")).to_contain_text(["acc_v", "acc_ap"])


def test_the_cohort_is_still_filtered_after_back_from_a_report(opened):
    page = opened("study/index.html")
    page.fill("#search", "sim02")
    page.get_by_role("link", name="open").first.click()
    expect(page.locator("body")).to_contain_text("sim02")
    page.go_back()
    expect(page.locator("#table tbody td:first-child")).to_have_text(["sim02", "sim02"])


def test_a_report_links_back_to_its_study(opened):
    page = opened("study/index.html")
    page.get_by_role("link", name="open").first.click()
    page.get_by_role("link", name="Back to the study").click()
    expect(page.locator("#shown")).to_have_text("4 of 4 shown")


def test_a_large_cohort_is_printed_whole(opened, folder):
    text = (folder / "study/index.html").read_text("utf-8")
    (folder / "study/few.html").write_text(text.replace("FIRST_ROWS = 50", "FIRST_ROWS = 1"), "utf-8")
    page = opened("study/few.html")
    expect(page.locator("#shown")).to_have_text("1 of 4 shown")
    assert page.pdf().startswith(b"%PDF")
    expect(page.locator("#shown")).to_have_text("4 of 4 shown")


@pytest.mark.parametrize("name", A4_WIDTH_PX)
def test_nothing_is_cut_off_on_paper(opened, name):
    page = opened(name)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_WIDTH_PX[name], "height": 1000})
    assert hidden_px(page, "html, .scroll") == 0


@pytest.mark.parametrize("name", A4_WIDTH_PX)
def test_a_page_fits_a_phone_and_its_figures_can_be_read(opened, name):
    page = opened(name)
    page.set_viewport_size(PHONE)
    page.reload()
    page.eval_on_selector_all("details", "folds => folds.forEach(fold => fold.open = true)")
    # A report is read whole. The other two have tables that scroll.
    assert hidden_px(page, "html, .scroll" if name == "week.html" else "html") == 0
    scales = page.eval_on_selector_all("img", "images => images.map(image => image.width / image.naturalWidth)")
    assert min(scales) * FIGURE_TEXT_PX > 9
