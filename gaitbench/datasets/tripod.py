"""TRIPOD (Trautmann and colleagues 2021): seven Physilog IMUs and a pressure treadmill."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, HOUR_S, Events, FloatArray, Recording
from gaitbench.reference.force import body_weights, clock_offset_s, force_events, impacts, landings

SITES = ("foot", "heel", "shank", "waist")
RATE_HZ = 128.0  # of the IMUs and of the treadmill
# Of the one person in the excerpt.
MASS_KG = 70.5
HEIGHT_M = 1.725
BELT_SPEEDS_KMH = {"PWS": 3.7, "PWS+20": 4.4, "PWS-20": 3.0}
# Force time minus IMU time for the right foot, by trial: at the preferred walking speed, and 20 % above and below it.
OFFSETS_S = {"PWS": 4.172, "PWS+20": 3.727, "PWS-20": 0.766}
# The other IMUs are up to 18 samples (0.14 s) from the right foot's. A much wider search could fit the next step.
OFFSET_SEARCH_S = 0.17
# The force is blank for its first seconds, and its first and last contacts may be cut short.
# This much, which is over a stride, is not trusted at either end.
FORCE_MARGIN_S = 1.5


class _Sensor(NamedTuple):
    site: str
    side: str
    axes: str


# By the name of each one's file. The axes are not documented. These put gravity on v and make gyr_ml negative in swing.
SENSORS = {
    "LF": _Sensor("foot", "left", "ap=-y,ml=x,v=z"),
    "RF": _Sensor("foot", "right", "ap=-y,ml=x,v=z"),
    "LH": _Sensor("heel", "left", "ap=-z,ml=-x,v=y"),
    "RH": _Sensor("heel", "right", "ap=-z,ml=-x,v=y"),
    "LS": _Sensor("shank", "left", "ap=-x,ml=z,v=y"),
    "RS": _Sensor("shank", "right", "ap=x,ml=-z,v=y"),
    "SA": _Sensor("waist", "unknown", "ap=-z,ml=-x,v=y"),
}


def load(*, root: str | None, url: str, site: str) -> list[Recording]:
    """Return one recording for each of the three speeds and each sensor at `site`, with the force aligned to it."""
    folder = obtain("tripod", root, url) / "Sub_FZ"
    sensor_names = [name for name, sensor in SENSORS.items() if sensor.site == site]
    return [_recording(folder / trial, sensor_name) for trial in OFFSETS_S for sensor_name in sensor_names]


def _recording(folder: Path, sensor_name: str) -> Recording:
    trial = folder.name
    sensor = SENSORS[sensor_name]
    signals = _read_imu(folder, sensor_name)
    legs = ("left", "right") if sensor.site == "waist" else (sensor.side,)
    forces = {leg: _read_force(folder, leg) for leg in legs}
    n_force_samples = min(len(force) for force in forces.values())
    total_force = np.sum([force[:n_force_samples] for force in forces.values()], axis=0)
    trusted = _trusted_force_samples(forces)

    shift = _force_shift(signals, total_force, trusted, sensor.site, near_s=OFFSETS_S[trial])
    n_samples = min(len(signals), n_force_samples - shift)
    aligned_forces = {leg: force[shift : shift + n_samples] for leg, force in forces.items()}
    force_samples = np.arange(n_samples) + shift
    return Recording(
        signals=signals[:n_samples],
        rate_hz=RATE_HZ,
        name=f"{trial}_{sensor_name}",
        subject="FZ",
        trial=trial,
        group="healthy",
        condition=trial,
        site=sensor.site,
        side=sensor.side,
        height_m=HEIGHT_M,
        events=_events(aligned_forces),
        speed_mps=BELT_SPEEDS_KMH[trial] * 1000 / HOUR_S,
        force={leg: force[:, None] for leg, force in aligned_forces.items()},
        mask=(force_samples >= trusted.start) & (force_samples < trusted.stop),
        reference="treadmill force, aligned from the signals, which hides any constant bias",
    )


def _read_imu(folder: Path, sensor_name: str) -> FloatArray:
    """(samples, 6) in gaitbench's units and axes."""
    path = folder / "IMU" / f"{sensor_name}.csv"
    if sensor_name == "RH" and not path.exists():
        path = path.with_name("RL.csv")  # as it is called in one trial
    with reading(path, REFETCH):
        rows = pd.read_csv(path, skiprows=7, header=None, usecols=range(7)).to_numpy(float)
        gyr_deg_s = rows[:, 1:4]
        acc_g = rows[:, 4:7]
        return to_body(np.column_stack([acc_g * GRAVITY, np.deg2rad(gyr_deg_s)]), SENSORS[sensor_name].axes)


def _read_force(folder: Path, leg: str) -> FloatArray:
    """(samples,) of one leg's vertical force in body weights. The file is blank in swing."""
    path = folder / "Zebris" / "gait_report" / f"butterfly_force_curve-{leg[0].upper()}.csv"
    with reading(path, REFETCH):
        newtons = pd.read_csv(path, skiprows=3)["value"].fillna(0).to_numpy(float)
        return body_weights(newtons, MASS_KG)


def _trusted_force_samples(forces: dict[str, FloatArray]) -> slice:
    """The samples in which every leg's force is being recorded, less a margin at either end."""
    margin = round(FORCE_MARGIN_S * RATE_HZ)
    first_loaded = max(np.flatnonzero(force)[0] for force in forces.values())
    last_loaded = min(np.flatnonzero(force)[-1] for force in forces.values())
    return slice(first_loaded + margin, last_loaded - margin)


def _force_shift(signals: FloatArray, total_force: FloatArray, trusted: slice, site: str, *, near_s: float) -> int:
    """The force's sample at which the IMU's first falls, from a signal of each that rises with the other."""
    if site == "waist":
        # The body's vertical acceleration follows the total force. The force's blank ends are levelled, so that
        # the jump at either end does not sway the fit.
        from_imu = signals[:, 2]
        from_force = np.full_like(total_force, total_force[trusted].mean())
        from_force[trusted] = total_force[trusted]
    else:
        from_imu = impacts(signals[:, :3], RATE_HZ)
        from_force = landings(total_force, RATE_HZ)
    offset_s = clock_offset_s(from_imu, from_force, RATE_HZ, near_s=near_s, within_s=OFFSET_SEARCH_S)
    return round(RATE_HZ * offset_s)


def _events(forces: dict[str, FloatArray]) -> Events:
    events = {}
    for leg, force in forces.items():
        for event, times_s in force_events(force, RATE_HZ).items():
            events[event, leg] = times_s
    return events
