"""Small runs on simulated gait, each fitted once and shared between the test processes."""

import hashlib
import os
import pickle
from functools import cache
from pathlib import Path

import torch
from filelock import FileLock

SMALL = ("data.people=5", "data.duration_s=12", "wandb.mode=disabled", "threads=1")

_LOADED = {}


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
        from gaitbench.training.fit_detector import fit_detector

        detector = fit_detector(plan, fold.train, fold.validation).detector
        path.write_bytes(pickle.dumps(detector))
    return detector, fold


def same_weights(a, b):
    return a.keys() == b.keys() and all(torch.equal(a[name], b[name]) for name in a)
