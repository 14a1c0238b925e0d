"""Which results share a board, and which are left out."""

import pytest

from gaitbench.leaderboard.boards import collect
from tests.support.boards import STORED, edited_result, write_track_result


def test_a_format_1_result_is_as_published():
    (board,), _ = collect(STORED)
    assert board.kind == "as published"


@pytest.mark.parametrize(
    "change",
    [
        {"features": {"band_hz": [1, 5]}},
        {"target": {"distance": 0.1}},
        {"training": {"rotation_deg": 9}},
        {"tuning": {"values": [1, 2]}},
        {"model": {"refit": True}},
        {"matched": {"track": None}},
    ],
)
def test_a_result_that_differs_in_more_than_its_model_is_kept_off_a_matched_table(change, tmp_path):
    write_track_result(tmp_path, "esn")
    write_track_result(tmp_path, "tcn")
    write_track_result(tmp_path, "odd", **change)
    (matched, apart), _ = collect(tmp_path)
    assert matched.kind == "matched"
    assert [entrant.label for entrant in matched.entrants] == ["esn", "tcn"]
    assert len(apart.entrants) == 1


@pytest.mark.slow
def test_like_is_ranked_with_like(runs):
    (main_board, other_data), left_out = collect(runs)
    assert left_out == []
    assert len(other_data.entrants) == 1
    assert "SIMULATED" in main_board.title


@pytest.mark.slow
def test_an_entrant_with_no_sides_stands_only_on_the_sideless_boards(runs):
    with edited_result(runs / "weak") as result:
        result["data"]["sided"] = False
    boards, _ = collect(runs)
    sizes_by_view = {}
    for board in boards:
        if board.runs[0].name != "other":
            sizes_by_view[board.runs[0].view] = len(board.entrants)
    assert sizes_by_view == {"": 1, "raw": 2, "debiased": 2}


def assert_a1_is_left_out(runs, reason):
    boards, (line,) = collect(runs)
    assert line.startswith("a1: ")
    assert reason in line
    assert len(boards[0].entrants[0].runs) == 1


@pytest.mark.slow
def test_a_result_that_is_cut_short_is_named_and_never_averaged_in(runs):
    path = runs / "a1/result.json"
    path.write_text(path.read_text()[:500])
    assert_a1_is_left_out(runs, "cannot be read")


@pytest.mark.slow
def test_a_fit_with_no_result_is_named_as_unfinished(runs):
    (runs / "a1/result.json").unlink()
    assert_a1_is_left_out(runs, "unfinished")


def test_the_copy_of_a_detector_that_wandb_keeps_is_no_unfinished_fit(tmp_path):
    write_track_result(tmp_path, "esn")
    run_folder = tmp_path / "esn0/wandb/offline-run-20260101_120000-abcd1234"
    run_folder.mkdir(parents=True)
    (run_folder / "detector.safetensors").touch()
    _, left_out = collect(tmp_path)
    assert left_out == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda result: result["scores"]["HS"].update(f1=1.5), "disagree"),
        (lambda result: result["scores"]["HS"].update(mae_ms=float("nan")), "NaN"),
        (lambda result: result["cost"].pop("live"), "cannot be read"),
        (lambda result: result.update(format=9), "Upgrade"),
        (lambda result: result.update(code="older", finished="2000"), "other code"),
    ],
)
def test_a_bad_result_is_named_and_never_averaged_in(runs, damage, reason):
    with edited_result(runs / "a1") as result:
        damage(result)
    assert_a1_is_left_out(runs, reason)


@pytest.mark.slow
def test_the_older_run_of_a_repeated_seed_is_named_and_never_averaged_in(runs):
    with edited_result(runs / "a1") as result:
        result["config"]["seed"] = 0
        result["finished"] = "2000"
    assert_a1_is_left_out(runs, "repeats a0")
