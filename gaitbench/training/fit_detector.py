"""Fitting one fold's detector. Nothing here is handed a test recording."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from gaitbench.axes import gravity_direction
from gaitbench.data.augment import rotation
from gaitbench.data.clips import Clips
from gaitbench.data.features import Features, Output
from gaitbench.data.module import GaitData
from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector, Expects
from gaitbench.detector.training_range import training_ranges
from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.networks.network import Network
from gaitbench.models.rules.rule import Rule
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.stopwatch import working_s
from gaitbench.recording import Recording
from gaitbench.settings import build, call
from gaitbench.training import processes
from gaitbench.training.curves import Curves, Log
from gaitbench.training.excerpts import Excerpts
from gaitbench.training.floors import with_floors
from gaitbench.training.setup import Report, Setup, Training
from gaitbench.training.start import started
from gaitbench.training.trainer import fit_closed_form, fit_network

VALIDATION_COPIES = 8
LONGEST_VALIDATION_S = 4000.0


@dataclass(frozen=True)
class Fitted:
    detector: Detector
    notes: dict[str, Any]
    validation_outputs: list[list[Output]]


def untrained(setup: Setup, train: Sequence[Recording], validation: Sequence[Recording] = ()) -> Detector:
    """Scaling and decoder timing from `train`, around a freshly initialised model or the start's."""
    config = setup.config
    walks = [r for r in train if not r.only_rest]
    rate_hz = Counter(r.rate_hz for r in walks).most_common(1)[0][0]
    settings = {key: value for key, value in config["features"].items() if key != "gyroscope"}
    settings["rate_hz"] = rate_hz if settings["rate_hz"] is None else settings["rate_hz"]
    settings["mirror"] = settings.get("mirror", True) and any(r.side != "unknown" for r in train)
    features = call(Features, settings, "features", channels=setup.channels).fitted(train)
    target = build(config["target"], "target").prepared(train)
    spec = Spec(features.names, target.columns, features.rate_hz, target.chances)
    model = build(config["model"], "model", spec=spec, seed=config["seed"])
    if isinstance(model, Rule) != target.for_rules:
        raise InputError(
            f"model={config['model']['name']} cannot use target={config['target']['name']}: "
            "target=marks is for rule-based models, and is their only one. Leave target out."
        )
    expects = Expects(
        site=train[0].site,
        rate_hz=rate_hz,
        gravity=gravity_direction(walks),
        simulated=train[0].simulated,
        upright=setup.training.upright > 0,
        ranges=training_ranges(walks, setup.channels),
        learned_from=tuple(signature(r) for r in (*train, *validation)),
    )
    delay = round(setup.training.delay_s * features.rate_hz)
    detector = Detector(
        features=features,
        model=model,
        target=target,
        expects=expects,
        delay=delay,
        model_config=config["model"],
    )
    return started(detector, setup.start, str(setup.training.start_from)) if setup.start else detector


def fit_detector(
    setup: Setup,
    train: Sequence[Recording],
    validation: Sequence[Recording],
    *,
    checkpoint: Path | None = None,
    shared_sums: SharedSums | None = None,
    report: Report = lambda text, done: None,
    log: Log | None = None,
) -> Fitted:
    began_s = working_s()
    detector = untrained(setup, train, validation)
    model, training, notes = detector.model, setup.training, dict[str, Any]()
    # A rotation of squashed inputs is no rotation of the sensor, so it is done on clips.
    varied = training.varies or bool(training.rotation_deg and detector.features.squash)
    tuning = (
        [*validation, *_varied(validation, detector, training)]
        if varied and not isinstance(model, Rule)
        else validation
    )
    if not isinstance(model, Rule):
        # Under a limit the mask says how much may be learned from: turns must not add to it, nor may
        # withheld events steer the augmentation.
        if not training.limit_s:
            train = [with_labelled_activities(recording) for recording in train]
        elif varied:
            train = [replace(r, events={key: t[r.trusted(t)] for key, t in r.events.items()}) for r in train]
        data = GaitData(
            train,
            tuning,
            features=detector.features,
            encode=detector.target.encode,
            receptive_field=model.receptive_field,
            batch_size=model.batch_size if isinstance(model, Network) else 1,
            delay=detector.delay,
            max_strides=training.max_strides,
            augment=None if varied else rotation(detector.features, training.rotation_deg),
            clips=Clips(train, detector.features, training) if varied else None,
            copies=training.copies,
            seed=setup.config["seed"],
        )
        if isinstance(model, Network):
            per_step = data.labelled_per_step() * processes.wanted(setup.config["trainer"])
            budget = setup.budget.in_steps(per_step)
            data.epoch_steps = budget.epoch_steps
            curves = Curves(log, Excerpts(detector, validation).f1_area) if log else None
            notes = fit_network(
                model, data, budget, setup.config["trainer"], checkpoint=checkpoint, report=report, curves=curves
            )
            notes["labelled_samples"] = round(notes["steps"] * per_step)
        else:
            # Scaling fitted per fold changes every state, so there would be nothing to share.
            fit_closed_form(model, data, None if detector.features.scaling == "standard" else shared_sums)
    outputs = detector.outputs(tuning)
    if detector.target.has_floors:
        detector = with_floors(detector, tuning, outputs)
        if model.uses_timing:
            outputs = detector.outputs(validation)
    # Only now, so that no validation output comes from a model that learned from those people.
    model.finish()
    earlier_s = notes.pop("earlier_s", (0.0, 0.0))
    wall_s, cpu_s = np.subtract(working_s(), began_s) + earlier_s
    saved_s = shared_sums.settle_up() if shared_sums else 0.0
    notes["fit_s"] = round(float(wall_s + saved_s / torch.get_num_threads()), 3)
    notes["fit_cpu_s"] = round(float(cpu_s + saved_s), 3)
    return Fitted(detector, notes | model.chosen(), outputs[: len(validation)])


def _varied(validation: Sequence[Recording], detector: Detector, training: Training) -> list[Recording]:
    """Augmented clips of the validation people, so that what they choose also suits slow and weak gait.

    They are the same for every model and seed.
    """
    clips = Clips([with_labelled_activities(recording) for recording in validation], detector.features, training)
    drawn = clips.draw(min(VALIDATION_COPIES * clips.walking_s, LONGEST_VALIDATION_S), np.random.default_rng(0))
    return [clip for clip in drawn if clip.duration_s > detector.shortest_s]


def with_labelled_activities(recording: Recording) -> Recording:
    """With activities such as turns inside the mask. They are learned from, though scored apart."""
    if recording.mask is None or not any(map(len, recording.events.values())):
        return recording
    return replace(recording, mask=recording.mask | recording.covered(*recording.activities.values()))
