"""MAREA (Khandelwal and Wickström 2017): ankle and waist accelerometers, and foot switches.

The layout comes from public loaders and has not been checked against the real files.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat

from gaitbench.axes import to_body
from gaitbench.datasets.location import folder_of
from gaitbench.errors import InputError, reading
from gaitbench.recording import ACC, Recording

SITES = ("shank", "waist")
RATE_HZ = 128.0
SENSORS = {"shank": {"LF": "left", "RF": "right"}, "waist": {"Waist": "unknown"}}
FEET = {"left": "LF", "right": "RF"}
SOURCE = (
    "MAREA needs a signed agreement with its authors. Put your copy's GroundTruth.mat, "
    "'Activity Timings' and 'Subject Data_txt format' there, or set data.root."
)
# Condition: its labels' activity, then the timing columns (from 1) of that activity's start, of the
# walk that it repeats and that is cut off (if any), and of its end.
INDOOR = {
    "treadmill_walk": ("treadWalk", 1, None, 2),
    "treadmill_run": ("treadWalknRun", 1, 2, 3),
    "treadmill_incline": ("treadIncline", 4, None, 5),
    "indoor_walk": ("indoorWalk", 6, None, 7),
    "indoor_run": ("indoorWalknRun", 6, 7, 8),
}
OUTDOOR = {"outdoor_walk": ("outdoorWalk", 1, None, 2), "outdoor_run": ("outdoorWalknRun", 1, 2, 3)}


def load(*, root: str | None, site: str) -> list[Recording]:
    folder = folder_of("marea", root)
    if not (folder / "GroundTruth.mat").is_file():
        raise InputError(f"{folder}: marea is not here. {SOURCE}")
    with reading(folder / "GroundTruth.mat", SOURCE):
        truth = loadmat(folder / "GroundTruth.mat", simplify_cells=True)["GroundTruth"]
    recordings = []
    for person in range(1, 21):
        place, row = ("Indoor", person - 1) if person <= 11 else ("Outdoor", person - 12)
        for sensor in SENSORS[site]:
            path = folder / "Subject Data_txt format" / f"Sub{person}_{sensor}.txt"
            if path.exists():
                timings = folder / "Activity Timings" / f"{place} Experiment Timings.mat"
                with reading(timings, SOURCE):
                    marks = loadmat(timings)[f"{place.lower()}Time"][row].astype(int)
                with reading(path, SOURCE):
                    recordings += _activities(path, person, site, sensor, marks, truth[row])
    return recordings


def _activities(path: Path, person: int, site: str, sensor: str, marks: Any, truth: Any) -> list[Recording]:
    signals = to_body(pd.read_csv(path)[["accX", "accY", "accZ"]].to_numpy(float), "ap=x,ml=z,v=-y")
    side = SENSORS[site][sensor]
    recordings = []
    for condition, (activity, begins, repeats, ends) in (INDOOR if person <= 11 else OUTDOOR).items():
        start, stop = marks[begins - 1] - 1, marks[ends - 1]
        if stop > len(signals):
            raise ValueError(f"it ends before {activity} does")
        whole = Recording(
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
            events={
                (event, leg): (np.atleast_1d(truth[activity][f"{FEET[leg]}_{event}"]) - 1.0) / RATE_HZ
                for leg in (FEET if site == "waist" else [side])
                for event in ("HS", "TO")
            },
            reference="foot switches" + (", not perfectly synchronised" if site == "waist" else ""),
        )
        recordings.append(whole if repeats is None else whole.cut(marks[repeats - 1] - start, stop - start))
    return recordings
