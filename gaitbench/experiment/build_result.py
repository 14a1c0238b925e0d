"""Assembling result.json."""

from collections.abc import Sequence
from datetime import UTC, datetime
from statistics import mean
from typing import Any

import torch

from gaitbench.experiment.cross_validation import Outcome
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.provenance import code_version, commit, machine, versions
from gaitbench.experiment.result_format import FORMAT, PROTOCOL, headline
from gaitbench.scoring.matching import TOLERANCE_MS
from gaitbench.scoring.paper_modes import paper_scores


def assemble(plan: Plan, outcome: Outcome, overrides: Sequence[str]) -> dict[str, Any]:
    test, validation = outcome.test, outcome.validation.scores()
    scored = [r for fold in plan.folds for r in fold.test or fold.validation]
    scored = [r for r in scored if not r.only_rest] or scored
    result = {
        "format": FORMAT,
        "key": plan.key,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "overrides": list(overrides),
        "config": plan.config,
        "protocol": {"version": PROTOCOL, "tolerance_ms": TOLERANCE_MS},
        "data": {
            "name": "+".join(dict.fromkeys(r.dataset for r in plan.recordings)),
            "site": scored[0].site,
            "channels": list(plan.channels),
            "fingerprint": plan.fingerprint,
            "n_recordings": len(plan.recordings),
            "reference": "; ".join(dict.fromkeys(r.reference for r in scored)),
            "simulated": any(r.simulated for r in plan.recordings),
            "circular": any(r.circular for r in scored),
            "same_person": plan.config["split"]["name"] in ("within", "trials")
            or any({r.subject for r in f.test} & {r.subject for r in f.train + f.validation} for f in plan.folds),
            "sided": "unknown" not in outcome.shown.detector.target.legs,
        },
        "folds": outcome.folds,
        "versions": versions(),
        "commit": commit(),
        "code": code_version(),
        "machine": machine() | {"threads": torch.get_num_threads()},
        "cost": _cost(plan, outcome),
        "scores": test.scores() if test else {},
        "subjects": test.per_subject() if test else {},
        "validation": {"f1_area": headline(validation)}
        | {name: {k: v for k, v in own.items() if not isinstance(v, dict | list)} for name, own in validation.items()},
    }
    events = outcome.shown.detector.target.events
    conditions = [row | {"outside": False} for row in outcome.conditions.rows(events)]
    conditions += [row | {"outside": True} for row in outcome.outside.rows(events, times=len(plan.folds))]
    if conditions:
        result["conditions"] = conditions
    if outcome.sideless:
        result["sideless"] = outcome.sideless.content()
    if test and plan.config["paper_modes"]:
        result["paper_modes"] = paper_scores(test.events.table(), test.events.events, test.output_errors)
    return result


def _cost(plan: Plan, outcome: Outcome) -> dict[str, Any]:
    detector, folds = outcome.shown.detector, outcome.folds
    live, network = detector.needs_future is None, detector.model.receptive_field is not None
    sizes = ("trained_parameters", "total_parameters", "macs_per_sample")
    return {
        **{name: None if folds[0][name] is None else max(fold[name] for fold in folds) for name in sizes},
        "model_rate_hz": detector.features.rate_hz,
        **{name: round(mean(fold[name] for fold in folds), 3) for name in ("fit_s", "fit_cpu_s")},
        "budget": plan.config["budget"]["name"] if network else None,
        "steps": max(fold["steps"] for fold in folds) if network else None,
        "labelled_samples": round(mean(fold.get("labelled_samples", 0) for fold in folds)) if network else None,
        "stopped_by_cap": any(fold.get("stopped_by_cap", False) for fold in folds),
        "times_real_time": round(outcome.predicted_s / outcome.predict_cpu_s, 1) if outcome.predict_cpu_s else None,
        "live": live,
        "offline_because": detector.needs_future,
        "look_ahead_ms": round(1000 * max(fold["look_ahead_s"] for fold in folds), 3) if live else None,
        "delay_ms": (outcome.test or outcome.validation).delay_ms() if live else None,
    }
