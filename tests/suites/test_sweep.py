"""Running a sweep with no server."""

import os

import pytest

from gaitbench.suites import sweep as sweep_module
from tests.support.commands import run_in
from tests.support.fits import SMALL, result_in
from tests.support.suites import ESN_SWEEP, write_sweep

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def sweep_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("sweep")


@pytest.fixture(scope="module")
def commands(sweep_folder):
    """A sweep of two trials, and then the same sweep resumed to three."""
    sweep = ("sweep", "configs/sweep/esn.yaml", *SMALL, "data.condition=fast", "--out", "s")
    first = run_in(sweep_folder, *sweep, "--count", 2)
    resumed = run_in(sweep_folder, *sweep, "--count", 3)
    return first, resumed


@pytest.fixture(scope="module")
def trial_folders(sweep_folder, commands):
    return sorted(path.parent for path in sweep_folder.glob("s/*/trial-*/result.json"))


def test_a_resumed_sweep_keeps_its_finished_trials(commands, trial_folders):
    first, resumed = commands
    assert resumed.status == 0
    assert resumed.out.splitlines()[:2] == first.out.splitlines()[:2]
    assert len(trial_folders) == 3


def test_no_trial_scores_the_test_people(trial_folders):
    assert [result_in(folder)["scores"] for folder in trial_folders] == [{}, {}, {}]


def test_the_last_line_is_the_command_of_the_best_trial(commands, trial_folders):
    _, resumed = commands
    results = [result_in(folder) for folder in trial_folders]
    best = max(results, key=lambda result: result["validation"]["f1_area"])
    assert f"model.leak={best['config']['model']['leak']}" in resumed.out.splitlines()[-1]


def test_a_trial_reruns_from_its_saved_config(trial_folders, cli, tmp_path):
    trial = trial_folders[1]
    assert cli("fit", "--from", trial / "result.json", "out=again").status == 0
    assert result_in(tmp_path / "again")["validation"] == result_in(trial)["validation"]


def test_a_crashed_trial_is_recorded_and_the_rest_go_on(cli, tmp_path):
    write_sweep(tmp_path, method="grid", parameters={"model.units": {"values": [0, 20]}})
    status, out, _ = cli("sweep", "s.yaml", *SMALL)
    assert status == 1
    assert "trial 0: failed" in out
    assert out.split()[-1] == "model.units=20"
    assert len(list(tmp_path.glob("outputs/*/*/trial-000.failed.json"))) == 1


def test_run_cap_count_and_target_each_end_a_sweep_with_no_symbolic_link(cli, tmp_path, monkeypatch):
    def score_without_training(plan, *arguments, **keywords):
        return {"validation": {"f1_area": plan.config["model"]["units"] / 100}}

    def refuse_as_windows_does(*arguments):
        raise PermissionError(1314, "A required privilege is not held by the client")

    monkeypatch.setattr(sweep_module, "run_plan", score_without_training)
    monkeypatch.setattr(os, "symlink", refuse_as_windows_does)

    def resume_grid(count, **changes):
        parameters = {"model.units": {"min": 10, "max": 100, "q": 10}}
        path = write_sweep(tmp_path, method="grid", parameters=parameters, **changes)
        status, out, _ = cli("sweep", path, *SMALL, "--count", count)
        assert status == 0
        return out

    out = resume_grid(5, run_cap=2)
    assert out.count("trial ") == 2
    assert "run_cap of 2" in out

    out = resume_grid(3)
    assert out.count("trial ") == 3
    assert "3 of the grid's 9 points" in out

    out = resume_grid(9, metric=ESN_SWEEP["metric"] | {"target": 0.4})
    assert out.count("trial ") == 4
    assert "target of 0.4" in out
