"""Testing a fold's detector beyond its own clean walks: on other datasets, and under fixed stresses."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.data.stresses import STRESSES
from gaitbench.detector import Detector
from gaitbench.experiment.evaluation import Sideless
from gaitbench.recording import Recording
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side


def add_found(
    conditions: Conditions, detector: Detector, recording: Recording, found: pd.DataFrame, stress: str = ""
) -> None:
    """Count the events that a detector has found in one recording.

    Args:
        conditions: Where they are counted.
        detector: The detector, whose target says whether it tells left from right.
        recording: The recording, with its reference.
        found: The table that `Detector.decode` gave.
        stress: The name of the stress that the recording was put under, if any.
    """
    sided = "unknown" not in detector.target.legs
    conditions.add(recording, by_event_and_side(found), sided=sided, stress=stress)


def add_recordings(
    conditions: Conditions, detector: Detector, recordings: Sequence[Recording], stress: str = ""
) -> None:
    """Run the detector on each recording, with its reference hidden, and count what it finds as `add_found` does."""
    for recording in recordings:
        add_found(conditions, detector, recording, _found_in(recording, detector), stress)


def add_stresses(conditions: Conditions, detector: Detector, recordings: Sequence[Recording]) -> None:
    """Run the detector on the recordings of walking under each stress that they can express, and count its finds."""
    walks = [recording for recording in recordings if not recording.only_rest]
    for name, stress in STRESSES.items():
        stressed = [stress(walk) for walk in walks]
        add_recordings(conditions, detector, [walk for walk in stressed if walk is not None], name)


def add_outside(
    conditions: Conditions, sideless: Sideless | None, detector: Detector, recordings: Sequence[Recording]
) -> None:
    """Do as `add_recordings` does. At the waist, also count the heel strikes less the bias of the fold's own data."""
    for recording in recordings:
        found = _found_in(recording, detector)
        add_found(conditions, detector, recording, found)
        if sideless:
            sideless.add_outside(recording, found)


def _found_in(recording: Recording, detector: Detector) -> pd.DataFrame:
    unlabelled = recording.without_reference()
    (outputs,) = detector.outputs([unlabelled])
    return detector.decode(unlabelled, outputs)
