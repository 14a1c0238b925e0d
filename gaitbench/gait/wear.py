"""When a sensor was worn.

The rule is that of Oxford's stepcount, whose package actipy has it as `find_nonwear_segments`. The recording is cut
into windows, and a window is stationary if no axis of the accelerometer varies. Nobody lies so still for long, even in
their sleep, so a long run of such windows is time not worn. A sensor in the post is jolted as often as a sleeper turns
over, and is told from one only by how long that goes on.
"""

import numpy as np

from gaitbench.gait.spans import NO_SPANS, overlap_s, seconds_between_edges, union_s, without_s
from gaitbench.recording import GRAVITY, HOUR_S, BoolArray, FloatArray, Recording, runs

WINDOW_S = 10
STATIONARY_MPS2 = 0.015 * GRAVITY  # the largest standard deviation, which is a little above a logger's noise
LONGEST_WORN_STILL_S = 90 * 60
WINDOWS_AT_ONCE = 60  # so that a week's signal is never copied whole

# A time with no steps and little movement is no night's sleep from this length on.
LONGEST_NIGHT_S = 10 * HOUR_S
MOST_JOLTS_AN_HOUR = 3
MOST_JOLTED_SHARE = 0.1
LONGEST_JOLT_S = 2 * 60
LONGEST_HANDLING_S = 30 * 60  # as when a parcel is sorted or driven
# Movements that follow one another so closely for so long are a wearer who sits awake, and no parcel.
LONGEST_WAKING_STILL_S = 15 * 60
LONGEST_FIDGETING_S = 90 * 60


def moving_s(recording: Recording) -> FloatArray:
    """Return the (spans, 2) starts and ends of the windows that are not stationary. A gap counts as stationary.

    The windows follow the clock, so that they do not depend on when a file starts. With no accelerometer nothing can
    be told, and all of it moves.
    """
    columns = [column for column, name in enumerate(recording.channels) if name.startswith("acc")]
    length = round(WINDOW_S * recording.rate_hz)
    if not columns or length < 2:
        return np.array([[0, recording.duration_s]])
    started = recording.started
    n_early = round((started.second + started.microsecond / 1e6) % WINDOW_S * recording.rate_hz) if started else 0
    stationary = []
    for first in range(-n_early, recording.n_samples, length * WINDOWS_AT_ONCE):
        rows = recording.signals[max(first, 0) : first + length * WINDOWS_AT_ONCE]
        values = np.array([rows[:, column] for column in columns])
        if first < 0:
            values = np.pad(values, ((0, 0), (n_early, 0)), constant_values=np.nan)
        stationary.append(_are_stationary(values, length))
    spans = np.reshape(runs(~np.concatenate(stationary)), (-1, 2)) * length - n_early
    return spans.clip(0, recording.n_samples) / recording.rate_hz


def worn_s(logged_s: FloatArray, moving_s: FloatArray, stepping_s: FloatArray) -> FloatArray:
    """Return the parts of the logged time in which the sensor was worn, from when it moved and when it stepped.

    >>> two_hours_s = np.array([[0.0, 7200.0]])
    >>> worn_s(two_hours_s, np.array([[0.0, 600.0]]), NO_SPANS).tolist()
    [[0.0, 600.0]]
    """
    if not len(logged_s):
        return NO_SPANS
    whole_s = np.array([[logged_s.min(), logged_s.max()]])
    moving_s = union_s(moving_s, stepping_s, closing_s=WINDOW_S / 2)
    still_s = without_s(whole_s, moving_s)
    # A run is measured from its first window's start to its last one's.
    not_worn_s = [still_s[_lengths_s(still_s) - WINDOW_S > LONGEST_WORN_STILL_S]]

    fidgeting_s = union_s(moving_s, closing_s=LONGEST_WAKING_STILL_S)
    awake_s = fidgeting_s[_lengths_s(fidgeting_s) > LONGEST_FIDGETING_S]
    calm_s = without_s(whole_s, union_s(stepping_s, awake_s, moving_s[_lengths_s(moving_s) > LONGEST_HANDLING_S]))
    for span_s in calm_s[_lengths_s(calm_s) >= LONGEST_NIGHT_S]:
        (length_s,) = seconds_between_edges(logged_s, span_s)
        jolts_s = overlap_s(moving_s, span_s[None])
        are_few = len(jolts_s) <= MOST_JOLTS_AN_HOUR * length_s / HOUR_S
        if length_s >= LONGEST_NIGHT_S and are_few and _lengths_s(jolts_s).sum() <= MOST_JOLTED_SHARE * length_s:
            not_worn_s.append(without_s(span_s[None], moving_s[_lengths_s(moving_s) > LONGEST_JOLT_S]))
    return without_s(logged_s, union_s(*not_worn_s))


def _lengths_s(spans_s: FloatArray) -> FloatArray:
    return spans_s[:, 1] - spans_s[:, 0]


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
