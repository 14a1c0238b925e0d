"""gaitmap's example walk (Küderle and colleagues 2024): foot IMUs and motion capture."""

import numpy as np
import pandas as pd

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import Recording

SITES = ("foot",)
RATE_HZ = 204.8
COLUMNS = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in "xyz"]


def load(*, root: str | None, url: str) -> list[Recording]:
    folder = obtain("gaitmap", root, url)
    recordings = []
    with reading(folder / "imu_sample.csv", REFETCH):
        imu = pd.read_csv(folder / "imu_sample.csv", header=[0, 1], index_col=0)
        feet = {side: imu[f"{side}_sensor"][COLUMNS].to_numpy(float, copy=True) for side in ("left", "right")}
    for side, signals in feet.items():
        signals[:, 3:] = np.deg2rad(signals[:, 3:])
        mask = np.zeros(len(signals), bool)
        with reading(folder / "stride_events_sample.csv", REFETCH):
            table = pd.read_csv(folder / "stride_events_sample.csv")
            table = table[table["foot"] == side]
            # A stride runs from mid-stance to mid-stance, and holds one toe-off and one heel strike.
            for start, end in table[["start", "end"]].to_numpy(int):
                mask[start:end] = True
            strikes, offs = pd.concat([table["ic"], table["pre_ic"]]).dropna(), table["tc"].dropna()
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
                events={("HS", side): strikes.to_numpy() / RATE_HZ, ("TO", side): offs.to_numpy() / RATE_HZ},
                mask=mask,
                reference="motion capture",
            )
        )
    return recordings
