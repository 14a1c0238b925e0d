"""Bach, Dominici and Daffertshofer 2022: a shank accelerometer and treadmill force."""

import numpy as np
import pandas as pd
from scipy.io import loadmat

from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import about, reading
from gaitbench.recording import ACC, GRAVITY, Recording
from gaitbench.reference.force import body_weights, force_events

SITES = ("shank",)


def load(*, root: str | None, url: str) -> list[Recording]:
    folder = obtain("bach2022", root, url)
    with reading(folder / "walk+run_INFO.csv", REFETCH):
        info = pd.read_csv(folder / "walk+run_INFO.csv", encoding="utf-8-sig").dropna(subset="Trial")
        # The file has no subject ids. Sex, mass and height tell its five people apart.
        bodies = list(zip(info["Gender"], info["Weight [kg]"], info["Height [cm]"], strict=True))
    people = list(dict.fromkeys(bodies))
    recordings = []
    with reading(folder / "walk+run.mat", REFETCH):
        trials = loadmat(folder / "walk+run.mat", simplify_cells=True)["data"]
        for number, (trial, body) in enumerate(zip(trials, bodies, strict=True), start=1):
            x, y, z = trial["Accelerometer"].T * GRAVITY
            rate_hz = float(trial["SamplingRate"])
            with about(f"{folder / 'walk+run.mat'}, trial {number}"):
                force = body_weights(-trial["GroundReactionForce"], body[1])
                events = force_events(force, rate_hz)
            recordings.append(
                Recording(
                    # Some sensors were upside down. Only x changes sign in those trials: y and z keep
                    # their means and their correlation.
                    signals=np.column_stack([z, y, x * np.sign(x.mean())]),
                    rate_hz=rate_hz,
                    channels=ACC,
                    name=f"trial{number:02}",
                    subject=f"S{people.index(body) + 1}",
                    group="healthy",
                    condition=str(trial["Condition"]),
                    site="shank",
                    events={(event, "unknown"): times_s for event, times_s in events.items()},
                    force={"unknown": force[:, None]},
                    reference="treadmill force",
                )
            )
    return recordings
