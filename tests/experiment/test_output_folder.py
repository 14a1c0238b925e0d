"""A finished result is replaced only when the user asks, and only by a run that succeeds."""

import shutil

import pytest

from tests.support.commands import run_in
from tests.support.fits import SMALL, result_in

pytestmark = pytest.mark.slow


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


def test_overwriting_removes_the_old_runs_files_but_not_the_users(cli, out):
    (out / "detector-best.safetensors").touch()
    assert cli("fit", *SMALL, "split=all", "overwrite=true", "out=run").status == 0
    names = {path.name for path in out.iterdir()}
    assert names == {"result.json", "detector.safetensors", "detections.png", "detector-best.safetensors"}
    assert result_in(out)["scores"] == {}
