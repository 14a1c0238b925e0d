"""W&B runs, read back from their offline logs."""

import json
import shlex
import shutil
import struct
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from glob import glob
from pathlib import Path

import numpy as np
import psutil
import pytest
import wandb
import yaml
from click.testing import CliRunner
from google.protobuf.message import DecodeError
from wandb.proto.wandb_internal_pb2 import Record

from gaitbench.cli.terminal import print_result
from gaitbench.experiment import run as running
from gaitbench.experiment import tracking
from gaitbench.experiment.config import options, resolve
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.excerpts import Excerpts
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, trained
from tests.support.paths import ROOT

LOGGED = ("data.people=4", "data.duration_s=8", "data.condition=fast", "threads=1")
NETWORK = ("model=mlp", "model.net.hidden=12", "model.window=20", "model.batch_size=16", "budget=quick")
BLOCK = 32_768


def records(folder, kind):
    """From the one log under `folder`. It is LevelDB's: chunks with 7-byte headers, in blocks."""
    (path,) = folder.glob("**/offline-run-*/*.wandb")
    content, at, held, found = path.read_bytes(), 7, b"", []
    while at + 7 <= len(content):
        if BLOCK - at % BLOCK < 7:
            at += BLOCK - at % BLOCK
            continue
        _, length, part = struct.unpack_from("<IHB", content, at)
        held, at = held + content[at + 7 : at + 7 + length], at + 7 + length
        if part in (1, 4):  # whole, or last
            with suppress(DecodeError):
                found.append(Record.FromString(held))
            held = b""
    return [getattr(record, kind) for record in found if record.HasField(kind)]


def exit_code(folder):
    """W&B writes the end of its log a moment after the run has finished."""
    for _ in range(600):
        if ends := records(folder, "exit"):
            return ends[0].exit_code
        time.sleep(0.05)
    raise AssertionError("the run never ended")


def history(folder):
    return [
        {item.key or "/".join(item.nested_key): json.loads(item.value_json) for item in row.item}
        for row in records(folder, "history")
    ]


def curve(folder, name):
    return {row["trainer/global_step"]: row[name] for row in history(folder) if name in row}


@pytest.fixture
def agent(monkeypatch, tmp_path):
    """An agent's variables. W&B reads them once, so it is started afresh on either side."""

    def enter(drawn):
        values = {key: {"value": value} for key, value in drawn.items()}
        (tmp_path / "params.yaml").write_text(yaml.safe_dump({"wandb_version": 1} | values))
        wandb.teardown()
        for name, value in {"SWEEP_ID": "s1", "RUN_ID": "run1", "SWEEP_PARAM_PATH": tmp_path / "params.yaml"}.items():
            monkeypatch.setenv(f"WANDB_{name}", str(value))

    yield enter
    wandb.teardown()


def test_folds_share_an_axis_and_a_moved_run_still_syncs(cli, tmp_path, monkeypatch):
    out = "runs/José [1], a=b"
    status, printed, err = cli("fit", *LOGGED, *NETWORK, "split=kfold", "split.k=2", f"out={out}")
    assert (status, err, exit_code(tmp_path)) == (0, "", 0)
    result = json.loads((tmp_path / out / "result.json").read_text())
    for number, fold in enumerate(result["folds"]):
        losses = dict(zip((20, 40, 60), fold["validation_losses"], strict=True))
        assert curve(tmp_path, f"validation_loss/fold{number}") == pytest.approx(losses, abs=1e-6)
        assert list(curve(tmp_path, f"train_loss/fold{number}")) == [10, 20, 30, 40, 50, 60]
        assert list(curve(tmp_path, f"validation/excerpt_f1_area/fold{number}")) == [20, 40, 60]
        rate = result["config"]["model"]["learning_rate"] * (1 + np.cos(np.pi * 29 / 60)) / 2
        assert curve(tmp_path, f"learning_rate/fold{number}")[30] == pytest.approx(rate)
    axes = {metric.glob_name: metric.step_metric for metric in records(tmp_path, "metric") if metric.glob_name}
    assert axes == {f"{name}/*": "trainer/global_step" for name in tracking.CURVES}
    # W&B's Bayesian search takes the best value ever logged, so the sweeps' metric is logged once.
    assert [row["validation/f1_area"] for row in history(tmp_path) if "validation/f1_area" in row] == [
        result["validation"]["f1_area"]
    ]
    table = json.loads(next(tmp_path.glob("**/media/table/conditions*")).read_text())
    column = table["columns"].index("HS/f1")
    assert [row[column] for row in table["data"]] == [row["HS"]["f1"] for row in result["conditions"]]

    (tmp_path / "laptop").mkdir()
    shutil.move(tmp_path / "runs", tmp_path / "laptop")
    monkeypatch.chdir(tmp_path / "laptop")
    (artifact,) = [own for own in records(tmp_path, "artifact") if own.type == "model"]
    held = {entry.path: Path(entry.local_path).read_bytes() for entry in artifact.manifest.contents}
    assert held == {f"detector-{k}.safetensors": Path(out, f"detector-{k}.safetensors").read_bytes() for k in (0, 1)}
    words = printed.splitlines()[-1].partition("wandb sync ")[2]
    paths = subprocess.check_output(f"printf '%s\\n' {words}", shell=True, text=True).splitlines()
    from wandb.cli.cli import sync

    said = []
    monkeypatch.setattr("wandb.errors.term.termlog", lambda text, **more: said.append(text))
    assert CliRunner().invoke(sync, ["--dry-run", *paths]).exit_code == 0
    assert said[0] == "Would sync 1 run(s):"


@pytest.mark.parametrize("precision", ["32", "64", "bf16-true"])
def test_logging_changes_no_weight_and_is_not_charged_to_the_fit(precision, monkeypatch):
    plan, logged, clock = plan_for(*NETWORK, "budget.max_steps=40", f"trainer.precision={precision}"), [], [0.0]
    train, validation = plan.folds[0].train[:1], plan.folds[0].validation[:1]

    def log(values, step):
        logged.append(values)
        clock[0] += 1000

    monkeypatch.setattr(time, "process_time", lambda: clock[0])
    plain, watched = (fit_detector(plan, train, validation, log=own) for own in (None, log))
    weights = watched.detector.model.state_dict()
    assert all(own.equal(weights[name]) for name, own in plain.detector.model.state_dict().items())
    assert (watched.notes["fit_cpu_s"], sum("validation/excerpt_f1_area" in own for own in logged)) == (0, 2)
    assert {str(own.dtype) for own in watched.detector.model.parameters()} == {"torch.float32"}


def test_the_excerpts_score_is_near_the_whole_one_and_sees_a_wrong_reference():
    detector, fold = trained()
    walk = fold.validation[0]
    found = by_event_and_side(detector.predict(walk))
    table = match_table(reference=walk.events, detected=found, events=["HS", "TO"], trusted=walk.trusted)
    whole = np.mean([event_scores(table, [event])[event]["f1_area"] for event in ("HS", "TO")])
    assert Excerpts(detector, [walk]).f1_area() == pytest.approx(whole, abs=0.05)
    late = replace(walk, events={key: times_s[:-1] + 0.25 for key, times_s in walk.events.items()})
    assert Excerpts(detector, [late]).f1_area() < 0.3 < whole


def test_a_fit_that_is_killed_halfway_leaves_its_curves(tmp_path):
    endless = "budget.max_steps=1000000", "budget.patience=1000000"
    fit = psutil.Popen([sys.executable, "-m", "gaitbench", "fit", *LOGGED, *NETWORK, *endless], cwd=tmp_path)
    try:
        while fit.poll() is None and not (
            any(tmp_path.glob("**/*.wandb")) and len(curve(tmp_path, "validation_loss/fold0")) >= 2
        ):
            time.sleep(0.2)
    finally:
        for own in (*fit.children(recursive=True), fit):  # W&B's writer too, as Slurm would
            own.kill()
        fit.wait()
    assert all(list(curve(tmp_path, f"{name}/fold0"))[1] <= 40 for name in tracking.CURVES)
    assert (records(tmp_path, "exit"), list(tmp_path.glob("**/result.json"))) == ([], [])


def test_a_crash_is_a_failed_run_in_its_suites_group(cli, tmp_path, monkeypatch):
    (tmp_path / "one.yaml").write_text("grids: [{model: tkeo}]")
    monkeypatch.setattr(running, "assemble", lambda *_: 1 / 0)
    status, out, _ = cli("benchmark", "suite=one.yaml", "out=runs/study", *LOGGED)
    assert (status, exit_code(tmp_path)) == (1, 1)
    assert records(tmp_path, "run")[0].run_group == "study"
    assert len(glob(shlex.split(out.splitlines()[-2])[-1])) == 1


def test_a_refused_setting_leaves_no_run(cli, tmp_path):
    assert (cli("fit", *LOGGED, "model.units=0", "out=run")[0], list(tmp_path.iterdir())) == (1, [])


def test_a_logging_failure_is_a_warning_but_under_an_agent_an_error(cli, tmp_path, monkeypatch, agent):
    monkeypatch.setattr(tracking, "_media", lambda *_: 1 / 0)
    status, _, err = cli("fit", *LOGGED, "model=tkeo", "out=alone")
    assert (status, "warning: W&B logging failed" in err) == (0, True)
    agent({})
    status, _, err = cli("fit", *LOGGED, "model=tkeo", "out=trial")
    assert (status, "The sweep gets no score" in err, (tmp_path / "trial/result.json").exists()) == (1, True, True)
    assert exit_code(tmp_path / "trial") == 1


@pytest.mark.parametrize("name", options("sweep"))
def test_the_command_and_environment_of_a_wandb_agent(name, tmp_path, cli, agent):
    content = yaml.safe_load((ROOT / f"configs/sweep/{name}.yaml").read_text())
    drawn = {key: own["values"][0] if "values" in own else own["min"] for key, own in content["parameters"].items()}
    drawn |= {"training.limit_s": None, "budget.max_steps": 2, "budget.epoch_steps": 2}
    agent(drawn)
    assert content["command"][:4] == ["${env}", "${interpreter}", "-m", "gaitbench"]
    macros = {"${args_no_hyphens}": [*(f"{key}={value}" for key, value in drawn.items()), *LOGGED]}
    status, _, err = cli(*(word for part in content["command"][4:] for word in macros.get(part, [part])))
    assert (status, "W&B logging failed" in err) == (0, False), err
    assert (exit_code(tmp_path), records(tmp_path, "run")[0].run_id) == (0, "run1")
    last = history(tmp_path)[-1]
    assert (content["metric"]["name"] in last, "test/HS/f1" in last) == (True, False)


def test_rest_and_outside_cohorts_are_shown_beside_f1(capsys, tmp_path):
    def cohort(name, outside):
        return {"kind": "cohort", "dataset": "clinic", "name": name, "outside": outside}

    rest = {"kind": "rest", "dataset": "home", "outside": False, "minutes": 30.0}
    rows = [
        rest | {"name": "sitting", "false_per_hour": 7.0},
        rest | {"name": "all rest", "false_per_hour": 26.0},
        cohort("healthy", False) | {"HS": {"f1": 0.99, "f1_wide": 1.0}},
        cohort("MS", True) | {"HS": {"f1": None, "f1_wide": 0.95}},
    ]
    result = json.loads((ROOT / "tests/stored/format1/run/result.json").read_text()) | {"conditions": rows}
    print_result(result)
    lines = capsys.readouterr().out.splitlines()
    assert "False heel strikes an hour at rest: 26 (home, 30.0 min)" in lines
    assert "Outside, clinic (HS F1 at 65 ms / at 250 ms, any side): MS – / 0.95" in lines
    table = tracking._media(result, tmp_path)["conditions"]
    assert table.get_column("false_per_hour") == [7.0, 26.0, None, None]


def test_an_agents_default_arguments_work_or_name_the_macro(cli):
    status, out, _ = cli("fit", "--cfg", "--model=lstm", "--data.channels=['acc_ap', 'acc_v']", "--test=False")
    assert (status, yaml.safe_load(out)) == (0, resolve(["model=lstm", "data.channels=[acc_ap,acc_v]", "test=false"]))
    status, _, err = cli("fit", "--model.units", "20")
    assert (status, "${args_no_hyphens}" in err) == (2, True)


def test_an_agent_turns_wandb_online(monkeypatch, tmp_path):
    start = tracking.start
    monkeypatch.setattr(wandb, "init", lambda **options: options["mode"])
    monkeypatch.delenv("WANDB_MODE")
    settings = resolve([])["wandb"]
    assert (start(settings, tmp_path), start(settings | {"mode": "online"}, tmp_path)) == ("offline", "online")
    monkeypatch.setenv("WANDB_SWEEP_ID", "sweep1")
    assert start(settings, tmp_path) == "online"
