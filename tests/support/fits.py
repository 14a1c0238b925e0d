"""Small runs on simulated gait, each fitted once and shared between the test processes."""

import hashlib
import json
import os
import pickle
from functools import cache
from pathlib import Path

import torch
from filelock import FileLock

SMALL = ("data.people=5", "data.duration_s=12", "wandb.mode=disabled", "threads=1")

_LOADED_DATASETS = {}


@cache
def _composed(*overrides):
    from gaitbench.experiment.config import resolve

    return resolve(overrides)


def _needs_hydra(override):
    """Only Hydra can choose a group's file, as in `model=tcn`, or add a key, as in `+model.colour=3`."""
    from gaitbench.experiment.config import GROUPS

    key = override.partition("=")[0]
    return key in GROUPS or key.startswith("+")


@cache
def plan_for(*overrides):
    """Return the plan of a `SMALL` run with these overrides. Tests share it, so none may change it.

    Hydra takes 0.1 s to compose, so each choice of groups is composed once, and the values are set after.
    """
    from gaitbench.experiment.config import rerun
    from gaitbench.experiment.plan import make_plan

    choices = [override for override in overrides if _needs_hydra(override)]
    values = [override for override in overrides if not _needs_hydra(override)]
    config = rerun(_composed(*choices), [*SMALL, *values])
    return make_plan(config, _LOADED_DATASETS)


@cache
def trained(*overrides):
    """Return a detector fitted on a little simulated gait, and the fold that it came from."""
    plan = plan_for(*overrides)
    fold = plan.folds[0]
    name = hashlib.sha256(repr(overrides).encode()).hexdigest()
    path = Path(os.environ["GAITBENCH_TEST_FITS"], name)
    with FileLock(path.with_suffix(".lock")):
        if path.exists():  # the other test process has fitted it
            return pickle.loads(path.read_bytes()), fold
        from gaitbench.training.fit_detector import fit_detector

        detector = fit_detector(plan, fold.train, fold.validation).detector
        path.write_bytes(pickle.dumps(detector))
    return detector, fold


def same_weights(a, b):
    """Return whether two state dicts hold exactly the same tensors."""
    return a.keys() == b.keys() and all(torch.equal(a[name], b[name]) for name in a)


def result_in(folder):
    """Return the content of a run's result.json."""
    return json.loads((folder / "result.json").read_text())
