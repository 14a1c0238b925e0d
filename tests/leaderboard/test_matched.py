"""The page of the matched tracks."""

import pytest

from gaitbench.leaderboard import matched
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.comparisons import named_contrasts
from tests.support.boards import STORED, edited_result, write_track_result


@pytest.fixture
def equal_budgets(tmp_path):
    folder = tmp_path / "runs"
    folder.mkdir()
    write_track_result(folder, "esn")
    write_track_result(folder, "tcn")
    return folder


@pytest.fixture
def unequal_budgets(equal_budgets):
    for steps in (5, 9):
        write_track_result(equal_budgets, "tcn", [f"budget.max_steps={steps}"], budget={"max_steps": steps})
    return equal_budgets


def test_equal_budgets_make_a_contrast(cli, equal_budgets):
    _, out, _ = cli("leaderboard", equal_budgets, "--matched")
    assert "esn against tcn" in out


def test_equal_budgets_make_no_curves_to_draw(cli, equal_budgets):
    _, _, err = cli("leaderboard", equal_budgets, "--matched", "--figure", "curves.png")
    assert "no track varies" in err


def test_unequal_budgets_make_curves_and_no_contrast(cli, unequal_budgets, tmp_path):
    status, out, _ = cli("leaderboard", unequal_budgets, "--matched", "--figure", "curves.png")
    assert status == 0
    assert "esn against tcn" not in out
    assert (tmp_path / "curves.png").exists()


def test_a_smaller_budget_is_a_point_against_time_and_not_against_people(unequal_budgets):
    boards, _ = collect(unequal_budgets)
    (_, by_time), (_, by_people) = matched.grids(boards)
    assert by_time.shape == (2, 3)
    assert by_people.shape == (2, 1)


@pytest.mark.parametrize(
    ("overrides", "changes", "apart"),
    [
        (["budget=quick"], {"budget": {"name": "quick", "max_steps": 60}}, "budget=quick"),
        (["budget.max_steps=5"], {"budget": {"max_steps": 5}}, "budget.max_steps=5"),
        (["training.limit_people=1"], {"training": {"limit_people": 1}}, "training.limit_people=1"),
    ],
)
def test_one_odd_row_goes_to_a_table_of_its_own(equal_budgets, overrides, changes, apart):
    write_track_result(equal_budgets, "tcn", overrides, **changes)
    usual, odd = boards = collect(equal_budgets)[0]
    assert (usual.kind, [entrant.label for entrant in usual.entrants]) == ("matched", ["esn", "tcn"])
    assert f"live track, {apart}" in odd.title
    assert [contrast.board for contrast in named_contrasts(boards)] == [usual]


def test_a_row_whose_name_would_hide_its_budget_is_no_point_of_a_curve(unequal_budgets):
    write_track_result(unequal_budgets, "tcn", ["budget=quick"], budget={"name": "quick", "max_steps": 60})
    assert [len(board.entrants) for board in collect(unequal_budgets)[0]] == [4, 1]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("mine", {"matched": {"contrast": None}}),
        ("mine", {"matched": {"contrast": ["mine", "tcn"]}}),
        ("tcn", {"model": {"units": 7}}),
    ],
)
def test_a_later_row_leaves_the_contrast_as_it_was(equal_budgets, name, changes):
    write_track_result(equal_budgets, name, **changes)
    with edited_result(equal_budgets / f"{name}2") as result:
        result["finished"] = "2999"
    (contrast,) = named_contrasts(collect(equal_budgets)[0])
    assert [entrant.runs[0].name for entrant in contrast.entrants] == ["esn0", "tcn1"]


def test_results_of_no_track_are_refused(cli):
    _, _, err = cli("leaderboard", STORED, "--matched")
    assert "no result names a matched.track" in err
