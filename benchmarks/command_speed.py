"""Timing what users wait for: whole processes, from a file to its events."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from day_signal import RATE_HZ, REPEATS_A_DAY, ten_minutes, write_csv
from timing import Times, in_turns, in_warm_turns, python_process

N_DAYS = 3
N_STUDY_FILES = 20
REPEATS_AN_HOUR = 6
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
PREDICT = ("-m", "gaitbench", "predict", "waist", "--overwrite")
# mobgap's first two stages, which find the bouts of walking, and then the heel strikes in each.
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
# Its whole pipeline for impaired gait, which starts with those two stages. It adds sides, cadence, stride length,
# speed, turns and a summary of the day. Its arguments are the file to read, and those of the strides and the summary.
MOBGAP_PIPELINE = """
import sys

import numpy as np
import pandas as pd
from mobgap.data import GaitDatasetFromData
from mobgap.pipeline import MobilisedPipelineImpaired

table = pd.read_csv(sys.argv[1])
sensor = pd.DataFrame({"acc_x": table.acc_v, "acc_y": -table.acc_ml, "acc_z": table.acc_ap,
                       "gyr_x": np.degrees(table.gyr_v), "gyr_y": -np.degrees(table.gyr_ml),
                       "gyr_z": np.degrees(table.gyr_ap)})
dataset = GaitDatasetFromData(
    {"day": {"LowerBack": sensor}},
    100,
    _participant_metadata={"day": {"cohort": "PD", "height_m": 1.7, "sensor_height_m": 0.95}},
    _recording_metadata={"day": {"measurement_condition": "free_living"}},
)
pipeline = MobilisedPipelineImpaired().run(dataset[0])
pipeline.per_stride_parameters_.to_csv(sys.argv[2])
pipeline.aggregated_parameters_.to_csv(sys.argv[3])
"""
# What any tool that reads the file and gives pandas tables must do. Its argument is the file.
FLOOR = """
import sys

import pandas
from pyarrow import csv

csv.read_csv(sys.argv[1])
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
    """Time `predict` on 24 hours against mobgap and the floor, for three people. The files are written into `folder`.

    mobgap must be told the axes, and we work them out. Its whole pipeline is slow enough to run only once a person.
    """
    mapped = folder / "mapped.csv"
    unmapped = folder / "unmapped.csv"
    events = folder / "events.csv"
    summary = folder / "summary.csv"
    contenders = {
        "gaitbench": python_process([*PREDICT, unmapped, "-o", events, "--summary", summary]),
        "mobgap": python_process(["-c", MOBGAP, mapped, events]),
        "floor": python_process(["-c", FLOOR, unmapped]),
    }
    pipeline = python_process(["-c", MOBGAP_PIPELINE, mapped, events, summary])

    def write_files(person_number: int, repeats: int) -> None:
        signals = ten_minutes(person_number)
        write_csv(mapped, signals, repeats, mapped=True)
        write_csv(unmapped, signals, repeats, mapped=False)

    # Ten minutes load and compile all that a day does, and a day's file is in memory from being written.
    write_files(0, repeats=1)
    for work in (*contenders.values(), pipeline):
        work()

    times = []
    for person_number in range(N_DAYS):
        write_files(person_number, REPEATS_A_DAY)
        times.append(in_warm_turns(contenders, rounds=3) | in_warm_turns({"mobgap_pipeline": pipeline}, rounds=1))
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
