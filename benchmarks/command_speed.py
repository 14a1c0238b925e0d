"""Timing what users wait for: whole processes, from a file to its events."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from day_signal import RATE_HZ, REPEATS_A_DAY, ten_minutes, write_csv
from timing import Times, in_turns, python_process

N_DAYS = 3
N_STUDY_FILES = 20
REPEATS_AN_HOUR = 6
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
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


def time_days(folder: Path) -> list[Times]:
    """Time `predict` on 24 hours against mobgap, for each of three people. The files are written into `folder`.

    mobgap must be told the axes, and finds heel strikes alone. We work the axes out, and give speed and wear too.
    """
    mapped = folder / "mapped.csv"
    unmapped = folder / "unmapped.csv"
    events = folder / "events.csv"
    contenders = {
        "gaitbench": python_process([*PREDICT, unmapped, "-o", events, "--summary", folder / "summary.csv"]),
        "mobgap": python_process(["-c", MOBGAP, mapped, events]),
    }
    times = []
    for person_number in range(N_DAYS):
        signals = ten_minutes(person_number)
        write_csv(mapped, signals, REPEATS_A_DAY, mapped=True)
        write_csv(unmapped, signals, REPEATS_A_DAY, mapped=False)
        times.append(in_turns(contenders, rounds=3))
    return times


def time_study(folder: Path) -> Times:
    """Time `study` on files of an hour, with two jobs against one job on one thread. They are written into `folder`."""
    cohort = folder / "cohort"
    cohort.mkdir()
    for number in range(N_STUDY_FILES):
        write_csv(cohort / f"p{number:02}.csv", ten_minutes(number), REPEATS_AN_HOUR, mapped=False)

    def study(jobs: int, environment: dict[str, str]) -> None:
        with TemporaryDirectory() as out:
            arguments = ["-m", "gaitbench", "study", cohort, "-o", out, "--site", "waist", "--jobs", jobs]
            python_process(arguments, environment)()

    return in_turns({"one_job": partial(study, 1, ONE_THREAD), "two_jobs": partial(study, 2, {})}, rounds=3)
