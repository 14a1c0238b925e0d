"""Voisard and colleagues 2023: waist and foot IMUs on a 10 m walk, a U-turn and the walk back."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.recording import BoolArray, Events, FloatArray, Recording

SITES = ("waist", "foot")
RATE_HZ = 100.0
SENSORS = {"waist": {"lb": "unknown"}, "foot": {"lf": "left", "rf": "right"}}
AXES = {"waist": "ap=-z,ml=y,v=x", "foot": "ap=-x,ml=-y,v=z"}
COLUMNS = ["PacketCounter", "Acc_X", "Acc_Y", "Acc_Z", "Gyr_X", "Gyr_Y", "Gyr_Z"]
# 9-3 is a copy of 9-4. 4-1 and 4-2 have left and right reversed.
DROPPED = {"9-3", "4-1", "4-2"}
# Interpolation over more lost packets than this would invent half a step.
LONGEST_TRUSTED_GAP = 25
# People shift their weight this long before the first labelled toe-off.
SETTING_OFF_S = 1.0
STILL_FOOT = 1.0  # rad/s


def load(*, root: str | None, url: str, site: str, turns: bool = False, standing: bool = False) -> list[Recording]:
    folder = obtain("voisard2023", root, url) / "GaitData"
    trials = {path.stem.split("_")[0] for path in folder.glob("[0-9]*-[0-9]*")} - DROPPED
    return [
        _recording(folder, trial, site, sensor, turns=turns, standing=standing)
        for trial in sorted(trials)
        for sensor in SENSORS[site]
    ]


def _recording(folder: Path, trial: str, site: str, sensor: str, *, turns: bool, standing: bool) -> Recording:
    path, side = folder / f"{trial}_{sensor}.txt", SENSORS[site][sensor]
    with reading(path, REFETCH):
        signals, measured = on_counter(
            pd.read_csv(path, sep="\t", skiprows=1, usecols=COLUMNS)[COLUMNS].to_numpy(float)
        )
    with reading(folder / f"{trial}.json", REFETCH):
        notes = json.loads((folder / f"{trial}.json").read_text())
        (first, last), (turn_in, turn_out) = notes["TrialBoundaries"], notes["UTurnBoundaries"]
        both = labelled_events(notes, ("left", "right"))
    if last > len(signals):
        raise InputError(f"{path}: ends at packet {len(signals)}, before the trial does at {last}. {REFETCH}")
    packet, turn_s = np.arange(len(signals)), np.array([turn_in, turn_out + 1]) / RATE_HZ
    sound = turns and measured[turn_in:turn_out].all() and _in_walking_order(both, *turn_s)
    stood = max(first - round(SETTING_OFF_S * RATE_HZ), 0)
    stood *= standing and _feet_are_still(folder, trial, stood)
    walking = (packet >= first) & (packet <= last) & ((packet < turn_in) | (packet > turn_out))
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
        events={key: times_s for key, times_s in both.items() if side in (key[1], "unknown")},
        mask=measured & (walking | (packet < stood)),
        rest={"standing": np.array([0, stood / RATE_HZ])} if stood else {},
        activities={"turns": turn_s} if sound else {},
        reference="foot IMUs, checked by the dataset's authors",
        circular=site == "foot",
    )


def _feet_are_still(folder: Path, trial: str, packets: int) -> bool:
    """In a few trials, people shuffle into place before the first labelled step."""
    for sensor in SENSORS["foot"]:
        with reading(path := folder / f"{trial}_{sensor}.txt", REFETCH):
            rows = pd.read_csv(path, sep="\t", skiprows=1, usecols=COLUMNS, nrows=packets)[COLUMNS].to_numpy(float)
        if np.abs(rows[rows[:, 0] < packets, 4:]).max(initial=0) > STILL_FOOT:
            return False
    return True


def labelled_events(notes: Mapping[str, Any], legs: Sequence[str]) -> Events:
    events = {}
    for leg in legs:
        pairs = np.array(notes[f"{leg.title()}FootEvents"], float).reshape(-1, 2) / RATE_HZ
        events["TO", leg], events["HS", leg] = pairs.T
    return events


def _in_walking_order(events: Events, start_s: float, end_s: float) -> bool:
    """Whether the feet take turns through a U-turn. Elsewhere the labels miss a pivoting step, or invent one."""
    order = [("TO", "left"), ("HS", "left"), ("TO", "right"), ("HS", "right")]
    near = sorted(
        (t, order.index(key)) for key, times_s in events.items() for t in times_s if start_s - 1 < t < end_s + 1
    )
    return len(near) > len(order) and bool((np.diff([place for _, place in near]) % len(order) == 1).all())


def on_counter(rows: FloatArray) -> tuple[FloatArray, BoolArray]:
    """From rows of `COLUMNS` to one row per packet number, which is what the events index.

    Lost packets are interpolated. The mask is False where too many are lost together.
    """
    if not np.isfinite(rows).all():
        raise ValueError("it has missing values")
    counter, first = np.unique(rows[:, 0].astype(int), return_index=True)
    packet = np.arange(counter[-1] + 1)
    measured = packet >= counter[0]
    for gap in np.flatnonzero(np.diff(counter) > LONGEST_TRUSTED_GAP):
        measured[counter[gap] + 1 : counter[gap + 1]] = False
    return np.column_stack([np.interp(packet, counter, column) for column in rows[first, 1:].T]), measured
