"""Voisard and colleagues 2025: two patients' walks at the waist, for testing only."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.datasets.voisard2023 import AXES, COLUMNS, RATE_HZ, labelled_events, on_counter
from gaitbench.errors import InputError, reading
from gaitbench.recording import Recording

SITES = ("waist",)
# Of the source's other files, the healthy ones repeat voisard2023's, and one is broken.
WALKS = {"multiple_sclerosis": "M0_edss_6", "equino_varus_foot": "M6_post_chir"}


def load(*, root: str | None, url: str) -> list[Recording]:
    folder = obtain("semiogram", root, url) / "example_datasets"
    return [_recording(folder / group, trial) for group, trial in WALKS.items() if (folder / group).is_dir()]


def _recording(folder: Path, trial: str) -> Recording:
    path, labels = folder / f"{trial}_lb.txt", folder / f"{trial}_ge.json"
    with reading(path, REFETCH):
        with path.open(encoding="latin-1") as file:
            preamble = next(number for number, line in enumerate(file) if not line.startswith("//"))
        rows = pd.read_csv(path, sep="\t", skiprows=preamble, usecols=COLUMNS)[COLUMNS].to_numpy(float, copy=True)
        rows[:, 0] = np.unwrap(rows[:, 0], period=2**16) - rows[0, 0]
        signals, measured = on_counter(rows)
    with reading(labels, REFETCH):
        notes = json.loads(labels.read_text())
        first, last, (turn_in, turn_out) = notes["gait start"], notes["gait end"], notes["UTurnBoundaries"]
        events = labelled_events(notes, ("left", "right"))
    if last > len(signals):
        raise InputError(f"{path}: ends at packet {len(signals)}, before the walk does at {last}. {REFETCH}")
    packet = np.arange(len(signals))
    return Recording(
        signals=to_body(signals, AXES["waist"]),
        rate_hz=RATE_HZ,
        name=trial,
        subject=folder.name,
        group=folder.name,
        condition="walking",
        site="waist",
        events=events,
        mask=measured & (packet >= first) & (packet <= last) & ((packet < turn_in) | (packet > turn_out)),
        reference="an algorithm on foot IMUs",
    )
