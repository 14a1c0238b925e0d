"""Short windows from all over a recording, on which its units are judged."""

import numpy as np

from gaitbench.recording import FloatArray

# A window holds about two strides. Over that time movement averages out, and gravity remains.
WINDOW_S = 2.0
# The windows hold about this many samples at most, which is half an hour at 100 Hz. That bounds the work.
MOST_SAMPLES = 200_000
# Fewer samples than this may be all one jolt, and cannot contradict a stated unit.
FEWEST_SAMPLES = 50


def windows_of(signals: FloatArray, rate_hz: float, window_s: float = WINDOW_S) -> FloatArray:
    """Cut a recording into windows, and keep an evenly spread choice of those that have no gap.

    Returns:
        (windows, samples, channels) in float64.

    >>> windows_of(np.ones((1000, 3)), 100).shape
    (5, 200, 3)
    """
    length = round(window_s * rate_hz)
    windows = _cut(signals, length)
    # Three samples a window are looked at first, because testing every value of a long recording is slow.
    probes = windows[:, [0, length // 2, -1], 0]
    candidates = np.flatnonzero(np.isfinite(probes).all(axis=1))
    every = len(candidates) * length // MOST_SAMPLES + 1
    windows = windows[candidates[::every]]
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    if not len(windows):
        # The recording is short or much broken, so its gaps are closed up.
        present = np.flatnonzero(np.isfinite(signals[:, 0]))
        samples = signals[present[:MOST_SAMPLES]]
        length = max(min(length, len(samples)), 1)
        windows = _cut(samples, length)
    return windows.astype(float)


def _cut(signals: FloatArray, length: int) -> FloatArray:
    """A view of the signals as (windows, length, channels), without the samples that are left over."""
    n_windows = len(signals) // length
    return signals[: n_windows * length].reshape(-1, length, signals.shape[1])


def too_short_to_judge(windows: FloatArray) -> bool:
    """Whether (windows, samples, channels) hold too few samples to contradict a stated unit."""
    return windows.shape[0] * windows.shape[1] < FEWEST_SAMPLES


def magnitude(vectors: FloatArray) -> FloatArray:
    """The length of each vector: (..., 3) becomes (...), in the same unit."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))  # `np.linalg.norm` is slow over so short an axis.
