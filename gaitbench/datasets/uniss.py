"""Trojaniello and colleagues 2014 (UNISS-UNIGE): the waist and both shanks, on passes over a GAITRite walkway.

The walkway gives heel strikes and stride lengths, but no sides. Its times come about 75 ms before the shank's impact,
and are left as they are unless they are to be `aligned` with those of other datasets.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording

SITES = ("waist", "shank")
RATE_HZ = 128.0
SENSOR_AXES = "ap=z,ml=-y,v=x"
# By site, each sensor's name in the files and its side.
SENSORS = {"waist": {"LowerBack": "unknown"}, "shank": {"LeftShank": "left", "RightShank": "right"}}
# By group, the walkway's file, and the number of the first person that it lists.
WALKWAYS = {"healthy": ("GaitRite-Elderly.mat", 1), "stroke": ("GaitRite-Stroke.mat", 21)}
LATE_SWING_S = np.linspace(-0.25, -0.1, 10)  # from a heel strike
# A pass is trusted this far beyond its first and last strikes, which is well short of the steps off the walkway.
PASS_MARGIN_S = 0.15
BEFORE_IMPACT_S = 0.075


def load(*, root: str | None, url: str, site: str, aligned: bool = False) -> list[Recording]:
    """Return one recording for each person who is present and each sensor at `site`. Only the passes are trusted."""
    folder = obtain("uniss", root, url) / "Attachments/01_data"
    recordings = []
    for group, (name, first_number) in WALKWAYS.items():
        with reading(folder / name, REFETCH):
            walkways = loadmat(folder / name, simplify_cells=True)["GaitRite"]
        for number, walkway in enumerate(walkways, first_number):
            path = folder / f"S{number:03}-dataMIMU.mat"
            if path.exists():
                recordings += _recordings(path, walkway, group, site, aligned=aligned)
    return recordings


def _recordings(path: Path, walkway: dict[str, Any], group: str, site: str, *, aligned: bool) -> list[Recording]:
    with reading(path, REFETCH):
        sensors = loadmat(path, simplify_cells=True, variable_names=["MIMU"])["MIMU"]
        signals = {sensor: _body_signals(sensors[sensor]) for at_site in SENSORS.values() for sensor in at_site}
    passes_s = list(walkway["Initial_Contact"])
    if passes_s[-1][-1] > min(map(len, signals.values())) / RATE_HZ:
        raise InputError(f"{path}: ends before the last pass over the walkway does. {REFETCH}")

    shift_s = BEFORE_IMPACT_S if aligned else 0
    strikes_s: dict[str, list[float]] = {"left": [], "right": []}
    strides: dict[str, list[tuple[float, float, float]]] = {"left": [], "right": []}
    for pass_s, lengths_m in zip(passes_s, walkway["Stride_Length"], strict=True):
        for first, leg in enumerate(_legs_in_turn(pass_s, signals["LeftShank"], signals["RightShank"])):
            its_s = pass_s[first::2] + shift_s
            strikes_s[leg] += list(its_s)
            strides[leg] += zip(its_s[:-1], its_s[1:], lengths_m[first::2], strict=True)
    trusted_s = np.array([(pass_s[0] - PASS_MARGIN_S, pass_s[-1] + PASS_MARGIN_S) for pass_s in passes_s])
    trusted_s = (trusted_s + shift_s).clip(min=0)

    subject = path.name.split("-")[0]
    treatment = "were moved 75 ms later, to" if aligned else "come about 75 ms before"
    recordings = []
    for sensor, side in SENSORS[site].items():
        legs = [leg for leg in strikes_s if side in (leg, "unknown")]
        starts_s, ends_s, lengths_m = np.vstack([strides[leg] for leg in legs]).T
        recording = Recording(
            signals=signals[sensor],
            rate_hz=RATE_HZ,
            name=f"{subject}_{sensor}",
            subject=subject,
            trial=subject,
            group=group,
            condition="walking",
            site=site,
            side=side,
            events={("HS", leg): np.array(strikes_s[leg]) for leg in legs},
            lengths={leg: np.array(strides[leg]) for leg in legs},
            speed_mps=float(lengths_m.sum() / (ends_s - starts_s).sum()),
            reference=f"a GAITRite walkway, whose heel strikes {treatment} the shank's impact",
        )
        recordings.append(replace(recording, mask=recording.covered(trusted_s)))
    return recordings


def _body_signals(sensor: dict[str, FloatArray]) -> FloatArray:
    # A copy that was stored as float32 gives the same signals as the original.
    acc_g, gyr_deg_s = (sensor[name].astype(np.float32).astype(float) for name in ("acc", "gyr"))
    return to_body(np.hstack([GRAVITY * acc_g, np.radians(gyr_deg_s)]), SENSOR_AXES)


def _legs_in_turn(strikes_s: FloatArray, left_shank: FloatArray, right_shank: FloatArray) -> tuple[str, str]:
    """The legs of a pass's first and second strikes. The legs alternate, and the one that strikes has just swung."""
    late_swing = np.rint((strikes_s[:, None] + LATE_SWING_S) * RATE_HZ).astype(int)
    pitch = CHANNELS.index("gyr_ml")  # a forward swing is negative
    left_swings = (right_shank[late_swing, pitch] - left_shank[late_swing, pitch]).mean(axis=1)
    return ("left", "right") if left_swings[::2].mean() > left_swings[1::2].mean() else ("right", "left")
