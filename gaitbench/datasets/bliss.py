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
from gaitbench.recording import GRAVITY, Events, FloatArray, IntArray, Recording

SITES = ("shank",)
RATE_HZ = 500.0
GROUP_BY_FOLDER = {
    "BLISS_inference": "healthy",
    "BLISS_impaired_inference": "impaired",
    "BLISS_impaired_severe_inference": "severe",
}
COLUMN_BY_CHANNEL = {"acc_ap": "Az", "acc_v": "Ax", "gyr_ml": "Gy"}
TO_SI_UNITS = [GRAVITY, GRAVITY, 1]  # the accelerations are in g, and the rotation rate is already in rad/s
SWING = 4  # the files number the right leg's phases from 0, and this one and all above it are swing
# By the right leg's phase before and after. Any other change means that the labels are out of order.
EVENT_BY_PHASE_CHANGE: dict[tuple[int, int], tuple[str, str] | None] = {
    (SWING, 0): ("HS", "right"),
    (0, 1): ("TO", "left"),
    (1, 2): None,
    (1, 3): ("HS", "left"),
    (2, 3): ("HS", "left"),
    (3, SWING): ("TO", "right"),
}
# A drop-out is a few exact zeros, with a sample or two on either side that lead down to them.
# This many samples on either side are replaced with it.
DROP_OUT_MARGIN = 3


def load(*, root: str | None, url: str, rate_hz: Literal[500, 250, 100] = 500) -> list[Recording]:
    """Return one recording for each shank in each trial, less repeated trials and those with phases out of order.

    A `rate_hz` under 500 averages the signals down, as a slower logger would.
    """
    folder = obtain("bliss", root, url) / "resources"
    recordings = []
    seen_signals = set()
    for subfolder, group in GROUP_BY_FOLDER.items():
        for path in sorted((folder / subfolder).glob("*.csv")):
            legs = _legs(path, group)
            if not legs:
                continue
            # Some trials are copies of earlier ones.
            signals = legs[0].signals.tobytes()
            if signals not in seen_signals:
                seen_signals.add(signals)
                recordings += legs
    return [_averaged_down(recording, round(RATE_HZ / rate_hz)) for recording in recordings]


def _averaged_down(recording: Recording, factor: int) -> Recording:
    """Each new sample is the mean of the `factor` samples up to it, so that none holds any future."""
    if factor == 1:
        return recording
    padded = np.pad(recording.signals, ((factor - 1, 0), (0, 0)), mode="edge")
    means = sliding_window_view(padded, factor, axis=0)[::factor].mean(axis=2)
    return replace(recording, signals=means, rate_hz=RATE_HZ / factor)


def _legs(path: Path, group: str) -> list[Recording]:
    """A trial's left and right recordings, or none if its phases are out of order."""
    with reading(path, REFETCH):
        table = pd.read_csv(path)
        subject, _, number = path.stem.split("_")
        events = _events(table["phase"].to_numpy(int))
        if events is None:
            return []
        trial = f"{subject}-{int(number)}"
        return [
            Recording(
                signals=_signals(table, side),
                rate_hz=RATE_HZ,
                channels=tuple(COLUMN_BY_CHANNEL),
                name=f"{trial}_{side}",
                subject=subject,
                trial=trial,
                group=group,
                condition="walking",
                site="shank",
                side=side,
                events={(event, side): events[event, side] for event in ("HS", "TO")},
                reference="gait phases from the dataset's authors, who do not state how they were made",
            )
            for side in ("left", "right")
        ]


def _events(phases: IntArray) -> Events | None:
    """Both legs' events, from the right leg's phase at each sample. None if the phases are out of order."""
    phases = phases.clip(max=SWING)
    samples_by_event: dict[tuple[str, str], list[int]] = {key: [] for key in EVENT_BY_PHASE_CHANGE.values() if key}
    for sample in np.flatnonzero(np.diff(phases)) + 1:
        change = (int(phases[sample - 1]), int(phases[sample]))
        if change not in EVENT_BY_PHASE_CHANGE:
            return None
        key = EVENT_BY_PHASE_CHANGE[change]
        if key is not None:
            samples_by_event[key].append(int(sample))
    return {key: np.array(samples) / RATE_HZ for key, samples in samples_by_event.items()}


def _signals(table: pd.DataFrame, side: str) -> FloatArray:
    columns = [table[f"{side.title()}_Shank_{name}"] for name in COLUMN_BY_CHANNEL.values()]
    return np.column_stack([_without_drop_outs(column) for column in columns]) * TO_SI_UNITS


def _without_drop_outs(column: pd.Series) -> FloatArray:
    """Bridge each drop-out with a straight line. A lone zero may be a true reading, and is left."""
    values = column.to_numpy(float)
    if not np.isfinite(values).all():
        raise ValueError("it has missing values")
    is_zero = values == 0
    is_repeated_zero = is_zero & np.roll(is_zero, 1)
    in_drop_out = binary_dilation(is_repeated_zero, iterations=DROP_OUT_MARGIN)
    kept = np.flatnonzero(~in_drop_out)
    return np.interp(np.arange(len(values)), kept, values[kept])
