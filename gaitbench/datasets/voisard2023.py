"""Voisard and colleagues 2023: waist and foot IMUs on a 10 m walk, a U-turn and the walk back."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.recording import BoolArray, FloatArray, Recording

SITES = ("waist", "foot")
RATE_HZ = 100.0
SENSORS = {"waist": {"lb": "unknown"}, "foot": {"lf": "left", "rf": "right"}}
AXES = {"waist": "ap=-z,ml=y,v=x", "foot": "ap=-x,ml=-y,v=z"}
COLUMNS = ["PacketCounter", "Acc_X", "Acc_Y", "Acc_Z", "Gyr_X", "Gyr_Y", "Gyr_Z"]
# 9-3 is a copy of 9-4. 4-1 and 4-2 have left and right reversed.
DROPPED = {"9-3", "4-1", "4-2"}
# Interpolation over more lost packets than this would invent half a step.
LONGEST_TRUSTED_GAP = 25


def load(*, root: str | None, url: str, site: str) -> list[Recording]:
    folder = obtain("voisard2023", root, url) / "GaitData"
    trials = {path.stem.split("_")[0] for path in folder.glob("[0-9]*-[0-9]*")} - DROPPED
    return [_recording(folder, trial, site, sensor) for trial in sorted(trials) for sensor in SENSORS[site]]


def _recording(folder: Path, trial: str, site: str, sensor: str) -> Recording:
    path, side = folder / f"{trial}_{sensor}.txt", SENSORS[site][sensor]
    signals, measured = _on_counter(path)
    with reading(folder / f"{trial}.json", REFETCH):
        notes = json.loads((folder / f"{trial}.json").read_text())
        (first, last), (turn_in, turn_out) = notes["TrialBoundaries"], notes["UTurnBoundaries"]
        events = {}
        for leg in ("left", "right") if site == "waist" else (side,):
            pairs = np.array(notes[f"{leg.title()}FootEvents"], float).reshape(-1, 2) / RATE_HZ
            events["TO", leg], events["HS", leg] = pairs.T
    if last > len(signals):
        raise InputError(f"{path}: ends at packet {len(signals)}, before the trial does at {last}. {REFETCH}")
    packet = np.arange(len(signals))
    return Recording(
        signals=to_body(signals, AXES[site]),
        rate_hz=RATE_HZ,
        name=f"{trial}_{sensor}",
        subject=trial.split("-")[0],
        trial=trial,
        group="healthy",
        condition="walking",
        site=site,
        side=side,
        events=events,
        mask=measured & (packet >= first) & (packet <= last) & ((packet < turn_in) | (packet > turn_out)),
        reference="foot IMUs, checked by the dataset's authors",
        circular=site == "foot",
    )


def _on_counter(path: Path) -> tuple[FloatArray, BoolArray]:
    """One row per packet number, which is what the events index. Lost packets are interpolated."""
    with reading(path, REFETCH):
        rows = pd.read_csv(path, sep="\t", skiprows=1, usecols=COLUMNS)[COLUMNS].to_numpy(float)
        if not np.isfinite(rows).all():
            raise ValueError("it has missing values")
        counter, first = np.unique(rows[:, 0].astype(int), return_index=True)
        packet = np.arange(counter[-1] + 1)
    measured = packet >= counter[0]
    for gap in np.flatnonzero(np.diff(counter) > LONGEST_TRUSTED_GAP):
        measured[counter[gap] + 1 : counter[gap + 1]] = False
    return np.column_stack([np.interp(packet, counter, column) for column in rows[first, 1:].T]), measured
