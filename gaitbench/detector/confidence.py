"""How sure a detector is: how closely its output resembles what it was trained to give for the events it found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.data.features import Output
from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.strides import NO_TIMES
from gaitbench.targets.base import Target, side_of

SAMPLES_AT_ONCE = 2**16  # so that a long output's ideal is never held whole
SPARE_SECONDS = 2  # the last second is begun but not whole, and resampling may add a sample after it


def residual_sums(target: Target, recording: Recording, outputs: Sequence[Output], found: Events) -> FloatArray:
    """Compare a model's outputs with the ideal ones for the events that were found in them.

    Returns:
        (2, seconds). For each second, the first row sums the squared differences from the ideal, and the second
        the ideal's own squares. All are 0 for a target that cannot encode its own events again.
    """
    sums = np.zeros((2, int(recording.duration_s) + SPARE_SECONDS))
    if not target.rates_itself:
        return sums
    events = {(event, side_of(recording, leg)): NO_TIMES for event, leg in target.slots}
    events |= {key: times_s.clip(max=recording.duration_s) for key, times_s in found.items()}
    as_if_labelled = replace(recording, events=events, force={})

    for output in outputs:
        first = 0
        for values in np.array_split(output.values, len(output.values) // SAMPLES_AT_ONCE + 1):
            times_s = output.start_s + np.arange(first, first + len(values)) / output.rate_hz
            first += len(values)
            ideal = target.encode(as_if_labelled, times_s)
            seconds = times_s.astype(int)
            for row, part in enumerate((values - ideal, ideal)):
                squares = np.fmax(part**2, 0)  # this makes NaN 0, and a product sums so short an axis quickest
                sums[row] += np.bincount(seconds, squares @ np.ones(part.shape[1], part.dtype), sums.shape[1])
    return sums


def confidence(sums: FloatArray) -> float:
    """From 0 to 1, over some seconds of `residual_sums`. It is NaN where there is no event to be sure of.

    >>> confidence(np.array([[0.5, 0.5], [2.0, 2.0]]))
    0.75
    """
    error, size = sums.sum(axis=1)
    return float(np.clip(1 - error / size, 0, 1)) if size else np.nan
