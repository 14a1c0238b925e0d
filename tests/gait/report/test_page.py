"""The gait report's page."""

import html
import json
import re

import numpy as np
import pytest

from gaitbench.errors import InputError
from tests.support.browser import needs_browser, page_after_scripts
from tests.support.stepping import NOON, analysed, sensor, steps, three_days
from tests.support.walks import ready, walk_of


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "week.html"
    three_days(name="<script>x</script>").report(path)
    return path


def test_days_are_shown_by_their_dates(report):
    assert "Wed 25 Mar" in report.read_text("utf-8")


def test_a_recordings_name_stays_text(report):
    assert "<script" not in report.read_text("utf-8")


def test_the_page_fetches_nothing(report):
    assert "://" not in report.read_text("utf-8")


def test_a_report_is_not_replaced_unasked(report):
    with pytest.raises(InputError, match="already exists"):
        three_days().report(report)


def test_a_waists_error_of_speed_is_said_to_hold_for_the_lower_back_alone(tmp_path):
    ready("waist").analyse(walk_of("simulated", seconds=15)).report(tmp_path / "walk.html")
    assert "lower back alone" in (tmp_path / "walk.html").read_text("utf-8")


MEASURE_THE_FRAME = """
const page = this.contentDocument;
const hidden = [page.documentElement, ...page.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth);
const scales = [...page.images].map(image => image.width / image.naturalWidth);
document.title = JSON.stringify([Math.max(...hidden), Math.min(...scales)]);
"""


@pytest.mark.slow
@needs_browser
@pytest.mark.parametrize(("width_px", "medium"), [(360, "screen"), (700, "print")])
def test_several_days_are_whole_and_legible_on_a_phone_and_on_a4(tmp_path, width_px, medium):
    rows = [row for hour in (1, 13, 14) for row in steps(3600 * hour, [1] * 20)]
    week = analysed(sensor(rows, 40 * 3600, started=NOON), stride_speeds=lambda strides_s: np.ones(len(strides_s)))
    week.report(tmp_path / "week.html")
    page = (tmp_path / "week.html").read_text("utf-8")
    if medium == "print":
        page = page.replace("screen and", "speech and").replace("@media print", "@media all")
    frame = f'<iframe width="{width_px}" height="9000" srcdoc="{html.escape(page)}" onload="{MEASURE_THE_FRAME}">'
    hidden_px, scale = json.loads(re.search("<title>(.*?)</title>", page_after_scripts(frame, tmp_path))[1])
    assert hidden_px == 0
    assert scale * 13.3 > 9  # the figures' text is 10 pt, which is 13.3 px
