"""Training and scoring every fold of a plan."""

import json
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.data.features import Output
from gaitbench.data.splits import Fold
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.experiment.data_module import GaitDataModule
from gaitbench.experiment.evaluation import Sideless, Tally, add_found, add_outside, add_stresses
from gaitbench.experiment.personal import PersonalScores
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.tuning import fit_tuned
from gaitbench.files import write_json
from gaitbench.models.base import in_torch
from gaitbench.models.rules.rule import Rule
from gaitbench.models.shared_sums import SharedSums
from gaitbench.parts import PARTS, stable_name
from gaitbench.progress import Progress, part_of
from gaitbench.recording import Recording, sees_both_legs
from gaitbench.scoring.conditions import Conditions
from gaitbench.training.claims import check_claims, check_saved
from gaitbench.training.curves import FoldLogger
from gaitbench.training.fit_detector import Fitted, fit_detector, untrained

# Test recordings are predicted this many at a time: a model can run them side by side, and memory holds the outputs of
# only so many.
RECORDINGS_AT_ONCE = 16
# The part of a fold's share of the progress bar that fitting fills. The rest is left for scoring.
FITTING_SHARE = 0.9


@dataclass(frozen=True)
class Prediction:
    """What a detector gave for one recording.

    Attributes:
        detector: The detector.
        recording: The recording, with its reference.
        outputs: The model's output over each unbroken stretch of it.
        found: The table of events that `Detector.decode` made of those.
    """

    detector: Detector
    recording: Recording
    outputs: list[Output]
    found: pd.DataFrame


@dataclass
class Outcome:
    """All that the folds of a run have given, from which its result is assembled.

    Attributes:
        validation: The scores on validation people.
        test: The scores on test people, or None if no walking was tested.
        sideless: The test scores with no regard to side, for a waist detector of heel strikes.
        shown: The prediction that the figures show. It is the first one tested, or else validated, and not the best.
        personal: The test people's scores after adapting to each, or None if `personal.ways` is empty.
        conditions: The test people's scores by condition.
        outside: The same for the outside datasets. Every fold's detector is scored on all of them.
        folds: Each fold's entry in result.json: its people, its notes and its cost.
        found: The events of each test recording, with its name in the column `recording`.
        predicted_s: The seconds of test signal that were predicted.
        predict_cpu_s: The CPU seconds that this took.
    """

    validation: Tally
    test: Tally | None
    sideless: Sideless | None
    shown: Prediction
    personal: PersonalScores | None = None
    conditions: Conditions = field(default_factory=Conditions)
    outside: Conditions = field(default_factory=Conditions)
    folds: list[dict[str, Any]] = field(default_factory=list)
    found: list[pd.DataFrame] = field(default_factory=list)
    predicted_s: float = 0.0
    predict_cpu_s: float = 0.0


def detector_names(n_folds: int) -> list[str]:
    """Return the file name of each fold's detector. It holds the fold's number only if there are several."""
    return ["detector.safetensors"] if n_folds == 1 else [f"detector-{fold}.safetensors" for fold in range(n_folds)]


def run_folds(
    plan: Plan,
    work: Path,
    progress: Progress,
    logger_of: Callable[[int], FoldLogger | None] = lambda fold: None,
    trials: Path | None = None,
) -> Outcome:
    """Fit each fold in turn, and score it on its validation people and then on its test people.

    Args:
        plan: The run's plan.
        work: The folder for the folds' detectors, notes and checkpoints.
        progress: Is told of the whole run.
        logger_of: Takes a fold's number, and gives the logger of its curves or None.
        trials: As for `fit_fold`.
    """
    shared = SharedSums() if plan.config["reuse"] and len(plan.folds) > 1 else None
    if _is_users_model(plan) and "net" in plan.config["model"]:
        _check_before_training(plan)
    outcome: Outcome | None = None
    for number, fold in enumerate(plan.folds):
        n_folds = len(plan.folds)
        of_fold = part_of(progress, number, number + FITTING_SHARE, n_folds, name=f"fold {number + 1}/{n_folds}")
        of_fold("fitting", 0, 1)
        fitted = fit_fold(plan, number, work, shared, of_fold, logger=logger_of(number), trials=trials)
        detector = fitted.detector

        of_fold("scoring", 1, 1)
        validated = _validation_predictions(fitted, fold)
        if outcome is None:
            outcome = _empty_outcome(plan, shown=validated[0])
        for prediction in validated:
            outcome.validation.add(detector, prediction.recording, prediction.outputs, prediction.found, number)
        if outcome.sideless:
            _learn_bias(outcome.sideless, detector, fold, validated)
        if plan.config["test"]:
            _test(outcome, detector, fold.test, number)
            if plan.stresses:
                add_stresses(outcome.conditions, detector, fold.test)
            add_outside(outcome.outside, outcome.sideless, detector, plan.outside)
        if outcome.personal:
            of_fold("adapting", 1, 1)
            outcome.personal.add_fold(detector, fold)
        cost = in_torch(detector.model).cost() | {"look_ahead_s": detector.look_ahead_s}
        outcome.folds.append(fold.subjects() | fitted.notes | cost)
    assert outcome is not None  # a plan has at least one fold
    return outcome


def fit_fold(
    plan: Plan,
    number: int,
    work: Path,
    shared: SharedSums | None,
    progress: Progress,
    *,
    leader: bool = True,
    logger: FoldLogger | None = None,
    trials: Path | None = None,
) -> Fitted:
    """Fit one fold into the folder `work`, or take it from there if an interrupted run finished it.

    Args:
        plan: The run's plan.
        number: The fold's number.
        work: The folder for its detector, notes and checkpoint.
        shared: Ridge sums that are shared between folds, or None to share nothing.
        progress: Is told of the fit.
        leader: False in all but the first process of a fit in several. Only the leader saves the detector.
        logger: Where the curves go, if they are wanted. Tuning's trials log none.
        trials: A folder in which runs that differ in their seed share the scores of their tuning.
    """
    fold = plan.folds[number]
    detector_path = work / detector_names(len(plan.folds))[number]
    notes_path = work / f"notes-{number}.json"
    checkpoint = work / f"fold-{number}.ckpt"
    # A refitted detector can no longer give honest validation outputs, so its fold is done again.
    if notes_path.exists() and not plan.config["model"].get("refit"):
        # This run wrote the file, and its classes are the ones that the user's config names.
        detector = Detector.load(detector_path, trust=True)
        detector = replace(detector, model=in_torch(detector.model))  # so that it rounds as an unbroken run does
        return Fitted(detector, json.loads(notes_path.read_text()), detector.outputs(fold.validation))

    def fit(setup: Plan, trial_suffix: str) -> Fitted:
        return fit_detector(
            setup,
            fold.train,
            fold.validation,
            checkpoint=checkpoint.with_stem(checkpoint.stem + trial_suffix),
            shared_sums=shared,
            progress=progress,
            logger=None if trial_suffix else logger,
            datamodule_of=partial(GaitDataModule.within_fit, setup, number),
        )

    fitted = fit_tuned(plan, number, trials or work / "trials", fit) if plan.tuning.key else fit(plan, "")
    if leader:
        with _starting_over_if_refused(work):
            check_claims(fitted.detector, fold.validation[0])
        fitted.detector.save(detector_path, overwrite=True)
        if _is_users_model(plan):
            with _starting_over_if_refused(work):
                check_saved(fitted.detector, detector_path, fold.validation[0])
        write_json(notes_path, fitted.notes)
        checkpoint.unlink(missing_ok=True)
    return fitted


@contextmanager
def _starting_over_if_refused(work: Path) -> Iterator[None]:
    """The mended model must not resume from what the refused one learned."""
    try:
        yield
    except InputError:
        shutil.rmtree(work, ignore_errors=True)
        raise


def _is_users_model(plan: Plan) -> bool:
    model = plan.config["model"]
    sections = [section for section in (model, model.get("net")) if isinstance(section, dict)]
    return any(stable_name(str(section.get("_target_"))) not in PARTS for section in sections)


def _check_before_training(plan: Plan) -> None:
    """A network's false claim mostly shows in its first weights, and so need not wait for hours of training."""
    fold = plan.folds[0]
    detector = untrained(plan, fold.train)
    check_claims(detector, fold.validation[0])
    in_torch(detector.model).cost()


def _validation_predictions(fitted: Fitted, fold: Fold) -> list[Prediction]:
    """The predictions on those validation recordings that have steps."""
    detector = fitted.detector
    return [
        Prediction(detector, recording, outputs, detector.decode(recording, outputs))
        for recording, outputs in zip(fold.validation, fitted.validation_outputs, strict=True)
        if not recording.only_rest
    ]


def _empty_outcome(plan: Plan, shown: Prediction) -> Outcome:
    events = shown.detector.target.events
    outcome = Outcome(validation=Tally(events), test=None, sideless=None, shown=shown)
    if plan.personal.ways:
        outcome.personal = PersonalScores(plan)
    if plan.config["test"] and any(_has_steps(fold.test) for fold in plan.folds):
        outcome.test = Tally(events, output_errors=plan.config["paper_modes"])
        if sees_both_legs(shown.recording.site) and "HS" in events:
            outcome.sideless = Sideless()
    return outcome


def _has_steps(recordings: Sequence[Recording]) -> bool:
    return any(not recording.only_rest for recording in recordings)


def _learn_bias(sideless: Sideless, detector: Detector, fold: Fold, validated: Sequence[Prediction]) -> None:
    recordings = [prediction.recording for prediction in validated]
    found = [prediction.found for prediction in validated]
    if isinstance(detector.model, Rule):
        # A rule has learned nothing from the training people, so they show its bias as well as any.
        walks = [recording for recording in fold.train if not recording.only_rest]
        recordings += walks
        found += [detector.decode(walk, outputs) for walk, outputs in zip(walks, detector.outputs(walks), strict=True)]
    sideless.learn_bias(recordings, found)


def _test(outcome: Outcome, detector: Detector, recordings: Sequence[Recording], fold_number: int) -> None:
    for start in range(0, len(recordings), RECORDINGS_AT_ONCE):
        began_s = time.process_time()
        predictions = _predict_unlabelled(detector, recordings[start : start + RECORDINGS_AT_ONCE])
        outcome.predict_cpu_s += time.process_time() - began_s
        for prediction in predictions:
            _add_test_prediction(outcome, prediction, fold_number)


def _predict_unlabelled(detector: Detector, recordings: Sequence[Recording]) -> list[Prediction]:
    """Predict with the references hidden from the detector."""
    unlabelled = [recording.without_reference() for recording in recordings]
    return [
        Prediction(detector, recording, outputs, detector.decode(signals_only, outputs))
        for recording, signals_only, outputs in zip(recordings, unlabelled, detector.outputs(unlabelled), strict=True)
    ]


def _add_test_prediction(outcome: Outcome, prediction: Prediction, fold_number: int) -> None:
    recording = prediction.recording
    outcome.found.append(prediction.found.assign(recording=recording.name))
    outcome.predicted_s += recording.duration_s
    add_found(outcome.conditions, prediction.detector, recording, prediction.found)
    # With no step to hit, its errors are given per hour: in F1 they would depend on how long it is.
    if recording.only_rest or outcome.test is None:
        return
    if not outcome.test.subjects:
        outcome.shown = prediction
    outcome.test.add(prediction.detector, recording, prediction.outputs, prediction.found, fold_number)
    if outcome.sideless:
        outcome.sideless.add(recording, prediction.found, fold_number)
