import gc
import os
import tempfile

import pytest
from hypothesis import settings

from tests.support.paths import DATA

pytest.register_assert_rewrite("tests.support.sensor_files")

_SCRATCH = tempfile.TemporaryDirectory(prefix="gaitbench-tests-")
for _name in [name for name in os.environ if name.startswith("WANDB_")]:
    del os.environ[_name]
os.environ.update(
    {f"WANDB_{name}_DIR": _SCRATCH.name for name in ("CACHE", "CONFIG", "DATA", "ARTIFACT")},
    WANDB_MODE="offline",
    WANDB_ERROR_REPORTING="false",
    ORT_DISABLE_TELEMETRY="1",
    GAITBENCH_DATA=str(DATA),
    # The tests run in two processes, where spinning threads make a fit five times as slow. numba shares
    # torch's OpenMP runtime, and mobgap's first parallel loop sets it to numba's own count.
    OMP_NUM_THREADS="1",
    NUMBA_NUM_THREADS="1",
)
if "PYTEST_XDIST_WORKER" not in os.environ:
    os.environ["GAITBENCH_TEST_FITS"] = _SCRATCH.name  # the workers inherit it, and so share their fits
# By default the collector walks torch's and Lightning's million objects again and again.
gc.set_threshold(50_000, 20, 20)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """The command in this process, run in a temporary folder. Returns status, output and errors."""
    from gaitbench.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
