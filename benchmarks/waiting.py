"""Where users wait: whole processes, from a file to its events. The signal is hapt's, at 100 Hz."""

from pathlib import Path

import numpy as np
from timing import Times, in_turns, process

from gaitbench.data.retime import at_rate
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve
from gaitbench.recording import CHANNELS, FloatArray

CYCLES_A_DAY = 144
PREDICT = "-m", "gaitbench", "predict", "waist", "--overwrite"
MOBGAP = """
import sys, numpy as np, pandas as pd
from mobgap.gait_sequences import GsdIonescu
from mobgap.initial_contacts import IcdIonescu
table = pd.read_csv(sys.argv[1])
body = pd.DataFrame({"acc_is": table.acc_v, "acc_ml": -table.acc_ml, "acc_pa": table.acc_ap,
                     "gyr_is": table.gyr_v, "gyr_ml": -table.gyr_ml, "gyr_pa": table.gyr_ap})
bouts = GsdIonescu().detect(body, sampling_rate_hz=100).gs_list_
strikes = [a + IcdIonescu().detect(body[a:b], sampling_rate_hz=100).ic_list_["ic"].to_numpy()
           for a, b in bouts[["start", "end"]].to_numpy(int)]
pd.DataFrame({"time_s": np.concatenate(strikes) / 100}).to_csv(sys.argv[2])
"""


def ten_minutes() -> FloatArray:
    """A minute of real walking, then three each of real standing, sitting and lying, with their fidgets."""
    person = at_rate(load_dataset(resolve(["data=hapt", "data.subjects=1"])["data"])[0], 100)
    spans = person.activities["walking"], *(person.rest[name] for name in ("standing", "sitting", "lying"))
    parts = zip(spans, (60, 180, 180, 180), strict=True)
    return np.vstack([np.resize(person.signals[person.covered(own)], (100 * seconds, 6)) for own, seconds in parts])


def write_csv(path: Path, signals: FloatArray, repeats: int, *, mapped: bool = True) -> Path:
    names = CHANNELS if mapped else [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"]
    rows = [f"{i % 100:02},{','.join(f'{value:.4f}' for value in row)}\n" for i, row in enumerate(signals)]
    seconds = [rows[start : start + 100] for start in range(0, len(rows), 100)]
    with path.open("w") as file:
        file.write(f"time_s,{','.join(names)}\n")
        for second in range(len(seconds) * repeats):
            file.write(f"{second}." + f"{second}.".join(seconds[second % len(seconds)]))
    return path


def start_up(folder: Path) -> Times:
    """With unmapped axes, so that working out the mounting counts."""
    walk = write_csv(folder / "walk.csv", ten_minutes()[:3000], 1, mapped=False)
    bare = process(["-c", "import torch, pandas, scipy.signal"])
    return in_turns({"gaitbench": process([*PREDICT, walk, "-o", folder / "e.csv"]), "bare": bare}, 9)


def day(folder: Path) -> Times:
    """mobgap must be told the axes, so the compared file states them. The unmapped one is timed beside it."""
    cycle, out = ten_minutes(), folder / "e.csv"
    stated, unmapped = (write_csv(folder / f"{m}.csv", cycle, CYCLES_A_DAY, mapped=m) for m in (True, False))
    sides = {
        "gaitbench": process([*PREDICT, stated, "-o", out]),
        "mobgap": process(["-c", MOBGAP, stated, out]),
        "gaitbench_unmapped": process([*PREDICT, unmapped, "-o", out]),
    }
    return in_turns(sides, 3)
