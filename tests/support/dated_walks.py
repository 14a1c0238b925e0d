"""Files that hold the same 15 s walk of 32 steps at several dates and times, with no samples in between."""

import numpy as np
import pandas as pd

from tests.support.walks import simulated_feet

STEPS = 32


def dated_walks(*starts, unix=False):
    """The text of a file from the left foot. Each start is an ISO 8601 time, with or without an offset."""
    walk = simulated_feet()[0]
    tables = []
    for start in starts:
        times = pd.Timestamp(start) + pd.to_timedelta(np.arange(walk.n_samples) * 10, "ms")
        table = pd.DataFrame(walk.signals, columns=list(walk.channels))
        stamps = [f"{time.timestamp():.2f}" if unix else time.isoformat(timespec="milliseconds") for time in times]
        table.insert(0, "time", stamps)
        tables.append(table)
    return pd.concat(tables).to_csv(index=False, float_format="%.4f")
