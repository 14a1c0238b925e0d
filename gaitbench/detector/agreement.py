"""Running a detector over a dataset as a user would, and setting its gait measures beside the reference's."""

import warnings
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from gaitbench.datasets.catalogue import signature
from gaitbench.detector.detector import Detector
from gaitbench.detector.ready import READY_SPEED
from gaitbench.errors import InputError, InputWarning
from gaitbench.gait.agreement import Found, reference_pairs
from gaitbench.recording import Recording, sees_both_legs


def refuse_learned(detector: Detector, speed_model: Detector | None, recordings: Sequence[Recording]) -> None:
    """Refuse recordings that the detector learned from, or that its model of speed did, since they would flatter it."""
    models = [detector]
    if sees_both_legs(detector.site) and any(recording.has_speed for recording in recordings):
        models.append(speed_model or Detector.load(READY_SPEED))
    for model in models:
        learned = set(model.expects.learned_from)
        people = sorted({recording.subject for recording in recordings if signature(recording) in learned})
        if people:
            raise InputError(
                f"{model.name}: learned from {len(people)} of these people, such as {people[0]}, which would flatter "
                "it. Use other data, or choose the other people with data.subjects."
            )


def worn_together(recordings: Sequence[Recording]) -> list[list[Recording]]:
    """Group recordings into analyses: a trial's one left and one right sensor together, and any other on its own."""
    by_trial = defaultdict(list)
    for recording in recordings:
        by_trial[recording.subject, recording.trial].append(recording)
    groups = []
    for trial in by_trial.values():
        is_pair = sorted(recording.side for recording in trial) == ["left", "right"]
        # The references of two files that start at different times are not on one clock.
        if is_pair and len({(recording.started, recording.first_tick_s) for recording in trial}) == 1:
            groups.append(trial)
        else:
            groups += [[recording] for recording in trial]
    return groups


def measure_pairs(detector: Detector, group: Sequence[Recording], speed_model: Detector | None = None) -> pd.DataFrame:
    """Analyse one of `worn_together`'s groups with its reference hidden, and return its `reference_pairs`."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        analysis = detector.analyse(
            *(recording.without_reference() for recording in group), speed_model=speed_model, synchronised=True
        )
    both_legs = sees_both_legs(detector.site) or len(group) > 1
    return reference_pairs(group, Found(analysis.events, analysis.strides), both_legs=both_legs)
