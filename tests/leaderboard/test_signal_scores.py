"""Boards of models that predict a signal, and what a new kind of signal gets from its entry in the table alone."""

import pytest

from gaitbench.cli.terminal import print_scores
from gaitbench.leaderboard import matched
from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.comparisons import named_contrasts
from gaitbench.leaderboard.formats.csv import boards_as_frame
from gaitbench.leaderboard.ranking import rows
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS, BoardColumn, BoardValue, Measure, SignalKind
from tests.support.boards import track_board

SWAY_MAE = Measure("mae", "MAE", ".2f")
SWAY = SignalKind(
    key="sway",
    titles={"sway": "Sway"},
    measures=(SWAY_MAE,),
    headline=SWAY_MAE,
    higher_is_better=False,
    replaces_f1_area=True,
    columns=(BoardColumn(title="sway MAE", values=(BoardValue("sway", "mae"),), spec=".2f", in_brief=True),),
)


def signal_track(key, measure, scores_by_model):
    """A track whose models have the given score for each person, and 0.5 over all people."""
    board = track_board([0.0] * len(scores_by_model["esn"]))
    for entrant in board.entrants:
        (run,) = entrant.runs
        run.scores[key] = {measure: 0.5}
        for person, score in zip(run.subjects, scores_by_model[entrant.label], strict=True):
            run.subjects[person] = {key: {measure: score}}
    return board


def test_a_track_of_force_is_contrasted_by_each_persons_r2():
    board = signal_track("force", "r2", {"best": [0.1] * 3, "esn": [0.9, 0.8, 0.7], "tcn": [0.95] * 3})
    (contrast,) = named_contrasts([board])
    assert contrast.texts["scores"] == "R² 0.800, 0.950"
    assert contrast.verdict == "untested"


@pytest.fixture
def sway_track(monkeypatch):
    """A track of a made-up signal, which is scored by an error. The last of its seven people has no score for `esn`."""
    monkeypatch.setitem(SIGNAL_KINDS, "sway", SWAY)
    return signal_track("sway", "mae", {"best": [0.3] * 7, "esn": [0.1] * 6 + [None], "tcn": [0.2] * 7})


def test_a_new_kind_has_a_column_only_where_it_was_scored(sway_track):
    events_only = track_board([0.0] * 3)
    assert cells(sway_track, rows(sway_track))["sway MAE"][0].text == "0.50"
    assert "sway MAE" not in cells(events_only, rows(events_only))


def test_a_new_kind_has_a_column_in_the_csv(sway_track):
    assert boards_as_frame([sway_track])["sway_mae"][0] == 0.5


def test_the_smaller_error_is_ahead_and_a_missing_error_is_not_taken_for_zero(sway_track):
    (contrast,) = named_contrasts([sway_track])
    assert contrast.verdict == "esn ahead"
    assert contrast.texts["scores"] == "MAE 0.10, 0.20"
    assert contrast.texts["people"] == "6"


def test_a_tracks_table_starts_with_the_smallest_error(sway_track):
    _, (_, table) = matched.grids([sway_track])
    assert list(table.index) == ["esn", "tcn", "best"]
    assert list(table["MAE"]) == ["0.10", "0.20", "0.30"]


def test_a_new_kind_has_a_line_in_the_terminal(sway_track, capsys):
    print_scores(sway_track.runs[0].scores)
    assert "Sway: MAE 0.50" in capsys.readouterr().out
