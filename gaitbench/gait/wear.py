"""When a sensor was worn.

The rule is that of Oxford's stepcount, whose package actipy has it as `find_nonwear_segments`. The recording is cut
into windows, and a window is stationary if no axis of the accelerometer varies. Nobody lies so still for long, even in
their sleep, so a long run of such windows is time not worn.
"""

import numpy as np

from gaitbench.recording import GRAVITY, BoolArray, FloatArray, Recording, runs

WINDOW_S = 10
STATIONARY_MPS2 = 0.015 * GRAVITY  # the largest standard deviation, which is a little above a logger's noise
LONGEST_WORN_STILL_S = 90 * 60
WINDOWS_AT_ONCE = 60  # so that a week's signal is never copied whole


def not_worn_s(recording: Recording) -> FloatArray:
    """Return the (spans, 2) starts and ends of the long stationary times. A gap counts as stationary.

    With no accelerometer nothing can be told, and there are none.

    >>> on_a_table = Recording(signals=np.ones((7200 * 10, 6)), rate_hz=10)
    >>> not_worn_s(on_a_table).tolist(), not_worn_s(on_a_table.cut(0, 3600 * 10)).tolist()
    ([[0.0, 7200.0]], [])
    """
    columns = [column for column, name in enumerate(recording.channels) if name.startswith("acc")]
    if not columns or recording.duration_s <= LONGEST_WORN_STILL_S:
        return np.empty((0, 2))
    length = round(WINDOW_S * recording.rate_hz)
    stationary = []
    for first in range(0, recording.n_samples, length * WINDOWS_AT_ONCE):
        rows = recording.signals[first : first + length * WINDOWS_AT_ONCE]
        stationary.append(_are_stationary(np.array([rows[:, column] for column in columns]), length))
    spans_s = np.reshape(runs(np.concatenate(stationary)), (-1, 2)) * length / recording.rate_hz
    spans_s = spans_s.clip(max=recording.duration_s)
    # A run is measured from its first window's start to its last one's.
    return spans_s[spans_s[:, 1] - spans_s[:, 0] - WINDOW_S > LONGEST_WORN_STILL_S]


def _are_stationary(values: FloatArray, length: int) -> BoolArray:
    """For (axes, samples), whether each window of `length` is stationary. Only its samples outside gaps count."""
    n_missing = -values.shape[1] % length
    if n_missing:
        values = np.pad(values, ((0, 0), (0, n_missing)), constant_values=np.nan)
    windows = values.reshape(len(values), -1, length)
    deviations = windows.std(axis=2, ddof=1)
    with_gap = np.flatnonzero(np.isnan(deviations[0]))
    in_part = with_gap[(np.isfinite(windows[:, with_gap]).sum(axis=2) > 1).all(axis=0)]
    deviations[:, in_part] = np.nanstd(windows[:, in_part], axis=2, ddof=1)
    return ~(deviations >= STATIONARY_MPS2).any(axis=0)
