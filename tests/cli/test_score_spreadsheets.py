"""`gaitbench score` on event files as spreadsheets save them."""

import json

import pytest


@pytest.fixture
def reference(tmp_path):
    (tmp_path / "a.csv").write_text("time_s,event,side\n1.25,HS,left\n2.5,TO,left\n")
    return "a.csv"


def test_the_score_command_reads_spreadsheet_files(cli, tmp_path, reference):
    (tmp_path / "b.csv").write_text("My walk\r\n\r\nSide;Event;Time (s)\r\nL;hs;1,26\r\nLeft;TO;2,5\r\n", "utf-16")
    status, out, _ = cli("score", reference, "b.csv", "--json")
    assert status == 0
    scores = json.loads(out)
    assert scores["HS"]["mae_ms"] == pytest.approx(10)
    assert scores["TO"]["f1"] == 1


def test_a_time_that_is_no_number_is_named_by_its_row(cli, tmp_path, reference):
    (tmp_path / "b.csv").write_text("time_s,event\n1,HS\nsoon,TO\n")
    status, _, err = cli("score", reference, "b.csv")
    assert status == 1
    assert err == "b.csv: row 3, column time_s: 'soon' is not a number. Correct it or leave it empty.\n"
