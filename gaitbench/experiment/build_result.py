"""Assembling result.json."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from statistics import mean
from typing import Any

import pandas as pd
import torch

from gaitbench.data.splits import Fold
from gaitbench.experiment.cross_validation import Outcome
from gaitbench.experiment.labs import lab_scores
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.result_format import FORMAT, PROTOCOL
from gaitbench.models.base import in_torch
from gaitbench.provenance import code_version, commit, machine, versions
from gaitbench.recording import Recording
from gaitbench.scoring.events import Scores, headline
from gaitbench.scoring.matching import TOLERANCE_MS
from gaitbench.scoring.paper_modes import paper_scores

SAME_PERSON_SPLITS = ("within", "trials")


def assemble(plan: Plan, outcome: Outcome, overrides: Sequence[str]) -> dict[str, Any]:
    """Return the content of a run's result.json."""
    test = outcome.test
    result = describe_run(plan, overrides, sided="unknown" not in outcome.shown.detector.target.legs) | {
        "family": in_torch(outcome.shown.detector.model).family,
        "folds": outcome.folds,
        "cost": _cost(plan, outcome),
        "scores": test.scores() if test else {},
        "subjects": test.per_subject() if test else {},
        "validation": _validation_summary(outcome.validation.scores()),
    }
    if conditions := _condition_rows(plan, outcome):
        result["conditions"] = conditions
    if test and result["data"]["sided"] and plan.config.get("labs", {}).get("pooled"):
        result["labs"] = lab_scores(plan.folds, pd.concat(outcome.found), test.events)
    if outcome.personal:
        result["personal"] = outcome.personal.content()
    if outcome.sideless:
        result["sideless"] = outcome.sideless.content()
    if test and plan.config["paper_modes"]:
        result["paper_modes"] = paper_scores(test.table(), test.events, test.output_errors)
    return result


def describe_run(plan: Plan, overrides: Sequence[str], *, sided: bool) -> dict[str, Any]:
    """Return the part of a result that says what was run, on which data, and by which code."""
    return {
        "format": FORMAT,
        "key": plan.key,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "overrides": list(overrides),
        "config": plan.config,
        "protocol": {"version": PROTOCOL, "tolerance_ms": TOLERANCE_MS},
        "data": _data(plan) | {"sided": sided},
        "versions": versions(),
        "commit": commit(),
        "code": code_version(),
        "machine": machine() | {"threads": torch.get_num_threads()},
    }


def _data(plan: Plan) -> dict[str, Any]:
    """What the data was, and the facts that must stand as caveats beside its scores."""
    scored = _scored_recordings(plan)
    same_person = plan.config["split"]["name"] in SAME_PERSON_SPLITS or any(map(_tests_a_known_person, plan.folds))
    return {
        "name": "+".join(_distinct(recording.dataset for recording in plan.recordings)),
        "site": scored[0].site,
        "channels": list(plan.channels),
        "fingerprint": plan.fingerprint,
        "n_recordings": len(plan.recordings),
        "reference": "; ".join(_distinct(recording.reference for recording in scored)),
        "simulated": any(recording.simulated for recording in plan.recordings),
        "circular": any(recording.circular for recording in scored),
        "same_person": same_person,
    }


def _scored_recordings(plan: Plan) -> list[Recording]:
    """Each fold's test recordings, or else its validation ones. Those of rest are left out, unless all are of rest."""
    scored: list[Recording] = []
    for fold in plan.folds:
        scored += fold.test or fold.validation
    return [recording for recording in scored if not recording.only_rest] or scored


def _tests_a_known_person(fold: Fold) -> bool:
    known = {recording.subject for recording in fold.train + fold.validation}
    return any(recording.subject in known for recording in fold.test)


def _distinct(names: Iterable[str]) -> list[str]:
    """Each name once, in the order of first appearance."""
    return list(dict.fromkeys(names))


def _validation_summary(scores: Scores) -> dict[str, Any]:
    """The headline, and the single numbers among the scores. Curves and intervals are left out."""
    summary: dict[str, Any] = {"f1_area": headline(scores)}
    for name, entry in scores.items():
        summary[name] = {key: value for key, value in entry.items() if not isinstance(value, dict | list)}
    return summary


def _condition_rows(plan: Plan, outcome: Outcome) -> list[dict[str, Any]]:
    events = outcome.shown.detector.target.events
    inside = [row | {"outside": False} for row in outcome.conditions.rows(events)]
    outside = [row | {"outside": True} for row in outcome.outside.rows(events, times=len(plan.folds))]
    return inside + outside


def _cost(plan: Plan, outcome: Outcome) -> dict[str, Any]:
    """Sizes, steps and look-ahead are the greatest over the folds. Times and labelled samples are the mean."""
    detector = outcome.shown.detector
    folds = outcome.folds
    is_live = detector.needs_future is None
    is_network = detector.model.receptive_field is not None
    return {
        "trained_parameters": _greatest(folds, "trained_parameters"),
        "total_parameters": _greatest(folds, "total_parameters"),
        "macs_per_sample": _greatest(folds, "macs_per_sample"),
        "model_rate_hz": detector.features.rate_hz,
        "fit_s": round(mean(fold["fit_s"] for fold in folds), 3),
        "fit_cpu_s": round(mean(fold["fit_cpu_s"] for fold in folds), 3),
        "budget": plan.config["budget"]["name"] if is_network else None,
        "steps": _greatest(folds, "steps") if is_network else None,
        "labelled_samples": round(mean(fold.get("labelled_samples", 0) for fold in folds)) if is_network else None,
        "stopped_by_cap": any(fold.get("stopped_by_cap", False) for fold in folds),
        "times_real_time": round(outcome.predicted_s / outcome.predict_cpu_s, 1) if outcome.predict_cpu_s else None,
        "live": is_live,
        "offline_because": detector.needs_future,
        "look_ahead_ms": round(1000 * _greatest(folds, "look_ahead_s"), 3) if is_live else None,
        "delay_ms": (outcome.test or outcome.validation).delay_ms() if is_live else None,
    }


def _greatest(folds: Sequence[dict[str, Any]], key: str) -> Any:
    """The greatest value over the folds, or None for a model that does not state it."""
    return None if any(fold[key] is None for fold in folds) else max(fold[key] for fold in folds)
