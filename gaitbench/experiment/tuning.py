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
    """Fit one fold with each of `plan.tuning.values`, and keep the value that scores best. The first wins a tie.

    Args:
        plan: The run's plan.
        number: The fold's number.
        folder: Where the trials' scores are kept. Trials that are there already are not run again.
        fit: Fits this fold. It takes a plan and a suffix for its checkpoint's name, which is empty for the final fit.

    Returns:
        The fit with the best value and the plan's seed. Its notes also give the value as `tuned`, and the `trials`.
    """
    values = plan.tuning.values
    seed = plan.config["seed"]
    path = folder / f"{_plan_with(plan, values[0], TRIAL_SEED).key}-{number}.json"
    folder.mkdir(parents=True, exist_ok=True)
    best_fit = None  # stays None if the best trial was run earlier, or by another process
    with FileLock(path.with_suffix(".lock")):
        trials = _read_trials(path)
        for value in values[len(trials) :]:
            fitted = fit(_plan_with(plan, value, TRIAL_SEED), f"-trial-{len(trials)}")
            score = _validation_score(plan, number, fitted)
            if all(score > trial["score"] for trial in trials):
                best_fit = fitted
            trials.append({"value": value, "score": score, "fit_cpu_s": fitted.notes["fit_cpu_s"]})
            write_json(path, {"trials": trials})
    best_value = max(trials, key=lambda trial: trial["score"])["value"]
    if best_fit is None or seed != TRIAL_SEED:
        best_fit = fit(_plan_with(plan, best_value, seed), "")
    return replace(best_fit, notes=best_fit.notes | {"tuned": {plan.tuning.key: best_value}, "trials": trials})


def _read_trials(path: Path) -> list[dict[str, Any]]:
    if not path.exists():
        return []
    with reading(path, "Delete it to run the trials again."):
        return json.loads(path.read_text(encoding="utf-8"))["trials"]


def _plan_with(plan: Plan, value: Any, seed: int) -> Plan:
    """A copy of the plan with this value for the tuned setting, and this seed."""
    config = deepcopy(plan.config) | {"seed": seed}
    *section_names, setting = str(plan.tuning.key).split(".")
    section = config
    for name in section_names:
        section = section[name]
    section[setting] = value
    return replace(plan, config=config)


def _validation_score(plan: Plan, number: int, fitted: Fitted) -> float:
    """The score that the target is tuned for, on the fold's validation people. It is 0 where it is undefined."""
    detector = fitted.detector
    tally = Tally(detector.target.events)
    for recording, outputs in zip(plan.folds[number].validation, fitted.validation_outputs, strict=True):
        if not recording.only_rest:
            tally.add(detector, recording, outputs, detector.decode(recording, outputs), number)
    return float(detector.target.validation_score(tally.scores()) or 0.0)
