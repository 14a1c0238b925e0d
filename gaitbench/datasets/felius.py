"""Felius and colleagues 2024: two-minute walks by healthy people and people after a stroke, at the waist and both feet.

The source has no labels. Ours are model-labelled: `tools/label_felius.py` made them from the feet, and froze them in
`felius_labels.json`. For each walk that file holds:

- `walk`, the path of the three files, less the sensor's name.
- `left` and `right`, on that foot's own clock. `gaps_ms` is the time from each event to the next, from the first sample
  to a toe-off, then to a heel strike, and so on in turn. `lengths_mm` is for the stride from each heel strike to the
  next, or null. `rotation` takes the sensor's axes to the body's. `sensor` names the file, which in a few walks
  is the other foot's.
- `waist`, unless its clock could not be fitted. A foot's time t is `offset_s + scale * t` at the waist.
- For each sensor, the spans in milliseconds that are `trusted`, and those of `standing`.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.axes import to_body, turned
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording

SITES = ("waist", "foot")
LEGS = ("left", "right")
WAIST_AXES = "ap=z,ml=-y,v=x"
COLUMNS = ["T", "ax", "ay", "az", "gx", "gy", "gz"]
TICKS_A_SECOND = 10_000
SPIKE_SAMPLES = 30  # the gyroscope starts with a spike
# Single timestamps are corrupt, though no sample is lost. A sound step is within this many ticks of the usual one.
STEP_JITTER_TICKS = 2
# H38 is filed as healthy, but has the sensors, the mounting and the very gait of this patient, at 0.5 m/s. Counting the
# two as one person keeps them on one side of every split.
SAME_PATIENT = {"H38": "S001P"}

Labels = Mapping[str, Any]


def load(*, root: str | None, url: str, site: str, subjects: list[str] | None = None) -> list[Recording]:
    """Return one recording for each walk that is present, or at the foot one for each of its feet.

    Args:
        root: The dataset's folder, or None for the usual place.
        url: Where to download it from if it is absent.
        site: "waist" or "foot". The labels come from the foot sensors, so scores at the foot are circular.
        subjects: If the dataset has all of these people, no other person's files are opened.
    """
    folder = obtain("felius", root, url)
    walks = json.loads(files("gaitbench.datasets").joinpath("felius_labels.json").read_text())
    subject_of = {trial: SAME_PATIENT.get(trial, trial) for trial in walks}
    if subjects and set(subjects) <= set(subject_of.values()):
        walks = {trial: labels for trial, labels in walks.items() if subject_of[trial] in subjects}
    present = [labels for labels in walks.values() if any(folder.glob(f"{labels['walk']}_*.csv"))]
    if site == "foot":
        return [foot_recording(folder, labels, leg) for labels in present for leg in LEGS]
    return [waist_recording(folder, labels) for labels in present if "waist" in labels]


def read_sensor(folder: Path, walk: str, sensor: str) -> Recording:
    """Read the file of `lowback`, `leftfoot` or `rightfoot`, with no reference. The axes are still the sensor's."""
    path = folder / f"{walk}_{sensor}.csv"
    with reading(path, REFETCH):
        rows = pd.read_csv(path, usecols=COLUMNS)[COLUMNS].to_numpy(float)[SPIKE_SAMPLES:]
        if len(rows) < 2 or not np.isfinite(rows).all():
            raise ValueError("it is empty, or has missing values")
    steps = np.diff(rows[:, 0])
    usual_step = steps[np.abs(steps - np.median(steps)) <= STEP_JITTER_TICKS].mean()
    trial, group, *_ = path.name.split("_")
    return Recording(
        signals=np.hstack([GRAVITY * rows[:, 1:4], np.radians(rows[:, 4:])]),
        rate_hz=TICKS_A_SECOND / usual_step,
        first_tick_s=float(rows[0, 0]) / TICKS_A_SECOND,
        name=f"{trial}_{sensor}",
        subject=SAME_PATIENT.get(trial, trial),
        trial=trial,
        group="stroke" if trial in SAME_PATIENT else group.lower(),
        condition="walking",
        site="waist" if sensor == "lowback" else "foot",
        side="unknown" if sensor == "lowback" else sensor.removesuffix("foot"),
    )


def waist_recording(folder: Path, labels: Labels) -> Recording:
    """Return one walk's waist, with both feet's labels moved to its clock."""
    sensor = read_sensor(folder, labels["walk"], "lowback")
    clocks = labels["waist"]
    times_s = {leg: clocks[leg]["offset_s"] + clocks[leg]["scale"] * _times_s(labels[leg]) for leg in LEGS}
    body = replace(sensor, signals=to_body(sensor.signals, WAIST_AXES))
    return _with_reference(body, labels, times_s, labels["waist"])


def foot_recording(folder: Path, labels: Labels, leg: str) -> Recording:
    """Return one of a walk's feet, on its own clock."""
    sensor = read_sensor(folder, labels["walk"], labels[leg]["sensor"])
    signals = turned(sensor.signals.astype(float), CHANNELS, np.array(labels[leg]["rotation"]))
    body = replace(sensor, signals=signals, name=f"{sensor.trial}_{leg}", side=leg, circular=True)
    return _with_reference(body, labels, {leg: _times_s(labels[leg])}, labels[leg])


def _times_s(foot: Labels) -> FloatArray:
    return np.cumsum(foot["gaps_ms"]) / 1000


def _with_reference(sensor: Recording, labels: Labels, times_s: Mapping[str, FloatArray], spans: Labels) -> Recording:
    """Add the `spans`, and the events and lengths of the legs whose `times_s` on this sensor's clock are given."""
    trusted_s = np.reshape(spans["trusted"], (-1, 2)) / 1000
    standing_s = np.reshape(spans["standing"], (-1, 2)) / 1000
    if trusted_s.max(initial=0) > sensor.duration_s:
        raise InputError(f"felius: the file of {sensor.name} ends before its labels do. {REFETCH}")

    events = {}
    lengths = {}
    for leg, its_times_s in times_s.items():
        toe_offs_s, strikes_s = its_times_s.reshape(-1, 2).T
        for event, event_times_s in (("TO", toe_offs_s), ("HS", strikes_s)):
            events[event, leg] = event_times_s[(event_times_s >= 0) & (event_times_s < sensor.duration_s)]
        lengths_m = np.array(labels[leg]["lengths_mm"], float) / 1000
        is_trusted = (strikes_s[:-1, None] >= trusted_s[:, 0]) & (strikes_s[1:, None] <= trusted_s[:, 1])
        kept = is_trusted.any(axis=1) & np.isfinite(lengths_m)
        lengths[leg] = np.column_stack([strikes_s[:-1], strikes_s[1:], lengths_m])[kept]

    starts_s, ends_s, lengths_m = np.vstack(list(lengths.values())).T
    return replace(
        sensor,
        events=events,
        lengths=lengths,
        speed_mps=float(lengths_m.sum() / (ends_s - starts_s).sum()) if len(lengths_m) else None,
        mask=sensor.covered(trusted_s),
        rest={"standing": standing_s} if len(standing_s) else {},
        reference="model-labelled, from foot IMUs",
    )
