"""Fitting one fold's detector. Nothing here is handed a test recording."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule

from gaitbench.axes import gravity_direction
from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.rotation import random_rotation
from gaitbench.data.examples import Encode
from gaitbench.data.features import Features, Output
from gaitbench.data.module import GaitData
from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError
from gaitbench.models.base import in_torch
from gaitbench.models.networks.network import Network
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.stopwatch import working_s
from gaitbench.progress import Progress, no_progress
from gaitbench.recording import Recording
from gaitbench.settings import build, call
from gaitbench.strides import timing
from gaitbench.training import processes
from gaitbench.training.curves import Excerpts, FoldLogger
from gaitbench.training.floors import with_floors
from gaitbench.training.pretrained import started_from, taught_by, teachers_signal
from gaitbench.training.setup import Setup, Training
from gaitbench.training.trainer import fit_closed_form, fit_network

# Augmented validation clips last this many times as long as the validation people's walking, so that each person is
# met under several variations. The cap bounds the time that they add to a fit on a large dataset.
VALIDATION_COPIES = 8
LONGEST_VALIDATION_S = 4000.0
# These settings of a model name classes that only training needs. A detector is without them, and so needs no trust.
TRAINING_ONLY = ("loss", "optimizer")


@dataclass(frozen=True)
class Fitted:
    """A fitted fold.

    Attributes:
        detector: The detector, ready to use.
        notes: How the fit went, for the fold's entry in result.json: its time, its steps and the settings it chose.
        validation_outputs: The outputs on each validation recording, from a model that had not learned from them.
    """

    detector: Detector
    notes: dict[str, Any]
    validation_outputs: list[list[Output]]


def untrained(setup: Setup, train: Sequence[Recording], validation: Sequence[Recording] = ()) -> Detector:
    """Build a detector whose model is freshly initialised, or has the weights of `setup.start`.

    `train` sets the scaling, the decoder's timing and what the detector expects. `validation` is only noted as having
    been learned from.
    """
    config = setup.config
    walks = [recording for recording in train if not recording.only_rest]
    commonest_rate_hz, _ = Counter(walk.rate_hz for walk in walks).most_common(1)[0]
    features = _fitted_features(config["features"], setup.channels, train, commonest_rate_hz)
    target = build(config["target"], "target").prepared(train)
    spec = Spec(features.names, target.columns, features.rate_hz, target.chances)
    model = build(config["model"], "model", spec=spec, seed=config["seed"])
    if (isinstance(model, Rule) and model.marks_events) != target.for_rules:
        raise InputError(
            f"model={config['model']['name']} cannot use target={config['target']['name']}: "
            "target=marks is for rule-based models, and is their only one. Leave target out."
        )
    if model.needs_units and features.scaling != "none":
        raise InputError(
            f"model={config['model']['name']} works out lengths from acceleration in m/s², so scaled inputs would give "
            "a wrong speed. Set features.scaling=none."
        )
    expects = Expects(
        site=train[0].site,
        rate_hz=commonest_rate_hz,
        gravity=gravity_direction(walks),
        simulated=train[0].simulated,
        upright=setup.training.upright > 0,
        ranges=_ranges(walks),
        learned_from=tuple(signature(recording) for recording in (*train, *validation)),
    )
    detector = Detector(
        features=features,
        model=model,
        target=target,
        expects=expects,
        delay=round(setup.training.delay_s * features.rate_hz),
        model_config={key: value for key, value in config["model"].items() if key not in TRAINING_ONLY},
    )
    if setup.teacher:
        detector = taught_by(detector, setup.teacher, str(setup.training.teacher))
    return started_from(detector, setup.start, str(setup.training.start_from)) if setup.start else detector


def fit_detector(
    setup: Setup,
    train: Sequence[Recording],
    validation: Sequence[Recording],
    *,
    checkpoint: Path | None = None,
    shared_sums: SharedSums | None = None,
    progress: Progress = no_progress,
    logger: FoldLogger | None = None,
    datamodule_of: Callable[[Detector, GaitData], LightningDataModule] = lambda detector, data: data,
) -> Fitted:
    """Fit a detector: build it, train its model unless that is a rule, and choose its decoder's floors.

    The weights are learned from `train`. `validation` chooses when to stop, the ridge strength and the floors. A
    network's training is kept in `checkpoint` and resumes from it, and its curves go to `logger`. The Trainer is
    handed what `datamodule_of` makes of the untrained detector and its batches.
    """
    began_s = working_s()
    detector = untrained(setup, train, validation)
    model = in_torch(detector.model)
    notes: dict[str, Any] = {}
    validation_and_clips = list(validation)
    if not isinstance(model, Rule):
        validation_and_clips = with_validation_clips(validation, detector, setup.training)
        data = training_data(setup, detector, train, validation_and_clips)
        datamodule = datamodule_of(detector, data)
        if isinstance(model, Network):
            score = Excerpts(detector, validation).f1_area if logger and detector.target.events else None
            notes = _train_network(
                setup,
                model,
                data,
                checkpoint=checkpoint,
                progress=progress,
                logger=logger,
                score=score,
                datamodule=datamodule,
            )
        else:
            # Scaling fitted per fold changes every state, so there would be nothing to share.
            fit_closed_form(model, datamodule, None if detector.features.scaling == "standard" else shared_sums)
    outputs = detector.outputs(validation_and_clips)
    if detector.target.has_floors:
        detector = with_floors(detector, validation_and_clips, outputs)
        if model.uses_timing:  # its outputs depend on the decoder, which has just changed
            outputs = detector.outputs(validation)
    # Only now, so that no validation output comes from a model that learned from those people.
    model.finish()
    correction_s = notes.pop("earlier_s", (0.0, 0.0))
    notes |= _fit_times(began_s, correction_s, shared_sums)
    return Fitted(detector, notes | model.chosen(), outputs[: len(validation)])


def _fitted_features(
    section: Mapping[str, Any], channels: tuple[str, ...], train: Sequence[Recording], data_rate_hz: float
) -> Features:
    """The features that the config's `features` section asks for, scaled for the training recordings."""
    # `gyroscope` has done its work already, in the choice of channels.
    settings = {key: value for key, value in section.items() if key != "gyroscope"}
    if settings["rate_hz"] is None:
        settings["rate_hz"] = data_rate_hz
    has_sides = any(recording.side != "unknown" for recording in train)
    settings["mirror"] = settings.get("mirror", True) and has_sides
    return call(Features, settings, "features", channels=channels).fitted(train)


def _learns_from_clips(detector: Detector, training: Training) -> bool:
    """Whether augmentation varies clips of the raw signals, and does not merely rotate the features."""
    # A rotation of squashed inputs is no rotation of the sensor, so it is done on clips.
    return training.varies or bool(training.rotation_deg and detector.features.squash)


def _clips(recordings: Sequence[Recording], detector: Detector, training: Training) -> Clips:
    return Clips(recordings, detector.features, training, true_lengths=detector.target.needs_lengths)


def with_validation_clips(validation: Sequence[Recording], detector: Detector, training: Training) -> list[Recording]:
    """The validation recordings, followed by their `validation_clips` if the model learns from such clips."""
    clips = validation_clips(validation, detector, training) if _learns_from_clips(detector, training) else []
    return [*validation, *clips]


def validation_clips(validation: Sequence[Recording], detector: Detector, training: Training) -> list[Recording]:
    """Augmented clips of the validation people, so that what they choose also suits slow and weak gait.

    They are the same for every model and seed.
    """
    recordings = [_with_labelled_activities(recording) for recording in validation]
    clips = _clips(recordings, detector, replace(training, simulated=0))
    total_s = min(VALIDATION_COPIES * clips.walking_s, LONGEST_VALIDATION_S)
    drawn = clips.draw(total_s, np.random.default_rng(0))
    return [clip for clip in drawn if clip.duration_s > detector.shortest_s]


def training_data(
    setup: Setup, detector: Detector, train: Sequence[Recording], validation: Sequence[Recording]
) -> GaitData:
    """Return what `detector`'s model learns from: the recordings, encoded and augmented as `setup` says."""
    training = setup.training
    model = detector.model
    from_clips = _learns_from_clips(detector, training)
    # Under a limit the mask says how much may be learned from: turns must not add to it, nor may withheld events steer
    # the augmentation.
    if not training.limit_s:
        train = [_with_labelled_activities(recording) for recording in train]
    elif from_clips:
        train = [_with_trusted_events_only(recording) for recording in train]
    if training.toe_off_shift_s:
        train = [_with_later_toe_offs(recording, training.toe_off_shift_s) for recording in train]
        validation = [_with_later_toe_offs(recording, training.toe_off_shift_s) for recording in validation]
    encode: Encode = detector.target.encode
    if setup.teacher:
        encode = teachers_signal(setup.teacher, encode)
    return GaitData(
        train,
        validation,
        features=detector.features,
        encode=encode,
        receptive_field=model.receptive_field,
        batch_size=model.batch_size if isinstance(model, Network) else 1,
        delay=detector.delay,
        max_strides=training.max_strides,
        augment=None if from_clips else random_rotation(detector.features, training.rotation_deg),
        clips=_clips(train, detector, training) if from_clips else None,
        copies=training.copies,
        pairs=isinstance(model, Network) and model.trains_itself,
        seed=setup.config["seed"],
    )


def _with_labelled_activities(recording: Recording) -> Recording:
    """With activities such as turns inside the mask. They are learned from, though scored apart."""
    has_events = any(len(times_s) for times_s in recording.events.values())
    if recording.mask is None or not has_events:
        return recording
    return replace(recording, mask=recording.mask | recording.covered(*recording.activities.values()))


def _with_trusted_events_only(recording: Recording) -> Recording:
    events = {key: times_s[recording.trusted(times_s)] for key, times_s in recording.events.items()}
    return replace(recording, events=events)


def _with_later_toe_offs(recording: Recording, shift_s: float) -> Recording:
    events = {key: times_s + shift_s * (key[0] == "TO") for key, times_s in recording.events.items()}
    inside = {key: times_s[(times_s >= 0) & (times_s < recording.duration_s)] for key, times_s in events.items()}
    return replace(recording, events=inside)


def _ranges(walks: Sequence[Recording]) -> dict[str, tuple[float, float]]:
    """The range of the walks' stride times, without the few most extreme."""
    strides_s = np.array(
        [
            timing({key: times_s[walk.trusted(times_s)] for key, times_s in walk.events.items()}).cycle_s
            for walk in walks
        ]
    )
    if np.isnan(strides_s).all():
        return {}
    low, high = np.nanpercentile(strides_s, (5, 90)).round(4).tolist()
    return {"stride_s": (low, high)}


def _train_network(setup: Setup, network: Network, data: GaitData, **options: Any) -> dict[str, Any]:
    """Train within the budget. The options and the notes are those of `fit_network`, with `labelled_samples`."""
    overrides = setup.config["trainer"]
    labelled_per_step = data.labelled_per_step() * processes.wanted(overrides)
    budget = setup.budget.in_steps(labelled_per_step)
    data.epoch_steps = budget.epoch_steps
    notes = fit_network(network, data, budget, overrides, **options)
    return notes | {"labelled_samples": round(notes["steps"] * labelled_per_step)}


def _fit_times(
    began_s: tuple[float, float], correction_s: Sequence[float], shared_sums: SharedSums | None
) -> dict[str, float]:
    """The wall and CPU seconds that the fit would have taken alone: unbroken, unlogged, and with no shared sums."""
    wall_s, cpu_s = np.subtract(working_s(), began_s) + correction_s
    saved_cpu_s = shared_sums.settle_up() if shared_sums else 0.0
    return {
        "fit_s": round(float(wall_s + saved_cpu_s / torch.get_num_threads()), 3),
        "fit_cpu_s": round(float(cpu_s + saved_cpu_s), 3),
    }
