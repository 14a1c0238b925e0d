"""Fitting one fold's detector. Nothing here is handed a test recording."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitbench.axes import gravity_direction
from gaitbench.data.augment import rotation
from gaitbench.data.features import Features, Output
from gaitbench.data.module import GaitData
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError
from gaitbench.models.base import SharedSums, Spec
from gaitbench.models.networks.network import Network
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import Recording
from gaitbench.settings import build, call
from gaitbench.targets.marks import Marks
from gaitbench.targets.picking import PickedTarget
from gaitbench.training.floors import with_floors
from gaitbench.training.setup import Report, Setup
from gaitbench.training.trainer import fit_closed_form, fit_network


@dataclass(frozen=True)
class Fitted:
    detector: Detector
    notes: dict[str, Any]
    validation_outputs: list[list[Output]]


def untrained(setup: Setup, train: Sequence[Recording]) -> Detector:
    """Scaling and decoder timing from `train`, around a freshly initialised model."""
    config = setup.config
    rate_hz = Counter(r.rate_hz for r in train).most_common(1)[0][0]
    settings = {key: value for key, value in config["features"].items() if key != "gyroscope"}
    settings["rate_hz"] = rate_hz if settings["rate_hz"] is None else settings["rate_hz"]
    sided = any(r.side != "unknown" for r in train)
    features = call(Features, settings, "features", channels=setup.channels, mirror=sided).fitted(train)
    target = build(config["target"], "target").prepared(train)
    spec = Spec(features.names, target.columns, features.rate_hz)
    model = build(config["model"], "model", spec=spec, seed=config["seed"])
    if isinstance(model, Rule) != isinstance(target, Marks):
        raise InputError(
            f"model={config['model']['name']} cannot use target={config['target']['name']}: "
            "target=marks is for rule-based models, and is their only one. Leave target out."
        )
    expects = Expects(
        site=train[0].site,
        rate_hz=rate_hz,
        gravity=gravity_direction(train),
        simulated=train[0].simulated,
    )
    delay = round(setup.training.delay_s * features.rate_hz)
    return Detector(
        features=features,
        model=model,
        target=target,
        expects=expects,
        delay=delay,
        model_config=config["model"],
    )


def fit_detector(
    setup: Setup,
    train: Sequence[Recording],
    validation: Sequence[Recording],
    *,
    checkpoint: Path | None = None,
    shared_sums: SharedSums | None = None,
    report: Report = lambda text, done: None,
) -> Fitted:
    began_s = time.perf_counter(), time.process_time()
    detector = untrained(setup, train)
    model, notes = detector.model, dict[str, Any]()
    if not isinstance(model, Rule):
        data = GaitData(
            train,
            validation,
            features=detector.features,
            encode=detector.target.encode,
            layout=model.layout,
            batch_size=model.batch_size if isinstance(model, Network) else 1,
            epoch_steps=setup.budget.epoch_steps,
            delay=detector.delay,
            max_strides=setup.training.max_strides,
            augment=rotation(detector.features, setup.training.rotation_deg),
            copies=setup.training.copies,
            seed=setup.config["seed"],
        )
        if isinstance(model, Network):
            notes = fit_network(
                model, data, setup.budget, setup.config["trainer"], checkpoint=checkpoint, report=report
            )
        else:
            # Scaling fitted per fold changes every state, so there would be nothing to share.
            fit_closed_form(model, data, None if detector.features.scaling == "standard" else shared_sums)
    outputs = detector.outputs(validation)
    if isinstance(detector.target, PickedTarget):
        detector = with_floors(detector, detector.target, validation, outputs)
        if model.uses_timing:
            outputs = detector.outputs(validation)
    # Only now, so that no validation output comes from a model that learned from those people.
    model.finish()
    earlier_s = notes.pop("earlier_s", (0.0, 0.0))
    notes["fit_s"] = round(earlier_s[0] + time.perf_counter() - began_s[0], 3)
    notes["fit_cpu_s"] = round(earlier_s[1] + time.process_time() - began_s[1], 3)
    return Fitted(detector, notes | model.chosen(), outputs)
