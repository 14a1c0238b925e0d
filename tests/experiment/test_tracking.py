"""A fit's W&B run, read back from its offline log."""

import json
import shlex
import shutil
import subprocess
import time
from glob import glob
from pathlib import Path

import numpy as np
import psutil
import pytest
import wandb
import yaml
from click.testing import CliRunner

from gaitbench.experiment import run as run_module
from gaitbench.experiment import tracking
from gaitbench.experiment.config import options
from tests.support.commands import COMMAND, run_in
from tests.support.fits import result_in
from tests.support.paths import ROOT
from tests.support.wandb_logs import curve, exit_code, history, records

pytestmark = pytest.mark.slow

LITTLE_DATA = ("data.people=4", "data.duration_s=8", "data.condition=fast", "threads=1")
# The quick budget is 60 steps, with a validation check every 20.
NETWORK = ("model=mlp", "model.net.hidden=12", "model.window=20", "model.batch_size=16", "budget=quick")
CURVES = ("train_loss", "learning_rate", "validation_loss", "validation/excerpt_f1_area")
OUT = "runs/José [1], a=b"


def crash(*arguments):
    raise ZeroDivisionError("a planted bug")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The folder from which the shared fit is run."""
    return tmp_path_factory.mktemp("cluster")


@pytest.fixture(scope="module")
def command(cluster):
    """A network's fit in two folds."""
    return run_in(cluster, "fit", *LITTLE_DATA, *NETWORK, "split=kfold", "split.k=2", f"out={OUT}")


@pytest.fixture(scope="module")
def laptop(cluster, command, tmp_path_factory):
    """Another folder, to which that fit's files have been moved, as they would be to upload them."""
    exit_code(cluster)  # wait until the log is complete
    folder = tmp_path_factory.mktemp("laptop")
    shutil.move(cluster / "runs", folder)
    return folder


@pytest.fixture(scope="module")
def result(laptop):
    return result_in(laptop / OUT)


def test_a_finished_fit_is_a_finished_run(command, laptop):
    assert command.err == ""
    assert command.status == 0
    assert exit_code(laptop) == 0


@pytest.mark.parametrize("fold", [0, 1])
def test_each_fold_has_its_curves(laptop, result, fold):
    losses = dict(zip((20, 40, 60), result["folds"][fold]["validation_losses"], strict=True))
    assert curve(laptop, f"validation_loss/fold{fold}") == pytest.approx(losses, abs=1e-6)
    assert list(curve(laptop, f"train_loss/fold{fold}")) == [10, 20, 30, 40, 50, 60]
    assert list(curve(laptop, f"validation/excerpt_f1_area/fold{fold}")) == [20, 40, 60]

    # The 30th step comes after 29 of the cosine schedule's 60.
    rate = result["config"]["model"]["learning_rate"] * (1 + np.cos(np.pi * 29 / 60)) / 2
    assert curve(laptop, f"learning_rate/fold{fold}")[30] == pytest.approx(rate)


def test_the_folds_share_an_axis(laptop):
    axes = {metric.glob_name: metric.step_metric for metric in records(laptop, "metric") if metric.glob_name}
    assert axes == {f"{name}/*": "trainer/global_step" for name in CURVES}


def test_the_sweeps_metric_is_logged_once(laptop, result):
    """W&B's Bayesian search takes the best value that a run ever logged."""
    logged = [row["validation/f1_area"] for row in history(laptop) if "validation/f1_area" in row]
    assert logged == [result["validation"]["f1_area"]]


def test_the_conditions_are_logged_as_a_table(laptop, result):
    table = json.loads(next(laptop.glob("**/media/table/conditions*")).read_text())
    column = table["columns"].index("HS/f1")
    assert [row[column] for row in table["data"]] == [row["HS"]["f1"] for row in result["conditions"]]


def test_a_moved_run_still_holds_its_detectors(laptop, monkeypatch):
    monkeypatch.chdir(laptop)
    (artifact,) = [artifact for artifact in records(laptop, "artifact") if artifact.type == "model"]
    logged = {entry.path: Path(entry.local_path).read_bytes() for entry in artifact.manifest.contents}
    saved = {name: Path(OUT, name).read_bytes() for name in ("detector-0.safetensors", "detector-1.safetensors")}
    assert logged == saved


def test_the_printed_command_syncs_a_moved_run(command, laptop, monkeypatch):
    from wandb.cli.cli import sync

    monkeypatch.chdir(laptop)
    printed_argument = command.out.splitlines()[-1].partition("wandb sync ")[2]
    # A shell removes the quotes and expands the *, as it would for the user.
    paths = subprocess.check_output(f"printf '%s\\n' {printed_argument}", shell=True, text=True).splitlines()

    messages = []
    monkeypatch.setattr("wandb.errors.term.termlog", lambda text, **options: messages.append(text))
    assert CliRunner().invoke(sync, ["--dry-run", *paths]).exit_code == 0
    assert messages[0] == "Would sync 1 run(s):"


def test_a_fit_that_is_killed_halfway_leaves_its_curves(tmp_path):
    def has_logged_two_checks():
        return any(tmp_path.glob("**/*.wandb")) and len(curve(tmp_path, "validation_loss/fold0")) >= 2

    endless = ("budget.max_steps=1000000", "budget.patience=1000000")
    fit = psutil.Popen([*COMMAND, "fit", *LITTLE_DATA, *NETWORK, *endless], cwd=tmp_path)
    try:
        while fit.poll() is None and not has_logged_two_checks():
            time.sleep(0.2)
    finally:
        for running in (*fit.children(recursive=True), fit):  # W&B's writer too, as Slurm would
            running.kill()
        fit.wait()

    for name in CURVES:
        steps = list(curve(tmp_path, f"{name}/fold0"))
        assert steps[1] <= 40, name
    assert records(tmp_path, "exit") == []
    assert list(tmp_path.glob("**/result.json")) == []


def test_a_crash_is_a_failed_run_in_its_suites_group(cli, tmp_path, monkeypatch):
    (tmp_path / "one.yaml").write_text("grids: [{model: tkeo}]")
    monkeypatch.setattr(run_module, "assemble", crash)
    status, out, _ = cli("benchmark", "suite=one.yaml", "out=runs/study", *LITTLE_DATA)
    assert status == 1
    assert exit_code(tmp_path) == 1
    assert records(tmp_path, "run")[0].run_group == "study"

    sync_command = out.splitlines()[-2]
    pattern = shlex.split(sync_command)[-1]
    assert len(glob(pattern)) == 1


def test_a_refused_setting_leaves_no_run(cli, tmp_path):
    assert cli("fit", *LITTLE_DATA, "model.units=0", "out=run").status == 1
    assert list(tmp_path.iterdir()) == []


def test_a_logging_failure_is_a_warning(cli, monkeypatch):
    monkeypatch.setattr(tracking, "tables_and_figures", crash)
    status, _, err = cli("fit", *LITTLE_DATA, "model=tkeo", "out=alone")
    assert status == 0
    assert "warning: W&B logging failed" in err


@pytest.fixture
def act_as_agent(monkeypatch, tmp_path):
    """A function that sets a sweep agent's variables. W&B reads them once, so it is started afresh on either side."""

    def set_variables(drawn):
        parameters = {key: {"value": value} for key, value in drawn.items()}
        path = tmp_path / "params.yaml"
        path.write_text(yaml.safe_dump({"wandb_version": 1} | parameters))
        wandb.teardown()
        monkeypatch.setenv("WANDB_SWEEP_ID", "s1")
        monkeypatch.setenv("WANDB_RUN_ID", "run1")
        monkeypatch.setenv("WANDB_SWEEP_PARAM_PATH", str(path))

    yield set_variables
    wandb.teardown()


def test_under_an_agent_a_logging_failure_is_an_error(cli, tmp_path, monkeypatch, act_as_agent):
    monkeypatch.setattr(tracking, "tables_and_figures", crash)
    act_as_agent({})
    status, _, err = cli("fit", *LITTLE_DATA, "model=tkeo", "out=trial")
    assert status == 1
    assert "The sweep gets no score" in err
    assert (tmp_path / "trial/result.json").exists()
    assert exit_code(tmp_path / "trial") == 1


def first_value(parameter):
    return parameter["values"][0] if "values" in parameter else parameter["min"]


@pytest.mark.parametrize("name", options("sweep"))
def test_the_command_and_environment_of_a_wandb_agent(name, tmp_path, cli, act_as_agent):
    sweep = yaml.safe_load((ROOT / f"configs/sweep/{name}.yaml").read_text())
    drawn = {key: first_value(parameter) for key, parameter in sweep["parameters"].items()}
    drawn |= {"training.limit_s": None, "budget.max_steps": 2, "budget.epoch_steps": 2}
    act_as_agent(drawn)

    assert sweep["command"][:4] == ["${env}", "${interpreter}", "-m", "gaitbench"]
    arguments = []
    for word in sweep["command"][4:]:
        if word == "${args_no_hyphens}":
            arguments += [f"{key}={value}" for key, value in drawn.items()]
            arguments += LITTLE_DATA
        else:
            arguments.append(word)

    status, _, err = cli(*arguments)
    assert status == 0, err
    assert "W&B logging failed" not in err
    assert exit_code(tmp_path) == 0
    assert records(tmp_path, "run")[0].run_id == "run1"
    last_logged = history(tmp_path)[-1]
    assert sweep["metric"]["name"] in last_logged
    assert "test/HS/f1" not in last_logged
