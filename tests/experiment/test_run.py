"""A whole run from the outside: what it prints, writes and logs, and that it can be repeated."""

import json

import numpy as np
import pandas as pd
import pytest
from safetensors.torch import load_file

import gaitbench
from gaitbench.datasets.example import signal_csv
from gaitbench.scoring.events import event_scores
from tests.support.commands import process
from tests.support.fits import SMALL, plan_for, result_in, same_weights, trained
from tests.support.paths import needs

pytestmark = pytest.mark.slow

SMALL_WITH_WANDB = [override for override in SMALL if not override.startswith("wandb")]
AWKWARD_NAME = "b (2), é"


@pytest.fixture(scope="module")
def working_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fit")


@pytest.fixture(scope="module")
def command(working_folder):
    """One `gaitbench fit`, run to its end in a fresh process."""
    return process("fit", "model=esn", "seed=0", *SMALL_WITH_WANDB, f"out={AWKWARD_NAME}", cwd=working_folder)


@pytest.fixture(scope="module")
def out(working_folder, command):
    """That fit's output folder."""
    assert command.returncode == 0, command.stderr
    return working_folder / AWKWARD_NAME


@pytest.fixture(scope="module")
def wandb_run(out):
    (folder,) = out.glob("wandb/offline-run-*")
    return folder


def wandb_table_rows(wandb_run, name):
    (path,) = wandb_run.glob(f"files/media/table/{name}_*")
    return json.loads(path.read_text())["data"]


def test_a_fit_prints_a_short_summary_that_says_its_data_is_simulated(command):
    assert command.stderr == ""
    assert command.returncode == 0
    assert "SIMULATED" in command.stdout
    assert len(command.stdout.splitlines()) < 20


def test_a_fit_prints_the_figure_that_ranks(command, out):
    scores = result_in(out)["scores"]
    area = (scores["HS"]["f1_area"] + scores["TO"]["f1_area"]) / 2
    assert f"F1 area {area:.3f}: the mean over HS and TO, which ranks the leaderboard" in command.stdout


def test_the_output_folder_holds_just_the_runs_files(out):
    names = {path.name for path in out.iterdir()}
    assert names == {
        "result.json",
        "matches.csv",
        "predicted.csv.xz",
        "detector.safetensors",
        "detections.png",
        "wandb",
    }


def test_another_process_gives_the_same_matches_and_weights(out, cli, tmp_path):
    assert cli("fit", "model=esn", "seed=0", *SMALL, "out=again").status == 0
    again = tmp_path / "again"
    assert (again / "matches.csv").read_text() == (out / "matches.csv").read_text()
    assert same_weights(load_file(again / "detector.safetensors"), load_file(out / "detector.safetensors"))


def test_the_match_table_has_its_columns_and_just_the_test_people(out):
    matches = pd.read_csv(out / "matches.csv")
    assert list(matches) == ["recording", "subject", "fold", "event", "side", "reference_s", "detected_s"]
    assert set(matches["subject"]) == set(result_in(out)["folds"][0]["test"])


@pytest.mark.parametrize("score", ["f1", "precision", "recall", "mae_ms", "f1_area", "n_reference"])
def test_the_scores_follow_from_the_match_table(out, score):
    from_matches = event_scores(pd.read_csv(out / "matches.csv"), ["HS"])["HS"]
    assert from_matches[score] == pytest.approx(result_in(out)["scores"]["HS"][score], abs=1e-3)


def test_the_detector_hits_heel_strikes(out):
    assert result_in(out)["scores"]["HS"]["n_hits"] > 20


def test_the_delay_is_within_the_look_ahead_plus_the_tolerance(out):
    cost = result_in(out)["cost"]
    assert cost["delay_ms"]["median"] > 0
    assert cost["delay_ms"]["median"] <= cost["delay_ms"]["p95"]
    assert cost["delay_ms"]["p95"] <= cost["look_ahead_ms"] + 65


def test_wandb_gets_the_curve_of_f1_against_tolerance(out, wandb_run):
    rows = wandb_table_rows(wandb_run, "tolerance")
    logged_f1 = [f1 for event, _tolerance_ms, f1, *_ in rows if event == "HS"]
    assert logged_f1 == result_in(out)["scores"]["HS"]["curve"]["f1"]


def test_wandb_gets_the_scores_of_every_subject(out, wandb_run):
    logged_subjects = {subject for subject, *_ in wandb_table_rows(wandb_run, "subjects")}
    assert logged_subjects == set(result_in(out)["subjects"])


def test_wandb_gets_the_figure(wandb_run):
    assert list(wandb_run.glob("files/media/images/detections*"))


@pytest.mark.parametrize("text", [b"test/HS/f1", b"spectral_radius", b"simulated"], ids=["score", "config", "caveat"])
def test_wandb_gets_the_scores_the_config_and_the_caveats(wandb_run, text):
    assert text in next(wandb_run.glob("*.wandb")).read_bytes()


def test_the_saved_detector_finds_the_events_of_one_trained_in_this_process(out, cli, tmp_path):
    walk = plan_for().folds[0].test[0]
    (tmp_path / "walk.csv").write_text(signal_csv(walk))
    assert cli("predict", out / "detector.safetensors", "walk.csv", "-o", "e.csv", "--side", walk.side).status == 0

    detector, _ = trained()
    expected = detector.predict(gaitbench.read(tmp_path / "walk.csv", side=walk.side))
    np.testing.assert_allclose(pd.read_csv(tmp_path / "e.csv")["time_s"], expected["time_s"])


def test_two_seeds_give_two_folders_and_runs_on_the_same_folds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = gaitbench.fit(*SMALL_WITH_WANDB, seed=0)
    second = gaitbench.fit(*SMALL_WITH_WANDB, seed=1)

    wandb_runs = {path.name for path in tmp_path.glob("outputs/*/wandb/offline-run-*")}
    assert len(wandb_runs) == 2
    assert first["config"]["out"] != second["config"]["out"]
    assert first["scores"] != second["scores"]
    assert first["folds"][0]["test"] == second["folds"][0]["test"]
    assert first["scores"]["HS"]["n_reference"] == second["scores"]["HS"]["n_reference"]


@needs("voisard2023")
def test_the_papers_esn_on_real_feet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = gaitbench.fit("data.site=foot", "wandb.mode=disabled", model="esn", data="voisard2023", split="kfold")
    assert result["scores"]["HS"]["f1"] >= 0.9
    assert result["scores"]["TO"]["f1"] >= 0.9
