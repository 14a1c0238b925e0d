"""A finished result is replaced only when the user asks, and only by a run that succeeds. Nothing else is lost."""

import json
import shutil

import pytest

from tests.support.commands import run_in
from tests.support.fits import SMALL, result_in

pytestmark = pytest.mark.slow

# As benchmarks/frontier.py writes it.
MEASURED = {"format": 1, "instructions_per_sample": 9, "flash_bytes": 9, "ram_bytes": 9, "versions": {}, "commit": None}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def five_fold_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("five_folds")
    assert run_in(folder, "fit", *SMALL, "split=kfold", "out=run").status == 0
    return folder / "run"


@pytest.fixture
def out(five_fold_run, tmp_path):
    """A copy of that run, as run/ in the folder where `cli` runs."""
    return shutil.copytree(five_fold_run, tmp_path / "run")


def test_each_fold_has_its_detector(five_fold_run):
    assert len(list(five_fold_run.glob("detector-?.safetensors"))) == 5


def test_a_finished_result_is_kept_unless_asked(cli, out, five_fold_run):
    assert "overwrite=true" in cli("fit", *SMALL, "seed=1", "out=run").err
    assert result_in(out) == result_in(five_fold_run)


def test_a_run_that_fails_overwrites_nothing(cli, out, five_fold_run):
    assert cli("fit", *SMALL, "model.units=0", "overwrite=true", "out=run").status == 1
    assert result_in(out) == result_in(five_fold_run)


def test_the_refusal_names_all_that_would_go(cli, out):
    (out / "device.json").write_text(json.dumps(MEASURED))
    refusal = cli("fit", *SMALL, "split=all", "out=run").err
    assert [path.name for path in out.iterdir() if path.name not in refusal] == []


def test_overwriting_removes_the_old_runs_files_but_not_the_users(cli, out):
    users = {"detector-best.safetensors", "detector-7.safetensors", "attention.png", ".lock", ".unfinished-notes"}
    for name in users:
        (out / name).write_text("mine")
    (out / "device.json").write_text(json.dumps(MEASURED))
    assert cli("fit", *SMALL, "split=all", "overwrite=true", "out=run").status == 0
    assert {path.name for path in out.iterdir()} == {"result.json", "detector.safetensors", "detections.png", *users}
    assert {(out / name).read_text() for name in users} == {"mine"}
    assert result_in(out)["scores"] == {}


def test_a_users_device_json_is_kept_and_stops_nothing(cli, out):
    settings = json.dumps({"format": 1, "serial": "A17", "flash_bytes": 262144})
    (out / "device.json").write_text(settings)
    assert cli("fit", *SMALL, "model=tkeo", "overwrite=true", "out=run").status == 0
    assert (out / "device.json").read_text() == settings
    assert "tkeo" in cli("leaderboard", "run").out


@pytest.mark.parametrize(
    "command",
    [
        ("fit", "--from", "run/result.json", "overwrite=true", "out=run"),
        ("fit", *SMALL, "split=all", "training.teacher=run/detector-2.safetensors", "overwrite=true", "out=run"),
        ("leaderboard", "run", "--overwrite", "-o", "run/../run/result.json"),
        (
            "agreement",
            "run/detector-0.safetensors",
            "data=synthetic",
            "--overwrite",
            "-o",
            "run/detector-0.safetensors",
        ),
    ],
)
def test_a_runs_file_is_not_replaced_by_a_command_that_reads_it(cli, out, command):
    before = contents(out)
    assert "is also an input" in cli(*command).err
    assert contents(out) == before


def test_a_datasets_file_is_not_replaced(cli, tmp_path):
    assert cli("example", "mine").status == 0
    manifest = tmp_path / "mine/recordings.csv"
    events = next(manifest.parent.glob("*_events.csv"))
    events.rename(events.with_name("matches.csv"))
    manifest.write_text(manifest.read_text().replace(events.name, "matches.csv"))
    before = contents(manifest.parent)

    data = ("data=folder", "data.root=mine")
    assert "is also an input" in cli("fit", *data, "wandb.mode=disabled", "out=mine", "overwrite=true").err
    for name in ("recordings.csv", "matches.csv"):
        assert "is also an input" in cli("agreement", "foot", *data, "-o", f"mine/{name}", "--overwrite").err
    assert contents(manifest.parent) == before


def test_a_table_and_a_figure_do_not_share_a_file(cli, out):
    assert "both the table and the figure" in cli("leaderboard", "run", "-o", "x.svg", "--figure", "x.svg").err


@pytest.mark.parametrize("name", ["x.htm", "X.HTML"])
def test_any_ending_of_a_page_gives_html(cli, out, tmp_path, name):
    assert cli("leaderboard", "run", "-o", name).status == 0
    assert (tmp_path / name).read_text(encoding="utf-8").lower().startswith("<!doctype html>")


@pytest.mark.parametrize(
    "command",
    [
        ("fit", *SMALL, "out=loop"),
        ("fit", *SMALL, "--config-dir", "loop"),
        ("fit", "--from", "loop"),
        ("fit", "data=folder", "data.root=loop"),
        ("benchmark", "suite=quick", "out=loop"),
        ("sweep", "loop"),
        ("leaderboard", "loop"),
        ("leaderboard", "run", "-o", "loop", "--overwrite"),
        ("export", "foot-live", "--to", "c", "-o", "loop"),
        ("export", "loop", "--to", "c", "-o", "gait"),
        ("agreement", "foot", "data=synthetic", "-o", "loop"),
        ("score", "loop", "loop"),
        ("example", "loop"),
        ("inspect", "loop"),
        ("predict", "foot", "loop"),
        ("study", "loop", "-o", "tables"),
    ],
)
def test_a_link_to_itself_gives_a_message(cli, out, tmp_path, command):
    (tmp_path / "loop").symlink_to("loop")
    status, _, err = cli(*command)
    assert status == 1
    assert "loop" in err
    assert (tmp_path / "loop").is_symlink()
