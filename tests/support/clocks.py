"""Files whose signals tell each sample's true time, to show what the reader made of their clocks."""

import numpy as np
import pandas as pd

from gaitbench.readers.read import Options, read_file
from tests.support.sensor_files import write


def read_text(folder, content, **options):
    """Save the content as a file in the folder, and return its Reading."""
    return read_file(write(folder, content), Options(**options))


def time_telling_csv(stamps, true_s, clock_heading="time_s"):
    """A still sensor with these stamps, whose acc_ml is a hundredth of each sample's true time."""
    table = pd.DataFrame({clock_heading: stamps, "acc_ap": 0.1, "acc_ml": true_s / 100, "acc_v": 9.8})
    return table.to_csv(index=False)


def timing_error_s(recording, first_s=0.0):
    """How far any sample of a `time_telling_csv` ended up from its true time. `first_s` is that of the first."""
    true_s = recording.signals[:, 1] * 100
    return np.nanmax(np.abs(true_s - first_s - recording.times_s))
