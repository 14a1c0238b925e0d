"""MAREA (Khandelwal and Wickström 2017): ankle and waist accelerometers, and foot switches.

The layout comes from public loaders and has not been checked against the real files.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.io import loadmat

from gaitbench.axes import to_body
from gaitbench.datasets.location import dataset_folder
from gaitbench.errors import InputError, reading
from gaitbench.recording import ACC, Events, IntArray, Recording

SITES = ("shank", "waist")
RATE_HZ = 128.0
# By site, each sensor's name in the files and its side.
SENSORS = {"shank": {"LF": "left", "RF": "right"}, "waist": {"Waist": "unknown"}}
FOOT_NAMES = {"left": "LF", "right": "RF"}
SENSOR_AXES = "ap=x,ml=z,v=-y"  # only the vertical axis is documented
HOW_TO_GET = (
    "MAREA needs a signed agreement with its authors. Put your copy's GroundTruth.mat, "
    "'Activity Timings' and 'Subject Data_txt format' there, or set data.root."
)
INDOOR_PEOPLE = range(1, 12)
OUTDOOR_PEOPLE = range(12, 21)


class _Activity(NamedTuple):
    """Where to find an activity: its name in the labels, and its columns (from 1) in the table of timings.

    A run's activity begins with a walk that is also an activity. That walk is cut off, or its steps would count twice.
    """

    name: str
    start_column: int
    end_column: int
    walk_end_column: int | None = None


# By the condition that each becomes.
INDOOR_ACTIVITIES = {
    "treadmill_walk": _Activity("treadWalk", 1, 2),
    "treadmill_run": _Activity("treadWalknRun", 1, 3, walk_end_column=2),
    "treadmill_incline": _Activity("treadIncline", 4, 5),
    "indoor_walk": _Activity("indoorWalk", 6, 7),
    "indoor_run": _Activity("indoorWalknRun", 6, 8, walk_end_column=7),
}
OUTDOOR_ACTIVITIES = {
    "outdoor_walk": _Activity("outdoorWalk", 1, 2),
    "outdoor_run": _Activity("outdoorWalknRun", 1, 3, walk_end_column=2),
}


def load(*, root: str | None, site: str) -> list[Recording]:
    """Return one recording for each person, sensor and activity that is present. The ankles are the site `shank`."""
    folder = dataset_folder("marea", root)
    labels_path = folder / "GroundTruth.mat"
    if not labels_path.is_file():
        raise InputError(f"{folder}: marea is not here. {HOW_TO_GET}")
    with reading(labels_path, HOW_TO_GET):
        labels = loadmat(labels_path, simplify_cells=True)["GroundTruth"]

    recordings = []
    for place, people in (("Indoor", INDOOR_PEOPLE), ("Outdoor", OUTDOOR_PEOPLE)):
        timings_path = folder / "Activity Timings" / f"{place} Experiment Timings.mat"
        # The timings and the labels both count each place's people from the first row.
        for row, person in enumerate(people):
            for sensor in SENSORS[site]:
                path = folder / "Subject Data_txt format" / f"Sub{person}_{sensor}.txt"
                if not path.exists():
                    continue
                with reading(timings_path, HOW_TO_GET):
                    timings = loadmat(timings_path)[f"{place.lower()}Time"][row].astype(int)
                with reading(path, HOW_TO_GET):
                    recordings += _recordings(path, person, site, sensor, timings, labels[row])
    return recordings


def _recordings(path: Path, person: int, site: str, sensor: str, timings: IntArray, labels: Any) -> list[Recording]:
    """Cut one sensor's file into its activities. `timings` holds samples counted from 1, with each end included."""
    signals = to_body(pd.read_csv(path)[["accX", "accY", "accZ"]].to_numpy(float), SENSOR_AXES)
    side = SENSORS[site][sensor]
    legs = ["left", "right"] if site == "waist" else [side]
    reference = "foot switches, not perfectly synchronised" if site == "waist" else "foot switches"
    activities = INDOOR_ACTIVITIES if person in INDOOR_PEOPLE else OUTDOOR_ACTIVITIES
    recordings = []
    for condition, activity in activities.items():
        start = timings[activity.start_column - 1] - 1
        stop = timings[activity.end_column - 1]
        if stop > len(signals):
            raise ValueError(f"it ends before {activity.name} does")
        recording = Recording(
            signals=signals[start:stop],
            rate_hz=RATE_HZ,
            channels=ACC,
            name=f"Sub{person}_{condition}_{sensor}",
            subject=f"Sub{person}",
            trial=f"Sub{person}_{condition}",
            group="healthy",
            condition=condition,
            site=site,
            side=side,
            events=_events(labels[activity.name], legs),
            reference=reference,
        )
        if activity.walk_end_column is not None:
            walk_stop = timings[activity.walk_end_column - 1]
            recording = recording.cut(walk_stop - start, stop - start)
        recordings.append(recording)
    return recordings


def _events(activity_labels: Any, legs: list[str]) -> Events:
    """The labels are samples, counted from 1 at the activity's start."""
    events = {}
    for leg in legs:
        for event in ("HS", "TO"):
            samples = np.atleast_1d(activity_labels[f"{FOOT_NAMES[leg]}_{event}"])
            events[event, leg] = (samples - 1.0) / RATE_HZ
    return events
