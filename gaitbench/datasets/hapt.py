"""HAPT (Reyes-Ortiz and colleagues, UCI dataset 341): a phone on a belt, with activities but no events."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, FloatArray, Recording

SITES = ("waist",)
RATE_HZ = 50.0
STEPPING = {1: "walking", 2: "upstairs", 3: "downstairs"}
REST = {4: "sitting", 5: "standing", 6: "lying"} | dict.fromkeys(range(7, 13), "posture change")
# In the phone's y and z, forward is somewhere between the two axes.
BETWEEN = np.array([1.0, 1.0]) / np.sqrt(2)


def load(*, root: str | None, url: str) -> list[Recording]:
    folder = obtain("hapt", root, url) / "RawData"
    with reading(folder / "labels.txt", REFETCH):
        labels = np.loadtxt(folder / "labels.txt", int, ndmin=2)
    worn = [_as_worn(path, labels) for path in sorted(folder.glob("acc_exp*_user*.txt"))]
    recordings = []
    for recording in worn:
        # With no lying on the back, the person's other recordings stand in.
        others = [d for r in worn if r.subject == recording.subject for d in _forwards(r)]
        y, z = np.sum(_forwards(recording) or others or [BETWEEN], axis=0)
        body = np.array([[0, y, z], [0, -z, y], [np.hypot(y, z), 0, 0]]) / np.hypot(y, z)
        recordings.append(replace(recording, signals=recording.signals @ np.kron(np.eye(2), body.T)))
    return recordings


def _as_worn(path: Path, labels: FloatArray) -> Recording:
    """In the phone's own x, y and z."""
    _, experiment, user = path.stem.split("_")
    with reading(path, REFETCH):
        acc, gyr = (
            pd.read_csv(path.with_name(f"{kind}_{experiment}_{user}.txt"), sep=r"\s+", header=None).to_numpy(float)
            for kind in ("acc", "gyro")
        )
        signals = np.column_stack([acc * GRAVITY, gyr])
        own = labels[labels[:, 0] == int(experiment.removeprefix("exp"))]
        if not np.isfinite(signals).all() or own[:, 4].max() > len(signals):
            raise ValueError("it ends before its labels do")

    def spans(names: dict[int, str]) -> dict[str, FloatArray]:
        named = np.array([names.get(activity, "") for activity in own[:, 2]])
        return {name: (own[named == name, 3:] - [1, 0]) / RATE_HZ for name in names.values() if name in named}

    recording = Recording(
        signals=signals,
        rate_hz=RATE_HZ,
        name=f"{user}_{experiment}",
        subject=str(int(user.removeprefix("user"))),
        group="healthy",
        condition="daily activities",
        site="waist",
        events={(event, side): np.empty(0) for event in ("HS", "TO") for side in ("left", "right")},
        rest=spans(REST),
        activities=spans(STEPPING),
        reference="activities labelled from video by the dataset's authors, with no events",
    )
    # Unlabelled time holds walking, and labelled walking has no events: only the rest can be trusted.
    return replace(recording, mask=recording.covered(*recording.rest.values()))


def _forwards(recording: Recording) -> list[FloatArray]:
    """Gravity's y and z in each spell of lying, leaving out those spent on the side or the front."""
    spells = recording.rest.get("lying", np.empty((0, 2)))
    means = [recording.signals[recording.covered(spell), 1:3].mean(axis=0, dtype=float) for spell in spells]
    return [mean for mean in means if mean @ BETWEEN > 0.5 * GRAVITY]
