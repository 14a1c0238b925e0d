"""A sweep file is read as W&B reads it, or refused."""

import pytest

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.suites.sweep_file import read_sweep
from tests.support.suites import write_sweep


@pytest.mark.parametrize(
    ("changes", "message"),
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
def test_what_cannot_be_honoured_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"s.yaml: .*{message}"):
        read_sweep(write_sweep(tmp_path, **changes))


def test_a_metric_of_the_test_people_is_refused(cli, tmp_path):
    write_sweep(tmp_path, metric={"name": "test/HS/f1"})
    assert "tune on test people" in cli("sweep", "s.yaml").err


def test_the_command_is_read_as_an_agent_runs_it(tmp_path, monkeypatch):
    monkeypatch.setenv("SITE", "waist")
    command = ["fit", "--config-dir", "my configs", "--seed=3", "data.site=${envvar:SITE}", "${args_override_hydra}"]
    parameters = {"data.channels": {"value": "[acc_ap,acc_v]"}}
    sweep = read_sweep(write_sweep(tmp_path, method="grid", command=command, parameters=parameters, project="Hüfte"))
    assert sweep.config_dir == "my configs"

    config = resolve([*sweep.base, *next(sweep.grid())])
    assert config["seed"] == 3
    assert config["wandb"]["project"] == "Hüfte"
    assert config["data"]["site"] == "waist"
    assert config["data"]["channels"] == ["acc_ap", "acc_v"]
