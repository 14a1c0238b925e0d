"""The environment of every test, and the `cli` fixture."""

import gc
import os
import tempfile

import pytest
from hypothesis import settings

from tests.support.commands import Finished, exit_status
from tests.support.paths import DATA

pytest.register_assert_rewrite("tests.support.logger_files", "tests.support.model_checks", "tests.support.sensor_files")

_SCRATCH = tempfile.TemporaryDirectory(prefix="gaitbench-tests-")


def _keep_wandb_offline():
    """W&B ignores the developer's account and settings, contacts nobody, and writes only to a scratch folder."""
    for name in list(os.environ):
        if name.startswith("WANDB_"):
            del os.environ[name]
    for name in ("WANDB_CACHE_DIR", "WANDB_CONFIG_DIR", "WANDB_DATA_DIR", "WANDB_ARTIFACT_DIR"):
        os.environ[name] = _SCRATCH.name
    os.environ["WANDB_MODE"] = "offline"
    os.environ["WANDB_ERROR_REPORTING"] = "false"


_keep_wandb_offline()
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
os.environ["GAITBENCH_DATA"] = str(DATA)  # absolute, since tests change their working folder

# The tests run in two processes, where spinning threads make a fit five times as slow. numba shares
# torch's OpenMP runtime, and mobgap's first parallel loop sets it to numba's own count.
os.environ["OMP_NUM_THREADS"] = "1"
os.environ["NUMBA_NUM_THREADS"] = "1"

if "PYTEST_XDIST_WORKER" not in os.environ:
    os.environ["GAITBENCH_TEST_FITS"] = _SCRATCH.name  # the workers inherit it, and so share their fits

# By default the collector walks torch's and Lightning's million objects again and again.
gc.set_threshold(50_000, 20, 20)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """A function that runs the command in this process, from a temporary folder, and returns (status, out, err)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()  # drop what was printed before
        status = exit_status(*arguments)
        printed = capsys.readouterr()
        return Finished(status, printed.out, printed.err)

    return run
