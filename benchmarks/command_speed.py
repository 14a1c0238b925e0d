"""Timing what users wait for: whole processes, from a file to its events."""

from pathlib import Path

from day_signal import RATE_HZ, REPEATS_A_DAY, ten_minutes, write_csv
from timing import Times, in_turns, python_process

PREDICT = ("-m", "gaitbench", "predict", "waist", "--overwrite")
# The same job done with pandas and mobgap: find the bouts of walking, and then the heel strikes in each.
# Its arguments are the file to read and the file to write.
MOBGAP = """
import sys

import numpy as np
import pandas as pd
from mobgap.gait_sequences import GsdIonescu
from mobgap.initial_contacts import IcdIonescu

table = pd.read_csv(sys.argv[1])
body = pd.DataFrame({"acc_is": table.acc_v, "acc_ml": -table.acc_ml, "acc_pa": table.acc_ap,
                     "gyr_is": table.gyr_v, "gyr_ml": -table.gyr_ml, "gyr_pa": table.gyr_ap})
bouts = GsdIonescu().detect(body, sampling_rate_hz=100).gs_list_
strikes = []
for start, end in bouts[["start", "end"]].to_numpy(int):
    contacts = IcdIonescu().detect(body[start:end], sampling_rate_hz=100).ic_list_
    strikes.append(start + contacts["ic"].to_numpy())
pd.DataFrame({"time_s": np.concatenate(strikes) / 100}).to_csv(sys.argv[2])
"""


def time_start_up(folder: Path) -> Times:
    """Time `predict` on a 30 s walk against merely importing its libraries. The files are written into `folder`.

    The axes are unmapped, so that working out the mounting counts.
    """
    walk = write_csv(folder / "walk.csv", ten_minutes()[: 30 * RATE_HZ], repeats=1, mapped=False)
    contenders = {
        "gaitbench": python_process([*PREDICT, walk, "-o", folder / "events.csv"]),
        "bare": python_process(["-c", "import torch, pandas, scipy.signal"]),
    }
    return in_turns(contenders, rounds=9)


def time_day(folder: Path) -> Times:
    """Time `predict` on 24 hours against mobgap. The files are written into `folder`.

    mobgap must be told the axes, so the compared file states them. An unmapped one is timed beside it.
    """
    signals = ten_minutes()
    mapped = write_csv(folder / "mapped.csv", signals, REPEATS_A_DAY, mapped=True)
    unmapped = write_csv(folder / "unmapped.csv", signals, REPEATS_A_DAY, mapped=False)
    events = folder / "events.csv"
    contenders = {
        "gaitbench": python_process([*PREDICT, mapped, "-o", events]),
        "mobgap": python_process(["-c", MOBGAP, mapped, events]),
        "gaitbench_unmapped": python_process([*PREDICT, unmapped, "-o", events]),
    }
    return in_turns(contenders, rounds=3)
