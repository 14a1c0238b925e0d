"""The gait report's page."""

import pytest

from gaitbench.errors import InputError
from tests.support.stepping import three_days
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
