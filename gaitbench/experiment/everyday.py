"""Testing a fold's detector beyond its own clean walks: on other datasets, and under fixed stresses."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.data.stresses import STRESSES
from gaitbench.detector import Detector
from gaitbench.recording import Recording
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side


def add_found(
    conditions: Conditions, detector: Detector, recording: Recording, found: pd.DataFrame, stress: str = ""
) -> None:
    conditions.add(recording, by_event_and_side(found), sided="unknown" not in detector.target.legs, stress=stress)


def add_recordings(
    conditions: Conditions, detector: Detector, recordings: Sequence[Recording], stress: str = ""
) -> None:
    for recording in recordings:
        blind = recording.without_reference()
        add_found(conditions, detector, recording, detector.decode(blind, detector.outputs([blind])[0]), stress)


def add_stresses(conditions: Conditions, detector: Detector, recordings: Sequence[Recording]) -> None:
    for name, stress in STRESSES.items():
        add_recordings(conditions, detector, [stress(r) for r in recordings if not r.only_rest], name)
