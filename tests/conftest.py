import gc
import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

DATA = Path(os.environ.get("GAITBENCH_DATA", "no-data")).resolve()
ROOT = Path(__file__).parent.parent
SMALL = ("data.people=5", "data.duration_s=12", "wandb.mode=disabled", "threads=1")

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
_LOADED = {}
# By default the collector walks torch's and Lightning's million objects again and again.
gc.set_threshold(50_000, 20, 20)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def needs(*datasets):
    absent = [name for name in datasets if not (DATA / name).is_dir()]
    return pytest.mark.skipif(bool(absent), reason=f"{', '.join(absent)} is not in $GAITBENCH_DATA")


@cache
def _composed(*choices):
    from gaitbench.experiment.config import resolve

    return resolve(choices)


@cache
def plan_for(*overrides):
    """Hydra takes 0.1 s to compose, so each choice of groups is composed once, and the values are set after."""
    from gaitbench.experiment.config import GROUPS, rerun
    from gaitbench.experiment.plan import make_plan

    choices = [override for override in overrides if override.partition("=")[0] in GROUPS or override[0] == "+"]
    values = [override for override in (*SMALL, *overrides) if override not in choices]
    return make_plan(rerun(_composed(*choices), values), _LOADED)


@cache
def trained(*overrides):
    """A detector fitted on a little simulated gait, and the fold that it came from."""
    plan = plan_for(*overrides)
    fold = plan.folds[0]
    path = Path(os.environ["GAITBENCH_TEST_FITS"], hashlib.sha256(repr(overrides).encode()).hexdigest())
    with FileLock(path.with_suffix(".lock")):
        if path.exists():
            return pickle.loads(path.read_bytes()), fold
        from gaitbench.training.fold import fit_detector

        detector = fit_detector(plan, fold.train, fold.validation).detector
        path.write_bytes(pickle.dumps(detector))
    return detector, fold


def process(*arguments, env=None, **options):
    """The real command, in a fresh process."""
    command = [sys.executable, "-m", "gaitbench", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), timeout=400, **options)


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
