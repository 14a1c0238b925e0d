"""Bach, Dominici and Daffertshofer 2022: a shank accelerometer and treadmill force."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.io import loadmat

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import about, reading
from gaitbench.recording import ACC, GRAVITY, Recording
from gaitbench.reference.force import body_weights, force_events

SITES = ("shank",)


class _Body(NamedTuple):
    """The files have no subject ids. These three facts tell the five people apart."""

    sex: str
    mass_kg: float
    height_cm: float


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each trial of walking or running, with its vertical force and the events in that."""
    folder = obtain("bach2022", root, url)
    bodies = _body_of_each_trial(folder / "walk+run_INFO.csv")
    people = list(dict.fromkeys(bodies))  # each once, in order of first appearance
    path = folder / "walk+run.mat"
    recordings = []
    with reading(path, REFETCH):
        trials = loadmat(path, simplify_cells=True)["data"]
        for number, (trial, body) in enumerate(zip(trials, bodies, strict=True), start=1):
            subject = f"S{people.index(body) + 1}"
            recordings.append(_recording(path, trial, number, subject, body.mass_kg))
    return recordings


def _body_of_each_trial(path: Path) -> list[_Body]:
    with reading(path, REFETCH):
        # The file starts with a byte-order mark, and has rows that are no trial.
        table = pd.read_csv(path, encoding="utf-8-sig").dropna(subset="Trial")
        rows = zip(table["Gender"], table["Weight [kg]"], table["Height [cm]"], strict=True)
        return [_Body(*row) for row in rows]


def _recording(path: Path, trial: dict[str, Any], number: int, subject: str, mass_kg: float) -> Recording:
    along_shank, sideways, forward = trial["Accelerometer"].T * GRAVITY
    # Some sensors were upside down. Only the axis along the shank changes sign in those trials: the other two
    # keep their means and their correlation.
    up = along_shank * np.sign(along_shank.mean())
    rate_hz = float(trial["SamplingRate"])
    with about(f"{path}, trial {number}"):
        force = body_weights(-trial["GroundReactionForce"], mass_kg)  # the file's force is negative under load
        events = force_events(force, rate_hz)
    return Recording(
        signals=np.column_stack([forward, sideways, up]),
        rate_hz=rate_hz,
        channels=ACC,
        name=f"trial{number:02}",
        subject=subject,
        group="healthy",
        condition=str(trial["Condition"]),
        site="shank",
        events={(event, "unknown"): times_s for event, times_s in events.items()},
        force={"unknown": force[:, None]},
        reference="treadmill force",
    )
