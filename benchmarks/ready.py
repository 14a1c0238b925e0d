"""Scores the ready detectors on datasets that they never saw, and writes results/ready.json.

Each recording is handed over as a user's file would be: with its axes shuffled and unnamed, and no mask.
"""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from unseen import load, with_unnamed_axes

from gaitbench import Detector, Recording
from gaitbench.detector.ready import READY
from gaitbench.errors import InputError
from gaitbench.experiment.provenance import commit
from gaitbench.files import write_json
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side

OUTSIDE = {
    "waist": ["mobilised", "semiogram", "tripod"],
    "shank": ["tripod", "bach2022"],
    "foot": ["gaitmap", "tripod"],
}


def as_a_file(recording: Recording, *, gyroscope: bool) -> Recording:
    """With no reference, and with its axes shuffled and unnamed."""
    used = slice(6 if gyroscope else 3)
    unlabelled = recording.without_reference()
    return with_unnamed_axes(replace(unlabelled, signals=recording.signals[:, used], channels=recording.channels[used]))


def scored(detector: Detector, recordings: list[Recording], *, gyroscope: bool) -> dict[str, Any]:
    """One detector's scores on one dataset. A recording that it refuses counts as all misses."""
    conditions = Conditions()
    scores: dict[str, Any] = {"recordings": len(recordings), "refused": 0, "flagged": 0}
    for recording in recordings:
        try:
            analysis = detector.analyse(as_a_file(recording, gyroscope=gyroscope))
        except InputError:
            scores["refused"] += 1
            conditions.add(recording, {}, sided=True)
            continue
        if (analysis.bouts["flag"] != "").any():
            scores["flagged"] += 1
        conditions.add(recording, by_event_and_side(analysis.events), sided=True)
    scores["conditions"] = conditions.rows(("HS", "TO"))
    return scores


def scored_with_and_without_gyroscope(detector: Detector, dataset: str) -> dict[str, Any]:
    """`scored` on all channels, if the dataset has a gyroscope, and on the accelerometer alone."""
    recordings = load(detector.site, [f"data={dataset}"])
    if dataset == "bach2022":  # so that walking and running are scored apart
        recordings = [replace(recording, group=recording.condition) for recording in recordings]
    scores = {}
    if "gyr_ml" in recordings[0].channels:
        scores["all_channels"] = scored(detector, recordings, gyroscope=True)
    scores["accelerometer"] = scored(detector, recordings, gyroscope=False)
    return scores


def main() -> None:
    """Score every ready detector, and write the results."""
    warnings.simplefilter("ignore")
    content: dict[str, Any] = {"format": 1, "commit": commit()}
    for name in READY:
        detector = Detector.load(name)
        datasets = OUTSIDE[detector.site]
        content[name] = {dataset: scored_with_and_without_gyroscope(detector, dataset) for dataset in datasets}
    write_json(Path("results/ready.json"), content)


if __name__ == "__main__":
    main()
