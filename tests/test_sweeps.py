"""Sweeps with no server, which read a file as W&B does."""

import json
import os
from collections import Counter

import numpy as np
import optuna
import pytest
import yaml
from scipy import stats

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.suites import sweep as searching
from gaitbench.suites.sweep_file import read_sweep
from tests.support.fits import SMALL
from tests.support.paths import ROOT

ESN = yaml.safe_load((ROOT / "configs/sweep/esn.yaml").read_text())


@pytest.fixture
def written(tmp_path):
    def write(**changes):
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(ESN | changes, sort_keys=False))
        return tmp_path / "s.yaml"

    return write


def test_a_sweep_resumes_never_tests_and_reruns_from_its_saved_config(cli, tmp_path):
    sweep = "sweep", "configs/sweep/esn.yaml", *SMALL, "data.condition=fast", "--out", "s"
    first = cli(*sweep, "--count", 2)[1].splitlines()
    status, out, _ = cli(*sweep, "--count", 3)
    trials = sorted(tmp_path.glob("s/*/trial-*/result.json"))
    results = [json.loads(path.read_text()) for path in trials]
    assert (status, out.splitlines()[:2], [result["scores"] for result in results]) == (0, first[:2], [{}] * 3)
    best = max(results, key=lambda result: result["validation"]["f1_area"])
    assert f"model.leak={best['config']['model']['leak']}" in out.splitlines()[-1]
    assert cli("fit", "--from", trials[1], "out=again")[0] == 0
    assert json.loads((tmp_path / "again/result.json").read_text())["validation"] == results[1]["validation"]


def test_a_crashed_trial_is_marked_and_a_test_metric_is_refused(cli, tmp_path):
    content = yaml.safe_load((ROOT / "configs/sweep/esn.yaml").read_text())
    content |= {"method": "grid", "parameters": {"model.units": {"values": [0, 20]}}}
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content))
    status, out, _ = cli("sweep", "s.yaml", *SMALL)
    assert (status, "trial 0: failed" in out, out.split()[-1]) == (1, True, "model.units=20")
    assert len(list(tmp_path.glob("outputs/*/*/trial-000.failed.json"))) == 1
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(content | {"metric": {"name": "test/HS/f1"}}))
    assert "tune on test people" in cli("sweep", "s.yaml")[2]


@pytest.mark.parametrize(
    ("parameter", "values"),
    [
        ({"min": 100, "max": 1000, "q": 100}, np.arange(100, 1000, 100)),
        ({"distribution": "q_uniform", "min": 0.1, "max": 0.45, "q": 0.1}, [0.1, 0.2, 0.3, 0.4]),
        ({"min": 1, "max": 3}, [1, 2, 3]),
        ({"value": None}, ["null"]),
    ],
)
def test_a_grid_has_the_points_of_wandb(written, parameter, values):
    sweep = read_sweep(written(method="grid", parameters={"x": parameter}))
    assert (list(sweep.grid()), sweep.grid_size) == ([[f"x={value}"] for value in values], len(values))


def test_draws_follow_each_distribution(written):
    expected = {
        "log_uniform": ({"min": -2, "max": 1}, stats.loguniform(np.exp(-2), np.exp(1))),
        "inv_log_uniform": ({"min": -2, "max": 1}, stats.loguniform(np.exp(-1), np.exp(2))),
        "log_uniform_values": ({"min": "1e-3", "max": 1}, stats.loguniform(1e-3, 1)),
        "normal": ({"mu": 3, "sigma": 2}, stats.norm(3, 2)),
        "log_normal": ({"sigma": 0.5}, stats.lognorm(0.5)),
        "beta": ({"a": 2, "b": 5}, stats.beta(2, 5)),
    }
    parameters = {name: {"distribution": name, **own} for name, (own, _) in expected.items()}
    parameters["weighted"] = {"values": [1, 2, 3], "probabilities": [0.8, 0, 0.2]}
    parameters["stepped"] = {"distribution": "q_uniform", "min": 0.1, "max": 0.4, "q": 0.1}
    sweep, study = read_sweep(written(parameters=parameters)), optuna.create_study()
    study.sampler = optuna.samplers.RandomSampler(seed=0)
    draws = [dict(override.split("=") for override in sweep.suggest(study.ask())) for _ in range(200)]
    for name, (_, distribution) in expected.items():
        assert stats.kstest([float(draw[name]) for draw in draws], distribution.cdf).pvalue > 0.001, name
    assert Counter(draw["weighted"] for draw in draws) == pytest.approx({"1": 160, "3": 40}, abs=18)
    assert {draw["stepped"] for draw in draws} == {"0.1", "0.2", "0.3", "0.4"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"early_terminate": {"type": "hyperband", "min_iter": 3}}, "has early_terminate, which"),
        ({"runcap": 3}, "has runcap"),
        ({"run_cap": 0}, "run_cap=0 is not valid"),
        ({"metric": {"name": "validation/f1_area", "goal": "maximise"}}, "Use maximize"),
        ({"command": ["fit", "--from", "result.json"]}, "passes --from"),
        ({"method": "grid", "parameters": {"x": {"values": [1, 2], "probabilities": [0.5, 0.5]}}}, "grid cannot"),
        ({"method": "grid", "parameters": {"x": {"distribution": "uniform", "min": 0, "max": 1}}}, "grid cannot"),
        ({"parameters": {"x": {"values": [1, 2], "probabilities": [1]}}}, "one for each value"),
        ({"parameters": {"x": {"distribution": "uniform", "min": 0, "max": 1, "q": 0.1}}}, "has q"),
        ({"parameters": {"x": {"min": 2, "max": 1}}}, "impossible range"),
        ({"parameters": {"model": {"parameters": {"units": {"value": 1}}}}}, "dotted keys"),
    ],
)
def test_what_cannot_be_honoured_is_refused(written, changes, said):
    with pytest.raises(InputError, match=f"s.yaml: .*{said}"):
        read_sweep(written(**changes))


def test_the_command_is_read_as_an_agent_runs_it(written, monkeypatch):
    monkeypatch.setenv("SITE", "waist")
    command = ["fit", "--config-dir", "my configs", "--seed=3", "data.site=${envvar:SITE}", "${args_override_hydra}"]
    parameters = {"data.channels": {"value": "[acc_ap,acc_v]"}}
    sweep = read_sweep(written(method="grid", command=command, parameters=parameters, project="Hüfte"))
    config = resolve([*sweep.base, *next(sweep.grid())])
    assert (sweep.config_dir, config["seed"], config["wandb"]["project"]) == ("my configs", 3, "Hüfte")
    assert (config["data"]["site"], config["data"]["channels"]) == ("waist", ["acc_ap", "acc_v"])


def test_run_cap_and_target_end_a_sweep_with_no_symbolic_link(cli, written, monkeypatch):
    def scored(plan, *others, **more):
        return {"validation": {"f1_area": plan.config["model"]["units"] / 100}}

    def forbidden(*arguments):
        raise PermissionError(1314, "A required privilege is not held by the client")

    monkeypatch.setattr(searching, "run_plan", scored)
    monkeypatch.setattr(os, "symlink", forbidden)
    grid = {"method": "grid", "parameters": {"model.units": {"min": 10, "max": 100, "q": 10}}}
    for changes, count, trials, said in (
        ({"run_cap": 2}, 5, 2, "run_cap of 2"),
        ({}, 3, 3, "3 of the grid's 9 points"),
        ({"metric": ESN["metric"] | {"target": 0.4}}, 9, 4, "target of 0.4"),
    ):
        status, out, _ = cli("sweep", written(**grid, **changes), *SMALL, "--count", count)
        assert (status, out.count("trial "), said in out) == (0, trials, True)
