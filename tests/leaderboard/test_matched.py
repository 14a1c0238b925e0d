"""The page of the matched tracks."""

import pytest

from gaitbench.leaderboard import matched
from gaitbench.leaderboard.boards import collect
from tests.support.boards import STORED, write_track_result


@pytest.fixture
def equal_budgets(tmp_path):
    folder = tmp_path / "runs"
    folder.mkdir()
    write_track_result(folder, "esn")
    write_track_result(folder, "tcn")
    return folder


@pytest.fixture
def unequal_budgets(equal_budgets):
    write_track_result(equal_budgets, "tcn", ["budget.max_steps=5"], budget={"max_steps": 5})
    return equal_budgets


def test_equal_budgets_make_a_contrast(cli, equal_budgets):
    _, out, _ = cli("leaderboard", equal_budgets, "--matched")
    assert "esn − tcn" in out


def test_equal_budgets_make_no_curves_to_draw(cli, equal_budgets):
    _, _, err = cli("leaderboard", equal_budgets, "--matched", "--figure", "curves.png")
    assert "no track varies" in err


def test_unequal_budgets_make_curves_and_no_contrast(cli, unequal_budgets, tmp_path):
    status, out, _ = cli("leaderboard", unequal_budgets, "--matched", "--figure", "curves.png")
    assert status == 0
    assert "esn − tcn" not in out
    assert (tmp_path / "curves.png").exists()


def test_a_smaller_budget_is_a_point_against_time_and_not_against_people(unequal_budgets):
    boards, _ = collect(unequal_budgets)
    (_, by_time), (_, by_people) = matched.grids(boards)
    assert by_time.shape == (2, 2)
    assert by_people.shape == (2, 1)


def test_results_of_no_track_are_refused(cli):
    _, _, err = cli("leaderboard", STORED, "--matched")
    assert "no result names a matched.track" in err
