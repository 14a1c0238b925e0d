"""BLISS (University of Bath): both shanks' sagittal channels, in healthy and impaired walkers."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import binary_dilation

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, FloatArray, Recording

SITES = ("shank",)
RATE_HZ = 500.0
GROUPS = {
    "BLISS_inference": "healthy",
    "BLISS_impaired_inference": "impaired",
    "BLISS_impaired_severe_inference": "severe",
}
COLUMNS = {"acc_ap": "Az", "acc_v": "Ax", "gyr_ml": "Gy"}
SWING = 4  # and all phases above it
# The right leg's phase before and after each event. Any other change means that the labels are out of order.
CHANGES: dict[tuple[int, int], tuple[str, str] | None] = {
    (SWING, 0): ("HS", "right"),
    (0, 1): ("TO", "left"),
    (1, 2): None,
    (1, 3): ("HS", "left"),
    (2, 3): ("HS", "left"),
    (3, SWING): ("TO", "right"),
}


def load(*, root: str | None, url: str, rate_hz: Literal[500, 250, 100] = 500) -> list[Recording]:
    folder = obtain("bliss", root, url) / "resources"
    recordings, seen = [], set()
    for name, group in GROUPS.items():
        for path in sorted((folder / name).glob("*.csv")):
            legs = _legs(path, group)
            # Some trials are copies of earlier ones.
            if legs and (signals := legs[0].signals.tobytes()) not in seen:
                seen.add(signals)
                recordings += legs
    return [_as_logged(recording, round(RATE_HZ / rate_hz)) for recording in recordings]


def _as_logged(recording: Recording, every: int) -> Recording:
    """As a slower logger would give it: each sample is the mean since the last, so none holds any future."""
    if every == 1:
        return recording
    held = np.pad(recording.signals, ((every - 1, 0), (0, 0)), mode="edge")
    means = sliding_window_view(held, every, axis=0)[::every].mean(axis=2)
    return replace(recording, signals=means, rate_hz=RATE_HZ / every)


def _legs(path: Path, group: str) -> list[Recording]:
    with reading(path, REFETCH):
        table = pd.read_csv(path)
        subject, _, number = path.stem.split("_")
        phase = table["phase"].to_numpy(int).clip(max=SWING)
        at = np.flatnonzero(np.diff(phase)) + 1
        changes = list(zip(phase[at - 1].tolist(), phase[at].tolist(), strict=True))
        if not set(changes) <= set(CHANGES):
            return []
        return [
            Recording(
                signals=np.column_stack([_mended(table[f"{side.title()}_Shank_{c}"]) for c in COLUMNS.values()])
                * [GRAVITY, GRAVITY, 1],
                rate_hz=RATE_HZ,
                channels=tuple(COLUMNS),
                name=f"{subject}-{int(number)}_{side}",
                subject=subject,
                trial=f"{subject}-{int(number)}",
                group=group,
                condition="walking",
                site="shank",
                side=side,
                events={(e, side): at[[CHANGES[c] == (e, side) for c in changes]] / RATE_HZ for e in ("HS", "TO")},
                reference="gait phases from the dataset's authors, who do not state how they were made",
            )
            for side in ("left", "right")
        ]


def _mended(column: pd.Series) -> FloatArray:
    """A drop-out is a few exact zeros, with a sample or two on either side that lead down to them."""
    values = column.to_numpy(float)
    if not np.isfinite(values).all():
        raise ValueError("it has missing values")
    zero = values == 0
    kept = np.flatnonzero(~binary_dilation(zero & np.roll(zero, 1), iterations=3))
    return np.interp(np.arange(len(values)), kept, values[kept])
