"""TRIPOD (Trautmann and colleagues 2021): seven Physilog IMUs and a pressure treadmill."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, FloatArray, Recording
from gaitbench.reference.clock import clock_offset_s, impacts, landings
from gaitbench.reference.force import body_weights, force_events

SITES = ("foot", "heel", "shank", "waist")
RATE_HZ = 128.0
MASS_KG = 70.5
# Force time minus IMU time for the right foot. The other IMUs are up to 18 samples from it.
OFFSETS_S = {"PWS": 4.172, "PWS+20": 3.727, "PWS-20": 0.766}
# The axes are not documented. These put gravity on v and make gyr_ml negative in swing.
SENSORS = {
    "LF": ("foot", "left", "ap=-y,ml=x,v=z"),
    "RF": ("foot", "right", "ap=-y,ml=x,v=z"),
    "LH": ("heel", "left", "ap=-z,ml=-x,v=y"),
    "RH": ("heel", "right", "ap=-z,ml=-x,v=y"),
    "LS": ("shank", "left", "ap=-x,ml=z,v=y"),
    "RS": ("shank", "right", "ap=x,ml=-z,v=y"),
    "SA": ("waist", "unknown", "ap=-z,ml=-x,v=y"),
}


def load(*, root: str | None, url: str, site: str) -> list[Recording]:
    folder = obtain("tripod", root, url) / "Sub_FZ"
    sensors = [sensor for sensor, (where, _, _) in SENSORS.items() if where == site]
    return [_recording(folder / speed, sensor) for speed in OFFSETS_S for sensor in sensors]


def _recording(folder: Path, sensor: str) -> Recording:
    site, side, axes = SENSORS[sensor]
    path = folder / "IMU" / f"{sensor}.csv"
    if sensor == "RH" and not path.exists():
        path = path.with_name("RL.csv")
    with reading(path, REFETCH):
        rows = pd.read_csv(path, skiprows=7, header=None, usecols=range(7)).to_numpy(float)
        signals = to_body(np.column_stack([rows[:, 4:7] * GRAVITY, np.deg2rad(rows[:, 1:4])]), axes)
    forces = {leg: _force(folder, leg) for leg in (("left", "right") if site == "waist" else (side,))}
    length = min(map(len, forces.values()))
    total = np.sum([force[:length] for force in forces.values()], axis=0)
    # The plate is blank for its first seconds, and its first and last contacts may be cut short.
    first = max(np.flatnonzero(force)[0] for force in forces.values()) + round(1.5 * RATE_HZ)
    last = min(np.flatnonzero(force)[-1] for force in forces.values()) - round(1.5 * RATE_HZ)
    if site == "waist":
        total[:first] = total[last:] = total[first:last].mean()
        pair = signals[:, 2], total
    else:
        pair = impacts(signals[:, :3], RATE_HZ), landings(total, RATE_HZ)
    shift = round(RATE_HZ * clock_offset_s(*pair, RATE_HZ, near_s=OFFSETS_S[folder.name], within_s=0.17))
    n_samples = min(len(signals), length - shift)
    forces = {leg: force[shift : shift + n_samples] for leg, force in forces.items()}
    sample = np.arange(n_samples) + shift
    return Recording(
        signals=signals[:n_samples],
        rate_hz=RATE_HZ,
        name=f"{folder.name}_{sensor}",
        subject="FZ",
        trial=folder.name,
        group="healthy",
        condition=folder.name,
        site=site,
        side=side,
        events={(e, leg): t for leg, force in forces.items() for e, t in force_events(force, RATE_HZ).items()},
        force={leg: force[:, None] for leg, force in forces.items()},
        mask=(sample >= first) & (sample < last),
        reference="treadmill force, aligned from the signals, which hides any constant bias",
    )


def _force(folder: Path, leg: str) -> FloatArray:
    path = folder / "Zebris" / "gait_report" / f"butterfly_force_curve-{leg[0].upper()}.csv"
    with reading(path, REFETCH):
        return body_weights(pd.read_csv(path, skiprows=3)["value"].fillna(0).to_numpy(float), MASS_KG)
