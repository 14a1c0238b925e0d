"""Training and scoring every fold of a plan."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.experiment.evaluation import Sideless, Tally
from gaitbench.experiment.everyday import add_found, add_recordings, add_stresses
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.tuning import fit_tuned
from gaitbench.files import write_json
from gaitbench.models.rules.rule import Rule
from gaitbench.models.shared_sums import SharedSums
from gaitbench.recording import Recording, sees_both_legs
from gaitbench.scoring.conditions import Conditions
from gaitbench.training.curves import Log
from gaitbench.training.fit_detector import Fitted, fit_detector
from gaitbench.training.setup import Report

RECORDINGS_AT_ONCE = 16


@dataclass(frozen=True)
class Shown:
    """The recording that the figures show: the first one scored, not the best."""

    detector: Detector
    recording: Recording
    outputs: list[Output]
    found: pd.DataFrame


@dataclass
class Outcome:
    validation: Tally
    test: Tally | None
    sideless: Sideless | None
    shown: Shown
    conditions: Conditions = field(default_factory=Conditions)
    outside: Conditions = field(default_factory=Conditions)  # every fold's detector is scored on all of it
    folds: list[dict[str, Any]] = field(default_factory=list)
    predicted_s: float = 0.0
    predict_cpu_s: float = 0.0


def detector_name(plan: Plan, number: int) -> str:
    return "detector.safetensors" if len(plan.folds) == 1 else f"detector-{number}.safetensors"


def fit_fold(
    plan: Plan,
    number: int,
    work: Path,
    shared: SharedSums | None,
    report: Report,
    *,
    leader: bool = True,
    log: Log | None = None,
    trials: Path | None = None,
) -> Fitted:
    """Fit one fold into the folder `work`, or take it from there if an interrupted run finished it.

    `trials` is a folder in which runs that differ in their seed share the scores of their tuning.
    """
    fold, path = plan.folds[number], work / detector_name(plan, number)
    notes, checkpoint = work / f"notes-{number}.json", work / f"fold-{number}.ckpt"
    # A refitted detector can no longer give honest validation outputs, so its fold is done again.
    if notes.exists() and not plan.config["model"].get("refit"):
        # The file is this run's own, and its classes are the ones that the user's config names.
        detector = Detector.load(path, trust=True)
        return Fitted(detector, json.loads(notes.read_text()), detector.outputs(fold.validation))

    def fit(own: Plan, trial: str) -> Fitted:
        options: dict[str, Any] = {"shared_sums": shared, "report": report, "log": None if trial else log}
        place = checkpoint.with_stem(checkpoint.stem + trial)
        return fit_detector(own, fold.train, fold.validation, checkpoint=place, **options)

    fitted = fit_tuned(plan, number, trials or work / "trials", fit) if plan.tuning.key else fit(plan, "")
    if leader:
        fitted.detector.save(path, overwrite=True)
        write_json(notes, fitted.notes)
        checkpoint.unlink(missing_ok=True)
    return fitted


def run_folds(
    plan: Plan,
    work: Path,
    report: Report,
    log_of: Callable[[int], Log | None] = lambda fold: None,
    trials: Path | None = None,
) -> Outcome:
    """`log_of` gives the place for each fold's curves."""
    shared = SharedSums() if plan.config["reuse"] and len(plan.folds) > 1 else None
    outcome: Outcome | None = None
    for number, fold in enumerate(plan.folds):

        def within_fold(text: str, done: float, number: int = number) -> None:
            report(f"fold {number + 1}/{len(plan.folds)}: {text}", (number + 0.9 * done) / len(plan.folds))

        within_fold("fitting", 0)
        fitted = fit_fold(plan, number, work, shared, within_fold, log=log_of(number), trials=trials)
        within_fold("scoring", 1)
        detector, everyone = fitted.detector, zip(fold.validation, fitted.validation_outputs, strict=True)
        pairs = [(recording, outputs) for recording, outputs in everyone if not recording.only_rest]
        found = [detector.decode(recording, outputs) for recording, outputs in pairs]
        outcome = outcome or _start(plan, Shown(detector, *pairs[0], found[0]))
        for (recording, outputs), own in zip(pairs, found, strict=True):
            outcome.validation.add(detector, recording, outputs, own, number)
        if outcome.sideless:
            # A rule has learned nothing from the training people, so they show its bias as well as any.
            more = [r for r in fold.train if not r.only_rest and isinstance(detector.model, Rule)]
            theirs = [detector.decode(r, own) for r, own in zip(more, detector.outputs(more), strict=True)]
            outcome.sideless.learn_bias([recording for recording, _ in pairs] + more, found + theirs)
        if plan.config["test"]:
            _test(outcome, outcome.test, detector, fold.test, number)
            if plan.stresses:
                add_stresses(outcome.conditions, detector, fold.test)
            add_recordings(outcome.outside, detector, plan.outside)
        outcome.folds.append(
            fold.subjects() | fitted.notes | detector.model.cost() | {"look_ahead_s": detector.look_ahead_s}
        )
    assert outcome is not None
    return outcome


def _start(plan: Plan, shown: Shown) -> Outcome:
    events = shown.detector.target.events
    testing = plan.config["test"] and any(not r.only_rest for own in plan.folds for r in own.test)
    sideless = testing and sees_both_legs(shown.recording.site) and "HS" in events
    test = Tally(events, output_errors=plan.config["paper_modes"]) if testing else None
    return Outcome(Tally(events), test, Sideless() if sideless else None, shown)


def _test(
    outcome: Outcome, tally: Tally | None, detector: Detector, recordings: Sequence[Recording], fold: int
) -> None:
    for start in range(0, len(recordings), RECORDINGS_AT_ONCE):
        batch = recordings[start : start + RECORDINGS_AT_ONCE]
        began_s = time.process_time()
        blind = [recording.without_reference() for recording in batch]
        outputs = detector.outputs(blind)
        found = [detector.decode(recording, own) for recording, own in zip(blind, outputs, strict=True)]
        outcome.predict_cpu_s += time.process_time() - began_s
        for recording, own_outputs, own_found in zip(batch, outputs, found, strict=True):
            outcome.predicted_s += recording.duration_s
            add_found(outcome.conditions, detector, recording, own_found)
            # With no step to hit, its errors are given per hour: in F1 they would depend on how long it is.
            if recording.only_rest or tally is None:
                continue
            if not tally.subjects:
                outcome.shown = Shown(detector, recording, own_outputs, own_found)
            tally.add(detector, recording, own_outputs, own_found, fold)
            if outcome.sideless:
                outcome.sideless.add(recording, own_found, fold)
