"""What a fit, a suite and a sweep write can be shared: it names no folder of this machine, and not the machine."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import wandb

from gaitbench.experiment import run as run_module
from gaitbench.experiment.sharing import shareable, shareable_overrides
from tests.support.commands import run_in
from tests.support.fits import result_in
from tests.support.paths import ROOT
from tests.support.wandb_logs import exit_code, records

pytestmark = pytest.mark.slow

HOST = "ward-7-laptop"


def telling_files(folder):
    """Return the names of the files and links under `folder` that hold the host's name or a folder's."""
    secrets = [HOST, "ann smith", str(ROOT), sys.prefix, os.environ["WANDB_DATA_DIR"]]
    telling = []
    for path in folder.rglob("*"):
        if path.is_symlink() or path.is_file():
            content = os.fsencode(path.readlink()) if path.is_symlink() else path.read_bytes()
            telling += [path.name for secret in secrets if secret.encode() in content]
    return telling


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    """A user's folder, with a dataset in it."""
    folder = tmp_path_factory.mktemp("sharing") / "ann smith"
    assert run_in(folder.parent, "example", folder / "cohort").status == 0
    return folder


@pytest.fixture(scope="module")
def data(private):
    return "data=folder", f"data.root={private / 'cohort'}", "threads=1"


@pytest.fixture(scope="module")
def fit(private, data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("socket.gethostname", lambda: HOST)
        wandb.teardown()  # it asks for the name only once
        finished = run_in(tmp_path_factory.mktemp("elsewhere"), "fit", "model=tkeo", *data, f"out={private / 'run'}")
    assert exit_code(private / "run") == 0
    return finished


def test_a_fit_names_no_folder_and_no_host(fit, private):
    assert fit.err == ""
    assert telling_files(private / "run") == []


def test_the_printed_command_finds_the_detector(fit, private):
    change, start, _, _, _, runs = shlex.split(fit.out.splitlines()[-1].partition(": ")[2])
    assert change == "cd"
    assert len(list(Path(start).glob(runs))) == 1
    ((entry,),) = [artifact.manifest.contents for artifact in records(private / "run", "artifact")]
    assert Path(start, entry.local_path).samefile(private / "run/detector.safetensors")


def test_a_result_is_run_again_where_it_was_made(fit, private, cli, tmp_path):
    assert cli("fit", "--from", private / "run/result.json", "wandb.mode=disabled", "out=again").status == 0
    assert result_in(tmp_path / "again")["scores"] == result_in(private / "run")["scores"]


def test_a_shared_result_asks_where_the_data_is(fit, private, cli, tmp_path):
    shutil.copy(private / "run/result.json", tmp_path)
    assert "where cohort is. Add data.root=PATH" in cli("fit", "--from", "result.json").err
    assert "root: here" in cli("fit", "--from", "result.json", "data.root=here", "--cfg").out


def test_a_suite_with_a_crash_names_no_folder_and_is_resumed(private, data, cli, tmp_path, monkeypatch):
    (tmp_path / "one.yaml").write_text("grids: [{model: tkeo}]")
    out = private / "suite"
    command = ("benchmark", "suite=one.yaml", f"out={out}", *data)
    with monkeypatch.context() as patch:
        patch.setattr(run_module, "assemble", lambda *arguments: (private / "notes.txt").read_text())
        assert "1 failed" in cli(*command).out
    assert exit_code(out) == 1
    assert "notes.txt" in json.loads(next(out.glob("*.failed.json")).read_text())["error"]
    assert telling_files(out) == []

    assert "1 done" in cli(*command, "wandb.mode=disabled").out
    assert "1 kept" in cli(*command).out
    assert "tkeo" in cli("leaderboard", out, "--wandb").out
    assert telling_files(out) == []


def test_a_sweep_names_no_folder(private, data, cli, tmp_path):
    teachers = {"values": ["gone.safetensors", str(private / "gone.safetensors")]}
    sweep = {"method": "grid", "command": ["fit"], "metric": {"name": "validation/f1_area", "goal": "maximize"}}
    (tmp_path / "sweep.yaml").write_text(json.dumps(sweep | {"parameters": {"training.teacher": teachers}}))
    assert cli("sweep", "sweep.yaml", "--out", private / "sweep", *data).out.count("no such file") == 2
    assert telling_files(private / "sweep") == []


def test_paths_that_end_alike_stay_apart():
    first, second = shareable(["/lab/a/run/detector.safetensors", "/lab/b/run/detector.safetensors"])
    assert first != second


def test_only_overrides_with_an_absolute_path_change():
    home = Path.home() / "a b"
    typed = ["data.subjects=[mobilised/HA001,1_1]", "model.ridge=1e-6", "out=runs/a,b", "seed=[1"]
    assert shareable_overrides([*typed, f"+model.file='{home}'"]) == [*typed, "+model.file='~/a b'"]
