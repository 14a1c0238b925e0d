"""How sure a detector is: how closely its output resembles what it was trained to give for the events it found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.data.features import Output
from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.strides import NO_TIMES
from gaitbench.targets.base import Target, side_of

SAMPLES_AT_ONCE = 2**16


def residual_sums(target: Target, recording: Recording, outputs: Sequence[Output], found: Events) -> FloatArray:
    """(2, seconds): the output's squared distance from that ideal, and the ideal's own squared size."""
    events = {(e, side_of(recording, leg)): NO_TIMES for e, leg in target.slots}
    events |= {key: times_s.clip(max=recording.duration_s) for key, times_s in found.items()}
    ideal, totals = replace(recording, events=events, force={}), np.zeros((2, int(recording.duration_s) + 2))
    for output in outputs if target.rates_itself else ():
        first = 0
        for own in np.array_split(output.values, len(output.values) // SAMPLES_AT_ONCE + 1):
            times_s, first = output.start_s + np.arange(first, first + len(own)) / output.rate_hz, first + len(own)
            wanted = target.encode(ideal, times_s)
            for total, values in zip(totals, (own - wanted, wanted), strict=True):
                total += np.bincount(times_s.astype(int), np.nansum(values**2, axis=1), len(total))
    return totals


def confidence(totals: FloatArray) -> float:
    """From 0 to 1, over some seconds of `misfit`. NaN where there is no event to be sure of."""
    error, size = totals.sum(axis=1)
    return float(np.clip(1 - error / size, 0, 1)) if size else np.nan
