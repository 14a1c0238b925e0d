"""Vezočnik and colleagues 2021: a phone at the pelvis, on a treadmill at three speeds and on a long walk overground.

The files hold acceleration with gravity removed, and no gyroscope. A constant gravity is added, straight up.
"""

import json
from pathlib import Path

import numpy as np

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import ACC, GRAVITY, Recording

SITES = ("waist",)
SENSOR_AXES = "ap=y,ml=-z,v=-x"
DROPPED_TRIALS = {"person04_pelvis_slow"}  # the phone lies another way in it


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each trial, with its mean speed, and on the treadmill its count of steps.

    The files give no times for the strides, so there are no events.
    """
    paths = sorted(obtain("sle2", root, url).glob("SLEDataset2/person*/person*_pelvis_*.json"))
    return [_recording(path) for path in paths if path.stem not in DROPPED_TRIALS]


def _recording(path: Path) -> Recording:
    subject, _, pace = path.stem.split("_")
    with reading(path, REFETCH):
        trial = json.loads(path.read_text(encoding="utf-8"))
        linear = np.column_stack([trial["linear_acceleration"][axis] for axis in "xyz"]).astype(float)
        rate_hz = trial["sampling_frequency"]
        on_treadmill = "stride_lengths" in trial
        distance_m = sum(trial["stride_lengths"]) if on_treadmill else trial["path_length"]
        height_m = trial["height"]
    return Recording(
        signals=to_body(linear, SENSOR_AXES) + np.array([0, 0, GRAVITY]),
        rate_hz=rate_hz,
        channels=ACC,
        name=f"{subject}_{pace}",
        subject=subject,
        group="healthy",
        condition=pace,
        site="waist",
        height_m=height_m,
        speed_mps=distance_m / (len(linear) / rate_hz),
        n_steps=2 * len(trial["stride_lengths"]) if on_treadmill else None,
        reference="stride lengths on a treadmill, or a measured path",
    )
