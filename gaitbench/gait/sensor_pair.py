"""A left and a right sensor: putting them on one clock, checking that clock, and finding where only one saw steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from gaitbench.clock_time import seconds_between
from gaitbench.errors import InputError
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.gait.spans import overlap_s
from gaitbench.gait.time_text import spans_text, time_text
from gaitbench.recording import BoolArray, FloatArray, Recording
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR

# A sensor that finds no step this near to its partner's is not on a walking leg. No clock drifts so far in a week.
SILENT_WITHIN_S = 30

# How far a swing may lie from the middle of the other leg's stance. On a common clock, healthy walkers stay within the
# first. A limp may add a share of the difference between the two swings, and a slow walk a share of its double support.
HEALTHY_OFFSET_S = 0.025
LIMP_SHARE = 0.35
DOUBLE_SUPPORT_SHARE = 0.15
USUAL_DOUBLE_SUPPORT_S = 0.4
STRIDES_POOLED = 30  # a drift within a long bout shows in the median of so many
# With no toe-offs, only the steps can tell. A limp that takes a step outside these shares of a stride is less likely
# than a clock that is off.
STEP_SHARES = (0.3, 0.7)
# A clock that has drifted does not come back, though it looks right whenever it is off by a whole stride.
FAILURES_REMEMBERED = 2
FEW_STRIDES = 8  # a bout with fewer is judged too, but is not remembered


def clock_offsets_s(recordings: Sequence[Recording]) -> tuple[list[float], list[str]]:
    """How long after the first recording each one starts, and a note on how that is known."""
    if len(recordings) == 1:
        return [0.0], []
    first, second = recordings
    offset_s = _offset_s(first, second)
    if offset_s is None:
        return [0.0, 0.0], ["the files share no clock, so their first samples are taken as simultaneous"]
    if not were_worn_together(first, second):
        raise InputError(
            f"{second.name}: starts {time_text(abs(offset_s))} from {first.name}, so they were not worn "
            "together. If they were, and started at once, ignore their clocks with --time-column none and --rate."
        )
    return [0.0, offset_s], [f"the files are joined on their clocks, which start {abs(offset_s):.3f} s apart"]


def were_worn_together(first: Recording, second: Recording) -> bool:
    """Whether two recordings overlap in time. With no common clock, they are taken to."""
    offset_s = _offset_s(first, second)
    return offset_s is None or -second.duration_s < offset_s < first.duration_s


def merged_events(each_sensors: Sequence[pd.DataFrame], offsets_s: Sequence[float]) -> pd.DataFrame:
    """All the sensors' events in time order, on the first sensor's clock."""
    tables = [
        events.assign(time_s=events["time_s"] + offset_s)
        for events, offset_s in zip(each_sensors, offsets_s, strict=True)
    ]
    return pd.concat(tables).sort_values("time_s", kind="stable", ignore_index=True)


def recorded_by_all_s(sensors: Sequence[SensorEvents], offsets_s: Sequence[float]) -> FloatArray:
    """The (spans, 2) starts and ends of the time that every sensor recorded, on the first sensor's clock."""
    spans_s = [
        np.reshape(sensor.stretches, (-1, 2)) / sensor.recording.rate_hz + offset_s
        for sensor, offset_s in zip(sensors, offsets_s, strict=True)
    ]
    return reduce(overlap_s, spans_s)


def unread_s(sensors: Sequence[SensorEvents], offsets_s: Sequence[float]) -> FloatArray:
    """The spans of movement that may be gait, but gave no steps. One leg's steps are enough for a pair."""
    each_s = [sensor.unread_s + offset_s for sensor, offset_s in zip(sensors, offsets_s, strict=True)]
    if all(sensor.events.empty for sensor in sensors):
        return max(each_s, key=lambda spans_s: np.diff(spans_s).sum())
    return reduce(overlap_s, each_s)


def without_partner(strikes: pd.DataFrame) -> BoolArray:
    """Whether each heel strike belongs to a run of one leg's strikes in which the other sensor was silent.

    >>> strikes = pd.DataFrame({"time_s": [0, 0.5, 1, 100, 101], "side": ["left", "right", "left", "left", "left"]})
    >>> without_partner(strikes).tolist()
    [False, False, False, True, True]
    """
    times_s = strikes["time_s"].to_numpy(float)
    is_left = (strikes["side"] == "left").to_numpy()
    is_far = np.zeros(len(strikes), bool)
    for of_leg in (is_left, ~is_left):
        others_s = times_s[~of_leg]
        first_near = np.searchsorted(others_s, times_s[of_leg] - SILENT_WITHIN_S)
        is_far[of_leg] = first_near == np.searchsorted(others_s, times_s[of_leg] + SILENT_WITHIN_S)

    after_pause = np.diff(times_s, prepend=times_s[:1]) > LONGEST_STEP_S * ONE_LEG_GAP_FACTOR
    run_numbers = np.cumsum(after_pause | np.diff(is_left, prepend=is_left[:1]))
    return np.isin(run_numbers, run_numbers[is_far])


def silence_flags(sensors: Sequence[SensorEvents], alone: pd.DataFrame) -> list[str]:
    """A flag for each sensor that was silent during `alone`, the heel strikes in bouts that are `without_partner`."""
    flags = []
    for sensor in sensors:
        side = sensor.recording.side
        times_s = alone.loc[alone["side"] != side, "time_s"].to_numpy()
        has_said_why = sensor.events.empty and sensor.flags
        if len(times_s) and not has_said_why:
            walks_s = np.split(times_s, np.flatnonzero(np.diff(times_s) > SILENT_WITHIN_S) + 1)
            when = spans_text([(walk_s[0], walk_s[-1]) for walk_s in walks_s], sensors[0].recording.started)
            flags.append(f"the {side} sensor found no steps {when}, so they are counted from the other leg alone")
    return flags


def _offset_s(first: Recording, second: Recording) -> float | None:
    """None unless both have dates of one kind, or neither has a date and both have ticks."""
    if first.started and second.started:
        comparable = (first.started.tzinfo is None) == (second.started.tzinfo is None)
        return seconds_between(first.started, second.started) if comparable else None
    if first.started or second.started or first.first_tick_s is None or second.first_tick_s is None:
        return None
    return second.first_tick_s - first.first_tick_s


@dataclass(frozen=True)
class _Leg:
    """One leg's strides in one bout."""

    strides: pd.DataFrame

    @property
    def first_s(self) -> float:
        return float(self.strides["start_s"].iloc[0])

    @property
    def last_s(self) -> float:
        return float(self.strides["start_s"].iloc[-1])

    @property
    def with_toe_offs(self) -> pd.DataFrame:
        return self.strides.dropna(subset="stance_s")


def clocks_differ(regular: pd.DataFrame, n_bouts: int) -> BoolArray:
    """Return, for each bout, whether its two legs cannot be taken to be on one clock.

    Each leg swings in the middle of the other's stance, in a limp too. A clock that is off moves that swing by as much,
    and would read as step asymmetry. Stance, swing and double support need no common clock.

    Args:
        regular: The result of `regular_strides`, for a left and a right sensor.
        n_bouts: The number of bouts. One that has only one leg's strides has no step times to doubt.
    """
    differ = np.zeros(n_bouts, bool)
    remembered: list[bool] = []
    for bout, strides in regular.groupby("bout"):
        left = _Leg(strides[strides["side"] == "left"])
        right = _Leg(strides[strides["side"] == "right"])
        if left.strides.empty or right.strides.empty:
            continue
        fails = _one_leg_lags(left, right) or not _swings_fit(left, right)
        differ[bout] = fails or remembered[-FAILURES_REMEMBERED:] == [True] * FAILURES_REMEMBERED
        if len(strides) >= FEW_STRIDES:
            remembered.append(fails)
    return differ


def swing_offsets_s(stances: pd.DataFrame, swings: pd.DataFrame) -> pd.Series:
    """Return how long after the middle of each of one leg's stances the nearest swing of the other has its middle."""
    middles_s = (stances["start_s"] + stances["stance_s"] / 2).to_numpy(float)
    swing_middles_s = (swings["start_s"] + swings["stance_s"] + swings["swing_s"] / 2).to_numpy(float)
    nearest = np.searchsorted((swing_middles_s[:-1] + swing_middles_s[1:]) / 2, middles_s)
    offsets_s = pd.Series(swing_middles_s[nearest] - middles_s)
    # At a bout's ends, a stance may have no swing beside it.
    return offsets_s[offsets_s.abs() <= stances["stride_s"].to_numpy(float) / 2]


def _one_leg_lags(left: _Leg, right: _Leg) -> bool:
    """Whether one leg both starts and stops over a stride after the other."""
    stride_s = left.strides["stride_s"].median()
    lags_s = np.array([right.first_s - left.first_s, right.last_s - left.last_s])
    return bool((lags_s > stride_s).all() or (lags_s < -stride_s).all())


def _swings_fit(left: _Leg, right: _Leg) -> bool:
    lefts = left.with_toe_offs
    rights = right.with_toe_offs
    if lefts.empty or rights.empty:
        shares = [(leg.strides["step_s"] / leg.strides["stride_s"]).median() for leg in (left, right)]
        return not any(share < STEP_SHARES[0] or share > STEP_SHARES[1] for share in shares)

    limp_s = abs(lefts["swing_s"].median() - rights["swing_s"].median())
    double_support_s = lefts["stance_s"].median() - rights["swing_s"].median()
    allowed_s = HEALTHY_OFFSET_S + LIMP_SHARE * limp_s
    allowed_s += DOUBLE_SUPPORT_SHARE * max(double_support_s - USUAL_DOUBLE_SUPPORT_S, 0)
    offsets_s = swing_offsets_s(lefts, rights)
    if len(offsets_s) > STRIDES_POOLED:
        return bool(offsets_s.rolling(STRIDES_POOLED).median().abs().max() <= allowed_s)
    return offsets_s.empty or bool(abs(offsets_s.median()) <= allowed_s)
