"""Putting a left and a right sensor on one clock, and checking that they agree."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd

from gaitbench.errors import InputError
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.gait.time_text import time_text
from gaitbench.recording import BoolArray, FloatArray, Recording, runs

# Even with some steps missed, this share of heel strikes follows one of the other foot.
LEAST_ALTERNATING = 0.7
# A step is half a stride. A limp that takes it outside these shares is less likely than a clock that is off.
STEP_SHARES = (0.3, 0.7)
FEW_STRIKES = 10  # up to this many say too little about the clocks


def clock_offsets_s(recordings: Sequence[Recording]) -> tuple[list[float], list[str]]:
    """How long after the first recording each one starts, and a note on how that is known."""
    if len(recordings) == 1:
        return [0.0], []
    first, second = recordings
    offset_s = _offset_s(first, second)
    if offset_s is None:
        return [0.0, 0.0], ["the files share no clock, so their first samples are taken as simultaneous"]
    if not -second.duration_s < offset_s < first.duration_s:
        raise InputError(
            f"{second.name}: starts {time_text(abs(offset_s))} from {first.name}, so they were not worn "
            "together. If they were, and started at once, ignore their clocks with --time-column none and --rate."
        )
    return [0.0, offset_s], [f"the files are joined on their clocks, which start {abs(offset_s):.3f} s apart"]


def merged_events(sensors: Sequence[SensorEvents], offsets_s: Sequence[float]) -> pd.DataFrame:
    """All the sensors' events in time order, on the first sensor's clock."""
    tables = [
        sensor.events.assign(time_s=sensor.events["time_s"] + offset_s)
        for sensor, offset_s in zip(sensors, offsets_s, strict=True)
    ]
    return pd.concat(tables).sort_values("time_s", kind="stable", ignore_index=True)


def recorded_by_all_s(sensors: Sequence[SensorEvents], offsets_s: Sequence[float]) -> FloatArray:
    """The (spans, 2) starts and ends of the time that every sensor recorded, on the first sensor's clock."""
    spans_s = [
        np.reshape(sensor.stretches, (-1, 2)) / sensor.recording.rate_hz + offset_s
        for sensor, offset_s in zip(sensors, offsets_s, strict=True)
    ]
    return reduce(_overlap_s, spans_s)


def lies_within(spans_s: FloatArray, times_s: FloatArray) -> BoolArray:
    """Whether each time lies in one of the (spans, 2), which are in order. A span holds its start, but not its end.

    >>> lies_within(np.array([[0.0, 2.0], [5.0, 6.0]]), np.array([0.0, 2.0, 5.5])).tolist()
    [True, False, True]
    """
    edges_passed = np.searchsorted(spans_s.ravel(), times_s, "right")
    return edges_passed % 2 == 1


def clock_flags(strikes: pd.DataFrame, strides: pd.DataFrame) -> list[str]:
    """One flag if the two legs' heel strikes do not take turns, as they must on one clock. Otherwise none."""
    if len(strikes) <= FEW_STRIKES:
        return []
    sides = strikes["side"].to_numpy()
    alternating = (sides[1:] != sides[:-1]).mean()
    step_shares = (strides["step_s"] / strides["stride_s"]).groupby(strides["side"]).median()
    if alternating > LEAST_ALTERNATING and step_shares.between(*STEP_SHARES).all():
        return []
    return ["the two legs do not take turns, so the sensors' clocks may differ: distrust step time and double support"]


def _offset_s(first: Recording, second: Recording) -> float | None:
    """None unless both have dates of one kind, or neither has a date and both have ticks."""
    if first.started and second.started:
        comparable = (first.started.tzinfo is None) == (second.started.tzinfo is None)
        return (second.started - first.started).total_seconds() if comparable else None
    if first.started or second.started or first.first_tick_s is None or second.first_tick_s is None:
        return None
    return second.first_tick_s - first.first_tick_s


def _overlap_s(a_s: FloatArray, b_s: FloatArray) -> FloatArray:
    """The (spans, 2) that lie in both."""
    edges_s = np.unique(np.concatenate([a_s.ravel(), b_s.ravel()]))
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    in_both = lies_within(a_s, middles_s) & lies_within(b_s, middles_s)
    return edges_s[np.array(runs(in_both), int).reshape(-1, 2)]
