"""A day of real signal from the waist, as a CSV file. It repeats ten minutes taken from one person of hapt."""

from functools import cache
from pathlib import Path

import numpy as np

from gaitbench.data.retime import at_rate
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve
from gaitbench.recording import CHANNELS, FloatArray, Recording

RATE_HZ = 100
# How many times ten minutes go into 24 hours.
REPEATS_A_DAY = 144
UNMAPPED_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")


def ten_minutes(person_number: int = 0) -> FloatArray:
    """Return a minute of real walking, then three each of real standing, sitting and lying, with their fidgets.

    People are counted from 0, in hapt's order. The result is (samples, 6) at 100 Hz, in m/s² and rad/s.
    """
    person = at_rate(_first_of_each_person()[person_number], RATE_HZ)

    def repeated(spans_s: FloatArray, minutes: int) -> FloatArray:
        return np.resize(person.signals[person.covered(spans_s)], (minutes * 60 * RATE_HZ, len(CHANNELS)))

    walking = repeated(person.activities["walking"], minutes=1)
    resting = [repeated(person.rest[posture], minutes=3) for posture in ("standing", "sitting", "lying")]
    return np.vstack([walking, *resting])


@cache
def _first_of_each_person() -> list[Recording]:
    first_of: dict[int, Recording] = {}
    for recording in load_dataset(resolve(["data=hapt"])["data"]):
        first_of.setdefault(int(recording.subject), recording)
    return [first_of[subject] for subject in sorted(first_of)]


def write_csv(path: Path, signals: FloatArray, repeats: int, *, mapped: bool = True) -> Path:
    """Write signals to a CSV file, over and over, with a time column that runs on.

    Args:
        path: The file to write, which is also returned.
        signals: (samples, 6) at 100 Hz, lasting a whole number of seconds.
        repeats: How many times to write them.
        mapped: Whether the columns are named by the body's axes. If not, the detector must work out the mounting.
    """
    names = CHANNELS if mapped else UNMAPPED_CHANNELS
    # Formatting a week of numbers would take minutes. So each row is formatted once, from the hundredths of its time
    # onwards, and only the whole seconds are put in front of it for each repeat.
    row_ends = []
    for number, sample in enumerate(signals):
        values = ",".join(f"{value:.4f}" for value in sample)
        row_ends.append(f"{number % RATE_HZ:02},{values}\n")
    row_ends_by_second = [row_ends[start : start + RATE_HZ] for start in range(0, len(row_ends), RATE_HZ)]

    with path.open("w") as file:
        file.write(f"time_s,{','.join(names)}\n")
        for second, ends in enumerate(row_ends_by_second * repeats):
            row_start = f"{second}."
            file.write(row_start + row_start.join(ends))
    return path
