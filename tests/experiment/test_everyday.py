"""Runs that also score outside datasets and stresses."""

import json
from dataclasses import replace

import pytest

from gaitbench.experiment import plan as planning
from tests.support.everyday_models import TINY_RESERVOIR
from tests.support.fits import SMALL

# The healthy people are in the folds, which leaves the asymmetric ones outside.
HEALTHY_INSIDE = ("data.group=healthy", "everyday.outside=synthetic")


def change_loaded_recordings(monkeypatch, change):
    load_dataset = planning.load_dataset
    monkeypatch.setattr(planning, "load_dataset", lambda data: [change(recording) for recording in load_dataset(data)])


def fit(cli, folder, *overrides):
    status, _, err = cli("fit", *SMALL, *overrides, f"out={folder}")
    assert status == 0, err
    return json.loads((folder / "result.json").read_text())


def rows_by_name(result):
    return {row["name"]: row for row in result["conditions"]}


def spoil_if_asymmetric(recording):
    return replace(recording, signals=recording.signals * 1000) if recording.group == "asymmetric" else recording


@pytest.mark.slow
def test_outside_people_are_scored_but_change_nothing_and_the_table_shows_them(cli, tmp_path, monkeypatch):
    overrides = ("model=esn_daily_live", *TINY_RESERVOIR, *HEALTHY_INSIDE, "everyday.stresses=true")
    honest = fit(cli, tmp_path / "runs/honest", *overrides)
    rows = rows_by_name(honest)
    assert rows["healthy"]["outside"] is False
    assert rows["healthy"]["HS"]["f1"] == honest["scores"]["HS"]["f1"]
    assert rows["healthy"]["HS"]["f1"] > 0.5
    assert rows["asymmetric"]["outside"] is True
    assert rows["asymmetric"]["people"] == 1

    change_loaded_recordings(monkeypatch, spoil_if_asymmetric)
    spoiled = fit(cli, tmp_path / "spoiled", *overrides)
    assert spoiled["scores"] == honest["scores"]
    assert spoiled["validation"] == honest["validation"]
    assert rows_by_name(spoiled)["asymmetric"] != rows["asymmetric"]

    status, out, _ = cli("leaderboard", "runs", "--everyday", "--figure", "breaks.png")
    assert status == 0
    assert "outside: synthetic, asymmetric (1)" in out
    assert "stress: half speed" in out
    under_noise = rows["noise"]["HS"]
    assert f"{under_noise['f1']:.2f} / {under_noise['f1_wide']:.2f}" in out


@pytest.mark.slow
def test_people_who_are_in_the_folds_cannot_be_outside(cli):
    _, _, err = cli("fit", *SMALL, "everyday.outside=synthetic")
    assert "in the folds already" in err


@pytest.mark.slow
def test_outside_rest_stays_apart_and_counts_once_however_many_folds(cli, tmp_path, monkeypatch):
    change_loaded_recordings(monkeypatch, lambda recording: replace(recording, rest={"x": [0, 6]}))
    data = ("data.people=6", "data.condition=fast", *HEALTHY_INSIDE)
    result = fit(cli, tmp_path / "run", *data, "model=tkeo", "split=kfold", "split.k=2")
    rows = [row for row in result["conditions"] if row["name"] == "x"]
    assert [row["outside"] for row in rows] == [False, True]
    assert [row["people"] for row in rows] == [4, 2]
    assert [row["minutes"] for row in rows] == [0.8, 0.8]


@pytest.mark.slow
def test_the_bias_that_is_learned_inside_is_also_tried_outside(cli, tmp_path):
    # This rule is 85 ms early on everyone that is simulated.
    result = fit(cli, tmp_path / "run", "model=mobgap_ionescu", "data.site=waist", *HEALTHY_INSIDE)
    (debiased,) = result["sideless"]["debiased_outside"]
    assert debiased["name"] == "asymmetric"
    assert debiased["HS"]["f1_any_side"] > rows_by_name(result)["asymmetric"]["HS"]["f1_any_side"] + 0.3
