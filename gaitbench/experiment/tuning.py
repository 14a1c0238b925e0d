"""Trying a few values of one model setting inside each fold, on that fold's validation people alone."""

import json
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from gaitbench.errors import reading
from gaitbench.experiment.evaluation import Tally
from gaitbench.experiment.plan import Plan
from gaitbench.files import write_json
from gaitbench.training.fit_detector import Fitted

# Every seed takes the value that this one chose, so that the seeds of a suite share their trials.
TRIAL_SEED = 0


def fit_tuned(plan: Plan, number: int, folder: Path, fit: Callable[[Plan, str], Fitted]) -> Fitted:
    """`fit` takes a plan and a name for its checkpoint. The trials' scores are kept in `folder`."""
    values, seed = plan.tuning.values, plan.config["seed"]
    path = folder / f"{_with(plan, values[0], TRIAL_SEED).key}-{number}.json"
    folder.mkdir(parents=True, exist_ok=True)
    trials: list[dict[str, Any]] = []
    kept = None
    with FileLock(path.with_suffix(".lock")):
        if path.exists():
            with reading(path, "Delete it to run the trials again."):
                trials = json.loads(path.read_text(encoding="utf-8"))["trials"]
        for value in values[len(trials) :]:
            fitted = fit(_with(plan, value, TRIAL_SEED), f"-trial-{len(trials)}")
            score = _score(plan, number, fitted)
            if all(score > trial["score"] for trial in trials):
                kept = fitted
            trials.append({"value": value, "score": score, "fit_cpu_s": fitted.notes["fit_cpu_s"]})
            write_json(path, {"trials": trials})
    best = max(trials, key=lambda trial: trial["score"])["value"]
    if kept is None or seed != TRIAL_SEED:
        kept = fit(_with(plan, best, seed), "")
    return replace(kept, notes=kept.notes | {"tuned": {plan.tuning.key: best}, "trials": trials})


def _with(plan: Plan, value: Any, seed: int) -> Plan:
    config = deepcopy(plan.config) | {"seed": seed}
    *sections, name = str(plan.tuning.key).split(".")
    place = config
    for section in sections:
        place = place[section]
    place[name] = value
    return replace(plan, config=config)


def _score(plan: Plan, number: int, fitted: Fitted) -> float:
    """F1 area, or R² for a model of force."""
    detector, tally = fitted.detector, Tally(fitted.detector.target.events)
    for recording, outputs in zip(plan.folds[number].validation, fitted.validation_outputs, strict=True):
        if not recording.only_rest:
            tally.add(detector, recording, outputs, detector.decode(recording, outputs), number)
    return float(detector.target.validation_score(tally.scores()) or 0.0)
