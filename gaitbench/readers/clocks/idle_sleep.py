"""Gaps that an export hides, by repeating the last sample for as long as its logger sleeps."""

import numpy as np

from gaitbench.readers.clocks.even_grid import PAGE_ROWS
from gaitbench.recording import FloatArray, runs

# No sensor that is awake repeats all three axes for so long.
ASLEEP_S = 10.0


def blank_idle_sleep(signals: FloatArray, rate_hz: float) -> list[dict[str, float]]:
    """Overwrite long runs of one repeated sample with NaN, in place. The first sample of a run is real, and stays.

    Args:
        signals: (samples, channels), with the accelerometer in the first three.
        rate_hz: The sampling rate.

    Returns:
        The new gaps, each with a `start_s` and a `duration_s`.

    >>> blank_idle_sleep(np.ones((200, 3)), 10)
    [{'start_s': 0.0, 'duration_s': 20.0}]
    """
    gaps = []
    for first, last in _long_repeats(signals, fewest_repeats=ASLEEP_S * rate_hz):
        signals[first + 1 : last + 1] = np.nan
        gaps.append({"start_s": first / rate_hz, "duration_s": (last + 1 - first) / rate_hz})
    return gaps


def _long_repeats(signals: FloatArray, fewest_repeats: float) -> list[tuple[int, int]]:
    """The first and last row of each long run of equal samples. It goes a page at a time, to save memory."""
    found: list[tuple[int, int]] = []
    for page_start in range(0, len(signals), PAGE_ROWS):
        changes = np.diff(signals[page_start : page_start + PAGE_ROWS + 1, :3], axis=0)
        repeated = (changes[:, 0] == 0) & (changes[:, 1] == 0) & (changes[:, 2] == 0)
        for start, stop in runs(repeated):
            first = page_start + start
            last = page_start + stop
            continues_last_page = bool(found) and found[-1][1] == first
            may_go_on = stop == len(changes)
            if continues_last_page:
                found[-1] = (found[-1][0], last)
            elif last - first >= fewest_repeats or may_go_on:
                found.append((first, last))
    return [(first, last) for first, last in found if last - first >= fewest_repeats]
