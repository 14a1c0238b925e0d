"""What all commands share: paths with any characters in them, and overrides as a W&B agent writes them."""

import pytest
import yaml

from gaitbench.experiment.config import resolve

AWKWARD_NAME = "José (1), [a=b] 'c'"


@pytest.mark.slow
def test_every_command_takes_an_awkward_path_under_home(cli, tmp_path, monkeypatch):
    home = tmp_path / "home"
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    typed = f"~/{AWKWARD_NAME}"
    folder = home / AWKWARD_NAME
    assert cli("example", f"{typed}/data").status == 0
    (folder / "suite.yaml").write_text("grids: [{model: tkeo}]")

    data = (
        "data=folder",
        "data.condition=fast",
        "threads=1",
        f"data.root={typed}/data",
        "wandb.mode=disabled",
        f"--config-dir={typed}",
    )
    walk = f"{typed}/data/sim01_fast_left"
    # Later commands read what earlier ones wrote.
    for command in (
        ("benchmark", f"suite={typed}/suite.yaml", f"out={typed}/runs", *data, "--only", "model='tkeo'"),
        ("fit", "-m", "seed=0,1", "model=tkeo", f"out={typed}/fits", *data),
        ("sweep", "esn", "--count=1", f"--out={typed}/sweep", *data),
        ("leaderboard", f"{typed}/runs", "-o", f"{typed}/board.md"),
        ("inspect", f"{walk}.csv"),
        ("predict", f"{typed}/fits/1/detector.safetensors", f"{walk}.csv", "--side=left", "-o", f"{typed}/e.csv"),
        ("score", f"{walk}_events.csv", f"{typed}/e.csv"),
    ):
        status, _, err = cli(*command)
        assert status == 0, (command, err)

    assert list(tmp_path.iterdir()) == [home]  # no folder called ~ has been made
    for name in ("runs", "fits", "sweep", "board.md", "e.csv"):
        assert (folder / name).exists()


def test_an_agents_default_arguments_are_taken_as_overrides(cli):
    status, out, _ = cli("fit", "--cfg", "--model=lstm", "--data.channels=['acc_ap', 'acc_v']", "--test=False")
    assert status == 0
    assert yaml.safe_load(out) == resolve(["model=lstm", "data.channels=[acc_ap,acc_v]", "test=false"])


def test_an_override_without_an_equals_sign_is_refused_with_the_macro_to_use(cli):
    status, _, err = cli("fit", "--model.units", "20")
    assert status == 2
    assert "${args_no_hyphens}" in err
