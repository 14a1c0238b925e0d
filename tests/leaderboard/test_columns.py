"""How the numbers of a row are written."""

import pytest

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import PEOPLE, STORED, board, entrant


def leader_texts(ranked):
    return {title: column[0].text for title, column in cells(ranked, rows(ranked)).items()}


def test_a_format_1_result_shows_its_pipeline_and_its_cost_per_second():
    (stored,), _ = collect(STORED)
    texts = leader_texts(stored)
    assert texts["channels"] == "acc"
    assert texts["target"] == "impulse"
    assert texts["MACs/s"] == "0.533 M"


@pytest.mark.parametrize(("filters", "text"), [(0, "320 M, stateful 4.00 M"), (32, "320 M, stateful 160 M")])
def test_a_windowed_recurrent_network_also_shows_the_cost_of_one_step_a_sample(filters, text):
    net = {"_target_": "gaitbench.models.networks.arshad.Recurrent", "filters": filters}
    lstm = entrant("lstm", PEOPLE, config={"model": {"window": 80, "net": net}})
    lstm.cost.update(macs_per_sample=3_200_000, model_rate_hz=100)
    assert leader_texts(board(lstm))["MACs/s"] == text
