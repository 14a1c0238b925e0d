"""The numbers in a board's rows."""

import json

import pytest

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import STORED


def test_a_format_1_result_has_its_cost_per_second():
    (board,), _ = collect(STORED)
    (row,) = rows(board)
    assert row["macs_per_second"] == 2666 * 200


@pytest.mark.slow
def test_a_models_f1_area_is_the_mean_over_its_seeds_and_events(runs):
    areas = []
    for name in ("a0", "a1"):
        scores = json.loads((runs / name / "result.json").read_text())["scores"]
        areas += [scores["HS"]["f1_area"], scores["TO"]["f1_area"]]
    boards, _ = collect(runs)
    strong, _ = rows(boards[0])
    assert strong["model"] == "esn"
    assert strong["seeds"] == 2
    assert strong["f1_area"] == pytest.approx(sum(areas) / 4)
    assert strong["f1_area_low"] < strong["f1_area"] < strong["f1_area_high"]


@pytest.mark.slow
def test_a_model_that_is_worse_on_all_seven_people_is_behind(runs):
    boards, _ = collect(runs)
    _, weak = rows(boards[0])
    assert weak["model"] == "esn model.ridge=1e15"
    assert weak["standing"] == "behind"
    assert weak["difference_high"] < 0
