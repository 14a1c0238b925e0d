"""gaitmap's example walk (Küderle and colleagues 2024): foot IMUs and motion capture."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import BoolArray, Events, FloatArray, Recording

SITES = ("foot",)
RATE_HZ = 204.8
COLUMNS = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]  # x is forward, y left and z up, as in the body
MOCAP_RATE_HZ = 100.0  # from the same start as the IMUs
HEEL_MARKERS = {"left": "L_FCC", "right": "R_FCC"}


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return the left and the right foot of one walk. Only the labelled strides are trusted."""
    folder = obtain("gaitmap", root, url)
    with reading(folder / "imu_sample.csv", REFETCH):
        imu = pd.read_csv(folder / "imu_sample.csv", header=[0, 1], index_col=0)
        feet = {side: imu[f"{side}_sensor"][COLUMNS].to_numpy(float, copy=True) for side in ("left", "right")}
    recordings = []
    for side, signals in feet.items():
        signals[:, 3:] = np.deg2rad(signals[:, 3:])
        events, mask = _events_and_mask(folder / "stride_events_sample.csv", side, len(signals))
        recordings.append(
            Recording(
                signals=signals,
                rate_hz=RATE_HZ,
                name=f"walk_{side}",
                subject="1",
                trial="walk",
                group="healthy",
                condition="walking",
                site="foot",
                side=side,
                events=events,
                lengths=_lengths(folder, side),
                mask=mask,
                reference="motion capture",
            )
        )
    return recordings


def _events_and_mask(path: Path, side: str, n_samples: int) -> tuple[Events, BoolArray]:
    """Each row is a stride from mid-stance to mid-stance, in samples. It holds one toe-off and one heel strike."""
    mask = np.zeros(n_samples, bool)
    with reading(path, REFETCH):
        table = pd.read_csv(path)
        table = table[table["foot"] == side]
        for start, end in table[["start", "end"]].to_numpy(int):
            mask[start:end] = True
        # `ic` is the initial contact, `pre_ic` the one before the stride, and `tc` the terminal contact.
        strikes = pd.concat([table["ic"], table["pre_ic"]]).dropna()
        offs = table["tc"].dropna()
    events = {("HS", side): strikes.to_numpy() / RATE_HZ, ("TO", side): offs.to_numpy() / RATE_HZ}
    return events, mask


def _lengths(folder: Path, side: str) -> dict[str, FloatArray]:
    """How far the heel moved along the floor in each labelled stride. A copy with no motion capture has no lengths."""
    path = folder / "mocap_sample.csv"
    if not path.exists():
        return {}
    strides = pd.read_csv(folder / "stride_events_sample.csv")
    strides_s = strides.loc[strides["foot"] == side, ["start", "end"]].to_numpy(float) / RATE_HZ
    with reading(path, REFETCH):
        heel_mm = pd.read_csv(path, header=[0, 1], index_col=0)[HEEL_MARKERS[side]][["x", "y"]].to_numpy(float)
        starts, ends = np.rint(strides_s * MOCAP_RATE_HZ).astype(int).T
        lengths_m = np.linalg.norm(heel_mm[ends] - heel_mm[starts], axis=1) / 1000
    return {side: np.column_stack([strides_s, lengths_m])}
