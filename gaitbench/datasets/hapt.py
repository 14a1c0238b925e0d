"""HAPT (Reyes-Ortiz and colleagues, UCI dataset 341): a phone on a belt, with activities but no events."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, FloatArray, IntArray, Recording, Spans

SITES = ("waist",)
RATE_HZ = 50.0
# The columns of labels.txt. Samples are counted from 1, and the last is included.
EXPERIMENT, USER, ACTIVITY, FIRST_SAMPLE, LAST_SAMPLE = range(5)
# By the files' number for each activity. 7 to 12 are the six changes between sitting, standing and lying.
STEPPING = {1: "walking", 2: "upstairs", 3: "downstairs"}
REST = {4: "sitting", 5: "standing", 6: "lying"} | dict.fromkeys(range(7, 13), "posture change")
# The phone's x is up. Forward is somewhere between its y and z, and this is the direction midway.
MIDWAY_FORWARD = np.array([1.0, 1.0]) / np.sqrt(2)
# Lying is on the back if this much acceleration lies along that direction, which puts it within 60° of straight up.
LEAST_ON_BACK = 0.5 * GRAVITY


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each experiment. It has no steps to learn from, and only its rest is trusted."""
    folder = obtain("hapt", root, url) / "RawData"
    with reading(folder / "labels.txt", REFETCH):
        labels = np.loadtxt(folder / "labels.txt", int, ndmin=2)
    as_worn = [_in_phone_axes(path, labels) for path in sorted(folder.glob("acc_exp*_user*.txt"))]
    return [_in_body_axes(recording, _forward(recording, as_worn)) for recording in as_worn]


def _in_phone_axes(acc_path: Path, all_labels: IntArray) -> Recording:
    """One experiment, whose signals are still in the phone's x, y and z."""
    _, experiment, user = acc_path.stem.split("_")
    with reading(acc_path, REFETCH):
        acc_g = _read_columns(acc_path)
        gyr = _read_columns(acc_path.with_name(f"gyro_{experiment}_{user}.txt"))
        signals = np.column_stack([acc_g * GRAVITY, gyr])
        labels = all_labels[all_labels[:, EXPERIMENT] == int(experiment.removeprefix("exp"))]
        if not np.isfinite(signals).all() or labels[:, LAST_SAMPLE].max() > len(signals):
            raise ValueError("it ends before its labels do")
    recording = Recording(
        signals=signals,
        rate_hz=RATE_HZ,
        name=f"{user}_{experiment}",
        subject=str(int(user.removeprefix("user"))),
        group="healthy",
        condition="daily activities",
        site="waist",
        events={(event, side): np.empty(0) for event in ("HS", "TO") for side in ("left", "right")},
        rest=_spans(labels, REST),
        activities=_spans(labels, STEPPING),
        reference="activities labelled from video by the dataset's authors, with no events",
    )
    # Unlabelled time holds walking, and labelled walking has no events: only the rest can be trusted.
    return replace(recording, mask=recording.covered(*recording.rest.values()))


def _read_columns(path: Path) -> FloatArray:
    return pd.read_csv(path, sep=r"\s+", header=None).to_numpy(float)


def _spans(labels: IntArray, name_by_activity: dict[int, str]) -> Spans:
    """The spans of those of the named activities that these rows of labels.txt hold."""
    row_names = np.array([name_by_activity.get(activity, "") for activity in labels[:, ACTIVITY]])
    spans_s = np.column_stack([labels[:, FIRST_SAMPLE] - 1, labels[:, LAST_SAMPLE]]) / RATE_HZ
    return {name: spans_s[row_names == name] for name in name_by_activity.values() if name in row_names}


def _forward(recording: Recording, all_recordings: list[Recording]) -> FloatArray:
    """The body's forward direction in the phone's y and z, of any length. It points up while lying on the back."""
    directions = _up_while_on_back(recording)
    if not directions:
        # With no lying on the back, the person's other recordings stand in.
        for other in all_recordings:
            if other.subject == recording.subject:
                directions += _up_while_on_back(other)
    if not directions:
        return MIDWAY_FORWARD
    return np.sum(directions, axis=0)


def _up_while_on_back(recording: Recording) -> list[FloatArray]:
    """The mean acceleration's y and z in each spell of lying, leaving out those spent on the side or the front."""
    spells_s = recording.rest.get("lying", np.empty((0, 2)))
    means = [recording.signals[recording.covered(spell_s), 1:3].mean(axis=0, dtype=float) for spell_s in spells_s]
    return [mean for mean in means if mean @ MIDWAY_FORWARD > LEAST_ON_BACK]


def _in_body_axes(recording: Recording, forward: FloatArray) -> Recording:
    y, z = forward
    length = np.hypot(y, z)
    # The rows are forward, left and up, each in the phone's x, y and z.
    phone_to_body = np.array([[0, y, z], [0, -z, y], [length, 0, 0]]) / length
    both_sensors = np.kron(np.eye(2), phone_to_body.T)
    return replace(recording, signals=recording.signals @ both_sensors)
