"""The leaderboard as a table of numbers, in a CSV file and in W&B."""

import io
import json

import pandas as pd
import pytest
import wandb

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.formats.csv import boards_as_csv, boards_as_frame
from tests.support.boards import PEOPLE, STORED, board, entrant


def test_a_row_of_the_csv_names_its_board_its_channels_and_its_cost():
    boards, _ = collect(STORED)
    (row,) = pd.read_csv(io.StringIO(boards_as_csv(boards))).to_dict("records")
    assert row["board"] == "synthetic, foot, split=holdout (SIMULATED)"
    assert row["kind"] == "as published"
    assert row["channels"] == "acc_ap acc_ml acc_v"
    assert row["macs_per_second"] == 533200


def test_wandb_takes_a_board_on_which_a_rule_has_no_costs():
    network = entrant("network", PEOPLE, look_ahead_ms=100)
    network.cost["budget"] = "standard"
    rule = entrant("rule", PEOPLE - 0.1)
    rule.cost["macs_per_sample"] = None
    table = wandb.Table(dataframe=boards_as_frame([board(network, rule)]))
    assert table.get_column("model") == ["network", "rule"]


@pytest.mark.slow
def test_the_first_wandb_table_has_the_models_of_the_first_board(runs, cli):
    status, _, _ = cli("leaderboard", runs, "--wandb", "-o", "board.csv")
    assert status == 0
    first_table_file = min(runs.glob("wandb/offline-run-*/files/media/table/leaderboard/*"))
    content = json.loads(first_table_file.read_text())
    logged = pd.DataFrame(content["data"], columns=content["columns"])
    assert logged["model"].tolist() == pd.read_csv("board.csv")["model"].tolist()[:2]
