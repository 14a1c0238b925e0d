"""Voisard and colleagues 2025: two patients' walks at the waist, for testing only.

The sensor, its axes and the form of the labels are those of voisard2023.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.datasets.voisard2023 import COLUMNS, RATE_HZ, SENSOR_AXES, labelled_events, one_row_per_packet
from gaitbench.errors import InputError, reading
from gaitbench.recording import FloatArray, Recording

SITES = ("waist",)
# Of the source's other files, the healthy ones repeat voisard2023's, and one is broken.
TRIAL_BY_GROUP = {"multiple_sclerosis": "M0_edss_6", "equino_varus_foot": "M6_post_chir"}
COUNTER_PERIOD = 2**16  # the packet counter has 16 bits, and starts again from 0


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each of the two patients that is present. The U-turn is masked."""
    folder = obtain("semiogram", root, url) / "example_datasets"
    return [_recording(folder / group, trial) for group, trial in TRIAL_BY_GROUP.items() if (folder / group).is_dir()]


def _recording(folder: Path, trial: str) -> Recording:
    path = folder / f"{trial}_lb.txt"
    with reading(path, REFETCH):
        signals, measured = one_row_per_packet(_read_rows(path))

    labels_path = folder / f"{trial}_ge.json"
    with reading(labels_path, REFETCH):
        labels = json.loads(labels_path.read_text())
        first = labels["gait start"]
        last = labels["gait end"]
        turn_first, turn_last = labels["UTurnBoundaries"]
        events = labelled_events(labels)
    if last > len(signals):
        raise InputError(f"{path}: ends at packet {len(signals)}, before the walk does at {last}. {REFETCH}")

    packets = np.arange(len(signals))
    in_walk = (packets >= first) & (packets <= last)
    outside_turn = (packets < turn_first) | (packets > turn_last)
    return Recording(
        signals=to_body(signals, SENSOR_AXES["waist"]),
        rate_hz=RATE_HZ,
        name=trial,
        subject=folder.name,
        group=folder.name,
        condition="walking",
        site="waist",
        events=events,
        mask=measured & in_walk & outside_turn,
        reference="an algorithm on foot IMUs",
    )


def _read_rows(path: Path) -> FloatArray:
    """Rows of `COLUMNS`, with the packets counted from 0 at the first row, as the labels count them."""
    with path.open(encoding="latin-1") as file:
        n_comment_lines = next(number for number, line in enumerate(file) if not line.startswith("//"))
    table = pd.read_csv(path, sep="\t", skiprows=n_comment_lines, usecols=COLUMNS)
    rows = table[COLUMNS].to_numpy(float, copy=True)
    rows[:, 0] = np.unwrap(rows[:, 0], period=COUNTER_PERIOD) - rows[0, 0]
    return rows
