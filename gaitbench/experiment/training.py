"""Fitting one fold's detector. Nothing here is handed a test recording."""

import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.axes import gravity_direction
from gaitbench.data.augment import rotation
from gaitbench.data.features import Features, Output
from gaitbench.data.module import GaitData
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.trainer import Report, fit_closed_form, fit_network
from gaitbench.models.base import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, match_rows, within
from gaitbench.settings import build, call
from gaitbench.targets.base import side_of
from gaitbench.targets.marks import Marks
from gaitbench.targets.picking import PickedTarget

# Floors to try, as shares of the typical height at an event. Under the lowest, noise would pass.
FLOOR_SHARES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)


@dataclass(frozen=True)
class Fitted:
    detector: Detector
    notes: dict[str, Any]
    validation_outputs: list[list[Output]]


def untrained(plan: Plan, train: Sequence[Recording]) -> Detector:
    """Scaling and decoder timing from `train`, around a freshly initialised model."""
    config = plan.config
    rate_hz = Counter(r.rate_hz for r in train).most_common(1)[0][0]
    settings = {key: value for key, value in config["features"].items() if key != "gyroscope"}
    settings["rate_hz"] = rate_hz if settings["rate_hz"] is None else settings["rate_hz"]
    sided = any(r.side != "unknown" for r in train)
    features = call(Features, settings, "features", channels=plan.channels, mirror=sided).fitted(train)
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
    delay = round(plan.training.delay_s * features.rate_hz)
    return Detector(
        features=features,
        model=model,
        target=target,
        expects=expects,
        delay=delay,
        model_config=config["model"],
    )


def fit_detector(
    plan: Plan,
    train: Sequence[Recording],
    validation: Sequence[Recording],
    *,
    checkpoint: Path | None = None,
    shared_sums: dict[bytes, FloatArray] | None = None,
    report: Report = lambda text, done: None,
) -> Fitted:
    began_s = time.perf_counter(), time.process_time()
    detector = untrained(plan, train)
    model, notes = detector.model, dict[str, Any]()
    if not isinstance(model, Rule):
        data = GaitData(
            train,
            validation,
            features=detector.features,
            encode=detector.target.encode,
            layout=model.layout,
            batch_size=getattr(model, "batch_size", 1),
            epoch_steps=plan.budget.epoch_steps,
            delay=detector.delay,
            max_strides=plan.training.max_strides,
            augment=rotation(detector.features, plan.training.rotation_deg),
            copies=plan.training.copies,
            seed=plan.config["seed"],
        )
        if model.layout is not None:
            notes = fit_network(model, data, plan.budget, plan.config["trainer"], checkpoint=checkpoint, report=report)
        else:
            # Scaling fitted per fold changes every state, so there would be nothing to share.
            if hasattr(model, "shared_sums") and detector.features.scaling != "standard":
                model.shared_sums = shared_sums  # type: ignore[assignment]
            fit_closed_form(model, data)
    outputs = detector.outputs(validation)
    if isinstance(detector.target, PickedTarget):
        detector = with_floors(detector, detector.target, validation, outputs)
        if hasattr(model, "predict_timed"):  # its choice of readout depends on the decoder
            outputs = detector.outputs(validation)
    # Only now, so that no validation output comes from a model that learned from those people.
    model.finish()
    earlier_s = notes.pop("earlier_s", (0.0, 0.0))
    notes["fit_s"] = round(earlier_s[0] + time.perf_counter() - began_s[0], 3)
    notes["fit_cpu_s"] = round(earlier_s[1] + time.process_time() - began_s[1], 3)
    return Fitted(detector, notes | model.chosen(), outputs)


def with_floors(
    detector: Detector, target: PickedTarget, recordings: Sequence[Recording], outputs: list[list[Output]]
) -> Detector:
    """With the floor that gives each event its best F1 on these recordings."""
    typical = _typical_heights(target, recordings, outputs, detector.features.rate_hz)
    f1 = np.zeros((len(FLOOR_SHARES), len(target.events)))
    for row, share in enumerate(FLOOR_SHARES):
        trial = detector.with_target(floors=tuple((share * typical).tolist()))
        hits, total = np.zeros((2, len(target.events)))
        for recording, own in zip(recordings, outputs, strict=True):
            found = by_event_and_side(trial.decode(recording, own))
            for event, leg in target.slots:
                key = event, side_of(recording, leg)
                rows = match_rows(
                    reference_s=recording.events.get(key, np.empty(0)),
                    detected_s=found.get(key, np.empty(0)),
                    trusted=recording.trusted,
                )
                hits[target.events.index(event)] += within(rows[:, 1] - rows[:, 0], TOLERANCE_MS).sum()
                total[target.events.index(event)] += np.isfinite(rows).sum()
        f1[row] = 2 * hits / np.maximum(total, 1)
    # Few people validate, so near-ties are noise: take the middle of the floors that do about as well.
    shares = [np.array(FLOOR_SHARES)[column >= column.max() - 0.003] for column in f1.T]
    chosen = np.array([good[(len(good) - 1) // 2] for good in shares] * len(target.legs))
    return detector.with_target(floors=tuple((chosen * typical).tolist()))


def _typical_heights(
    target: PickedTarget, recordings: Sequence[Recording], outputs: list[list[Output]], rate_hz: float
) -> FloatArray:
    """Per slot, the median over reference events of the greatest height within the tolerance."""
    reach = round(TOLERANCE_MS / 1000 * rate_hz)
    found: list[list[float]] = [[] for _ in target.slots]
    for recording, own in zip(recordings, outputs, strict=True):
        for output in own:
            heights = target.heights(output.values, rate_hz)
            for slot, (event, leg) in enumerate(target.slots):
                times_s = recording.events.get((event, side_of(recording, leg)), np.empty(0))
                at = np.rint((times_s[recording.trusted(times_s)] - output.start_s) * output.rate_hz).astype(int)
                near = at[(at >= 0) & (at < len(heights)), None] + np.arange(-reach, reach + 1)
                found[slot] += heights[near.clip(0, len(heights) - 1), slot].max(axis=1).tolist()
    return np.array([max(np.median(heights), 1e-3) if heights else 1.0 for heights in found])
