"""Events that were predicted elsewhere become a marked row, and a fit's kept events can be scored again."""

import io
import json
import shutil

import pandas as pd
import pytest

import gaitbench
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.formats import html
from tests.support.boards import edited_result
from tests.support.commands import run_in
from tests.support.fits import result_in

pytestmark = pytest.mark.slow

DATA = ("data=synthetic", "data.site=waist", "data.people=4", "data.duration_s=8", "data.condition=slow")
FIT = ("model=ridge", "model.reach_s=0.2", "data.mounting_deg=0", "wandb.mode=disabled")
SPLIT = ("split=kfold", "split.k=2")
ENTER = ("enter", "events.csv", "--name", "mine", "--like", "runs/fit/result.json", "out=runs/mine")


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    assert run_in(folder, "fit", *DATA, *SPLIT, *FIT, "out=runs/fit").status == 0
    return folder / "runs"


@pytest.fixture
def runs(fitted, tmp_path):
    return shutil.copytree(fitted, tmp_path / "runs")


def true_events(late_s=0.0, site="waist"):
    tables = [
        pd.DataFrame({"recording": walk.name, "time_s": times_s + late_s, "event": event, "side": side})
        for walk in gaitbench.load("synthetic", site=site, people=4, duration_s=8, condition="slow")
        for (event, side), times_s in walk.events.items()
        if event in ("HS", "TO")
    ]
    return pd.concat(tables, ignore_index=True)


def test_entered_events_stand_beside_a_fit_and_are_marked_everywhere(cli, runs, monkeypatch):
    true_events(late_s=0.025).to_csv("events.csv", index=False)
    assert cli(*ENTER).status == 0

    (board,), left_out = collect(runs)
    assert left_out == []
    # Events that are 25 ms late are hits at eight of the ten tolerances.
    assert {entrant.label: entrant.area for entrant in board.entrants}["mine (external)"] == pytest.approx(
        0.8, abs=0.02
    )
    table = pd.read_csv(io.StringIO(cli("leaderboard", "runs", "--format", "csv").out)).set_index("external")
    assert table.loc[True, ["live", "fit_cpu_s", "trained_parameters", "macs_per_sample"]].isna().all()
    assert table.loc[False, "model"] == "ridge model.reach_s=0.2"
    monkeypatch.setattr(html, "FIGURES", {"cost": html.cost.accuracy_against_cost})
    for form in ("terminal", "md", "latex", "html"):
        text = cli("leaderboard", "runs", "--format", form).out
        assert "(external)" in text
        assert "predicted elsewhere" in text
    assert "| mine (external) | – |" in cli("leaderboard", "runs", "--columns", "live", "--format", "md").out


def test_a_fits_kept_events_give_its_own_scores(cli, runs):
    shutil.copy(runs / "fit/predicted.csv.xz", "events.csv")
    assert cli(*ENTER).status == 0
    assert result_in(runs / "fit")["scores"]["HS"]["n_hits"] > 10
    for key in ("subjects", "conditions"):
        assert result_in(runs / "mine")[key] == result_in(runs / "fit")[key]


def test_rescoring_takes_another_tolerance_and_finds_a_result_that_does_not_follow_from_its_events(cli, runs):
    stated = result_in(runs / "fit")["scores"]["TO"]
    status, out, err = cli("rescore", "runs", "--tolerance-ms", "20", "--json")
    assert (status, err) == (0, "")
    assert json.loads(out)["fit"]["TO"]["f1"] == pytest.approx(stated["curve"]["f1"][1], abs=0.02)
    assert stated["curve"]["f1"][1] < stated["f1"] - 0.05

    with edited_result(runs / "fit") as result:
        result["subjects"]["sim01"]["HS"]["counts"][2] += 1
    status, _, err = cli("rescore", "runs")
    assert status == 1
    assert "does not follow from its events" in err


def test_no_class_is_imported_from_a_result(cli, runs):
    with edited_result(runs / "fit") as result:
        for group in ("data", "split", "model", "target"):
            result["config"][group]["_target_"] = "no_such_module.load"
    assert cli("rescore", "runs").status == 0


def test_recordings_that_are_left_out_count_as_missed(cli, runs):
    events = true_events()
    events[events["recording"] != "sim01_slow"].to_csv("events.csv", index=False)
    assert "1 test recording(s), such as sim01_slow, have no event" in cli(*ENTER).err
    mine, fit = (result_in(runs / name)["scores"]["HS"] for name in ("mine", "fit"))
    assert mine["n_reference"] == fit["n_reference"]
    assert mine["precision"] == 1 > mine["recall"]


def test_heel_strikes_with_no_side_join_the_sideless_table(cli, runs):
    true_events().query("event == 'HS'").drop(columns="side").to_csv("events.csv", index=False)
    assert cli(*ENTER).status == 0
    (board,) = [board for board in collect(runs)[0] if len(board.entrants) == 2]
    assert board.is_sideless
    assert (board.entrants[0].label, board.entrants[0].area) == ("mine (external)", 1)


def test_a_limbs_events_need_no_side(cli, tmp_path):
    true_events(site="shank").drop(columns="side").to_csv("events.csv", index=False)
    assert cli("enter", "events.csv", "--name", "mine", *DATA, "data.site=shank", "out=mine").status == 0
    assert result_in(tmp_path / "mine")["scores"]["TO"]["f1_area"] == 1


@pytest.mark.parametrize(
    ("spoil", "more", "message"),
    [
        (lambda events: events.drop(columns="recording"), (), "has no recording column"),
        (lambda events: events.replace("sim02_slow", "S2"), (), "such as 'S2'"),
        (lambda events: events.assign(time_s=100 * events["time_s"]), (), "Give time_s in seconds"),
        (lambda events: events.replace("left", ""), (), "events with no side"),
        (lambda events: events, ("matched.track=live",), "has no bearing"),
        (lambda events: events, ("out=runs/fit", "overwrite=true"), "is also an input"),
        (lambda events: events, ("--name", "a b"), "with no spaces"),
    ],
)
def test_a_bad_entry_gets_one_line_and_changes_nothing(cli, runs, spoil, more, message):
    spoil(true_events()).to_csv("events.csv", index=False)
    before = {path: path.read_bytes() for path in runs.glob("*/*")}
    status, _, err = cli(*ENTER, *more)
    assert (status, err.count("\n")) == (1, 1)
    assert message in err
    assert {path: path.read_bytes() for path in runs.glob("*/*")} == before


def test_an_entry_replaces_no_fit_and_is_not_fitted_again(cli, runs):
    true_events().to_csv("events.csv", index=False)
    assert "holds a fit" in cli(*ENTER[:4], *DATA, "out=runs/fit", "overwrite=true").err
    assert cli(*ENTER).status == 0
    assert "pass overwrite=true" in cli(*ENTER).err
    assert "has no model to fit" in cli("fit", "--from", "runs/mine/result.json").err
