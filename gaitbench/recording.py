"""The one data type, and the units and names that hold everywhere inside gaitbench."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaitbench.clock_time import later
from gaitbench.errors import InputError

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Events = Mapping[tuple[str, str], FloatArray]  # by (event, side), the times in seconds
Spans = Mapping[str, FloatArray]  # by activity, (spans, 2) seconds of start and end
Lengths = Mapping[str, FloatArray]  # by side, (strides, 3): the start and the end in seconds, and the length in metres

GRAVITY = 9.80665  # standard gravity in m/s²
# The body's axes, which are right-handed: anteroposterior (forward), mediolateral (left) and vertical (up).
AXES = ("ap", "ml", "v")
ACC = ("acc_ap", "acc_ml", "acc_v")  # the accelerometer, in m/s² with gravity
GYR = ("gyr_ap", "gyr_ml", "gyr_v")  # the gyroscope, in rad/s
CHANNELS = ACC + GYR
# In the order of a stance: heel strike, heel push, foot flat, heel off, toe push and toe-off.
EVENTS = ("HS", "HP", "FF", "HO", "TP", "TO")
SIDES = ("left", "right", "unknown")
FOOT_SITES = ("foot", "heel")
SHANK_SITES = ("shank", "ankle")
OTHER_SIDE = {"left": "right", "right": "left", "unknown": "unknown"}
HOUR_S = 3600
DAY_S = 24 * HOUR_S
# From a toddler to the tallest adult. A number outside these is in another unit, such as centimetres or feet.
HEIGHTS_M = (0.7, 2.5)
HIGHEST_ABOVE_ANKLE_M = 0.6  # a long shank's knee
FASTEST_MPS = 13  # a sprinter
# No sensor reads this much. Such a value is a filler for "missing", and would overflow float32 in later sums.
LARGEST_VALUE = 1e30
ROUNDING_S = 1e-9  # times that differ by less are the same time, rounded differently


class _Frozen(dict[Any, Any]):
    """A dict that refuses changes and, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("a Recording is immutable: use dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _Frozen, (dict(self),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One sensor's evenly sampled signals, with an optional reference: what really happened, to learn from or score by.

    Only `signals` and `rate_hz` are required. Every time is in seconds from the first sample. Lists are accepted
    for arrays. A recording is immutable and its arrays are read-only: make a changed copy with `dataclasses.replace`.

    Attributes:
        signals: (samples, channels), kept as float32. Acceleration is in m/s² with gravity, and rotation rate in
            rad/s. Rows of NaN are gaps.
        rate_hz: The samples a second.
        channels: The name of each column. The default is `acc_ap acc_ml acc_v gyr_ap gyr_ml gyr_v`, where `ap` is
            forward, `ml` is left and `v` is up. Axes that are not yet mapped to the body are `acc_x` to `gyr_z`.
        name: What messages and tables call the recording.
        subject: Who wore the sensor. Splits by person go by this.
        group: The person's cohort, such as "healthy".
        condition: What the person was doing, such as "walking" or "running".
        site: Where the sensor was: "waist", "shank", "foot", or a finer site such as "heel".
        side: The leg that it was on: "left", "right" or "unknown". At the waist it is "unknown".
        trial: Shared by recordings that were made together, such as both feet of one walk. The default is `name`.
        dataset: The dataset that it was loaded from.
        height_m: The wearer's height, if it is known. It sharpens walking speed at the waist.
        above_ankle_m: How far above the ankle a shank sensor sits. If it is None, that is fitted from the walking.
        events: Maps (event, side) to the reference's times, which are kept sorted and without repeats. The events
            are HS (heel strike), HP (heel push), FF (foot flat), HO (heel off), TP (toe push) and TO (toe-off).
            A missing key means "not labelled", and an empty array means "did not happen".
        force: Maps a side to its ground reaction force, (samples, force_axes) in body weights.
        force_axes: The axis of each column of force, from "ap", "ml" and "v".
        lengths: Maps a side to its strides' reference lengths: a row of start, end and metres for each stride.
        speed_mps: The reference's mean speed over the trusted samples, such as a treadmill's.
        n_steps: The reference's count of both legs' steps in the whole recording, where their times are not known.
        mask: (samples,), True where the reference can be trusted. None trusts it everywhere.
        rest: Names stretches that hold no steps, each by its start and end, such as {"sitting": [(10, 70)]}.
        activities: Names, in the same way, stretches with steps that are scored apart, such as turns.
        started: The first sample's date and time, with its zone if the file states one.
        first_tick_s: The first sample's time on a clock that has no date, such as a logger's time since power-on.
        idle_sleep: Whether the logger stops sampling while it lies still, so that a gap may be time that it was worn.
        slow_stretches: A row of start, end and rate in Hz for each stretch in which the accelerometer or the gyroscope
            sampled much slower than `rate_hz`. The signals there are interpolated.
        reference: Where the reference comes from, in words, such as "motion capture".
        simulated: Whether it comes from the simulator and not from a person.
        circular: Whether the reference was worked out from this sensor's signals, which flatters its scores.

    Raises:
        InputError: The fields do not fit together, as when an event lies outside the recording.

    Here are two seconds of an upright sensor on the left foot, with two heel strikes labelled:

    >>> signals = np.zeros((200, 6))
    >>> signals[:, 2] = 9.81
    >>> walk = Recording(signals=signals, rate_hz=100, site="foot", side="left", events={("HS", "left"): [0.5, 1.5]})
    >>> walk.duration_s
    2.0
    >>> walk.cut(100, 200).events["HS", "left"].tolist()
    [0.5]
    >>> from dataclasses import replace
    >>> replace(walk, subject="S1").subject
    'S1'
    """

    signals: FloatArray = field(repr=False)
    rate_hz: float
    channels: tuple[str, ...] = CHANNELS
    name: str = "recording"
    subject: str = "unknown"
    group: str = ""
    condition: str = ""
    site: str = "unknown"
    side: str = "unknown"
    trial: str = ""
    dataset: str = ""
    height_m: float | None = None
    above_ankle_m: float | None = None
    events: Events = field(default_factory=dict, repr=False)
    force: Mapping[str, FloatArray] = field(default_factory=dict, repr=False)
    force_axes: tuple[str, ...] = ("v",)
    lengths: Lengths = field(default_factory=dict, repr=False)
    speed_mps: float | None = None
    n_steps: int | None = None
    mask: BoolArray | None = field(default=None, repr=False)
    rest: Spans = field(default_factory=dict, repr=False)
    activities: Spans = field(default_factory=dict, repr=False)
    started: datetime | None = None
    first_tick_s: float | None = None
    idle_sleep: bool = False
    slow_stretches: FloatArray = field(default_factory=lambda: np.empty((0, 3)), repr=False)
    reference: str = ""
    simulated: bool = False
    circular: bool = False

    def __post_init__(self) -> None:
        normalised = {
            "signals": _read_only(without_fillers(self.signals), np.float32),
            "rate_hz": float(self.rate_hz),
            "channels": tuple(self.channels),
            "trial": self.trial or self.name,
            "events": _frozen_events(self.events),
            "force": _Frozen({side: _read_only(force, np.float32) for side, force in self.force.items()}),
            "lengths": _frozen_rows(self.lengths, n_columns=3),
            "mask": None if self.mask is None else _read_only(self.mask, np.bool_),
            "rest": _frozen_rows(self.rest, n_columns=2),
            "activities": _frozen_rows(self.activities, n_columns=2),
            "slow_stretches": _read_only(np.reshape(self.slow_stretches, (-1, 3)), np.float64),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)  # a frozen dataclass refuses plain assignment
        fault = self._fault_in_fields() or self._fault_in_spans() or self._fault_in_events()
        fault = fault or self._fault_in_lengths() or fault_in_sizes(self.height_m, self.above_ankle_m)
        if fault:
            raise InputError(f"{self.name}: {fault}.")

    def _fault_in_fields(self) -> str | None:
        if self.signals.ndim != 2 or self.signals.shape[1] != len(self.channels):
            return f"signals of shape {self.signals.shape} need one column for each of {self.channels}"
        if not 0 < self.rate_hz < np.inf:
            return f"the rate is {self.rate_hz} Hz. Give a positive rate"
        event_sides = [side for _, side in self.events]
        if not {self.side, *self.force, *self.lengths, *event_sides} <= set(SIDES):
            return f"a side must be one of {', '.join(SIDES)}"
        if self.mask is not None and self.mask.shape != (self.n_samples,):
            return "the mask needs one value for each sample"
        if any(force.shape != (self.n_samples, len(self.force_axes)) for force in self.force.values()):
            return "force needs one row for each sample and one column for each of force_axes"
        return None

    def _fault_in_spans(self) -> str | None:
        for name, spans_s in (*self.rest.items(), *self.activities.items()):
            starts_s, ends_s = spans_s.T
            valid = (starts_s >= 0) & (starts_s < ends_s) & (starts_s < self.duration_s)
            if not valid.all():
                return f"each stretch of {name} must start within 0 to {self.duration_s:g} s, and end after it starts"
        return None

    def _fault_in_events(self) -> str | None:
        for (event, _), times_s in self.events.items():
            if event not in EVENTS:
                return f"unknown event {event!r}. Use {', '.join(EVENTS)}"
            inside = (times_s >= 0) & (times_s <= self.duration_s)  # a NaN is not inside
            outside_s = times_s[~inside]
            if outside_s.size:
                return (
                    f"{event} at {outside_s[0]:g} s lies outside the recording (0 to {self.duration_s:g} s). "
                    "Give event times in seconds from the first sample, and check that the file is whole"
                )
        return None

    def _fault_in_lengths(self) -> str | None:
        if self.speed_mps is not None and not 0 < self.speed_mps <= FASTEST_MPS:
            return f"a speed of {self.speed_mps:g} m/s is no gait. Give metres a second"
        for rows in self.lengths.values():
            starts_s, ends_s, lengths_m = rows.T
            if not ((starts_s >= 0) & (starts_s < ends_s) & (ends_s <= self.duration_s + ROUNDING_S)).all():
                return f"each stride must lie within 0 to {self.duration_s:g} s, and end after it starts"
            if not ((lengths_m >= 0) & (lengths_m <= FASTEST_MPS * (ends_s - starts_s))).all():
                return "a stride's length is negative, or too long for its time. Give metres"
        return None

    @property
    def n_samples(self) -> int:
        """The number of samples, gaps included."""
        return len(self.signals)

    @property
    def duration_s(self) -> float:
        """The length in seconds, up to one sample after the last."""
        return self.n_samples / self.rate_hz

    @property
    def times_s(self) -> FloatArray:
        """The time of each sample, from 0. The array is made anew on each use."""
        return np.arange(self.n_samples) / self.rate_hz

    @property
    def only_rest(self) -> bool:
        """Whether its reference names rest or other activities, and never says where there is a step."""
        if self.has_speed or (not self.rest and not self.activities):
            return False
        return all(len(times_s) == 0 for times_s in self.events.values())

    @property
    def has_speed(self) -> bool:
        """Whether its reference has a mean speed, or any stride's length."""
        return self.speed_mps is not None or any(len(rows) for rows in self.lengths.values())

    def trusted(self, times_s: FloatArray) -> BoolArray:
        """Return, for each time, whether the reference can be trusted at the nearest sample.

        >>> recording = Recording(signals=np.zeros((3, 6)), rate_hz=1, mask=[True, True, False])
        >>> recording.trusted(np.array([0.9, 1.9])).tolist()
        [True, False]
        """
        if self.mask is None:
            return np.ones(len(times_s), dtype=bool)
        nearest = np.rint(times_s * self.rate_hz).astype(int)
        return self.mask[np.clip(nearest, 0, self.n_samples - 1)]

    def covered(self, *spans_s: FloatArray) -> BoolArray:
        """Return, for each sample, whether it lies in any span. Each argument is (spans, 2) seconds of start and end.

        >>> Recording(signals=np.zeros((4, 6)), rate_hz=1).covered(np.array([[1, 3]])).tolist()
        [False, True, True, False]
        """
        all_spans_s = np.vstack([np.empty((0, 2)), *spans_s])
        inside = np.zeros(self.n_samples, bool)
        for start, stop in np.rint(all_spans_s * self.rate_hz).astype(int):
            inside[start:stop] = True
        return inside

    def lowest_rate_hz(self, starts_s: FloatArray, ends_s: FloatArray) -> FloatArray:
        """Return the lowest rate at which the sensor really sampled between each start and its end.

        >>> recording = Recording(signals=np.zeros((1000, 6)), rate_hz=100, slow_stretches=[(5, 10, 4)])
        >>> recording.lowest_rate_hz(np.array([3.5, 4.5]), np.array([4.5, 5.5])).tolist()
        [100.0, 4.0]
        """
        rates_hz = np.full(len(starts_s), self.rate_hz)
        for start_s, end_s, rate_hz in self.slow_stretches:
            rates_hz[(starts_s < end_s) & (ends_s > start_s) & (rates_hz > rate_hz)] = rate_hz
        return rates_hz

    def without_reference(self) -> "Recording":
        """Return a copy with none of the reference, not even the mask. This is all that a detector may see."""
        return replace(
            self, events={}, force={}, lengths={}, speed_mps=None, n_steps=None, mask=None, rest={}, activities={}
        )

    def cut(self, start: int, stop: int) -> "Recording":
        """Return the samples from `start` up to but not including `stop`, with time counted from `start`.

        The reference is cut to match, and `started` and `first_tick_s` move on to the new first sample. A stride that
        is cut through loses its length, and a part of the recording has no count of steps.
        """
        start_s = start / self.rate_hz
        # An event after this time is nearer to the sample `stop`, which is cut off.
        events_end_s = (stop - 0.5) / self.rate_hz
        duration_s = (min(stop, self.n_samples) - start) / self.rate_hz
        events = {}
        for key, times_s in self.events.items():
            inside = (times_s >= start_s) & (times_s < events_end_s)
            events[key] = times_s[inside] - start_s
        slow = (self.slow_stretches - [start_s, start_s, 0]).clip(0, [duration_s, duration_s, np.inf])
        return replace(
            self,
            signals=self.signals[start:stop],
            slow_stretches=slow[slow[:, 1] > slow[:, 0]],
            events=events,
            force={side: force[start:stop] for side, force in self.force.items()},
            lengths={side: _cut_lengths(rows, start_s, duration_s) for side, rows in self.lengths.items()},
            n_steps=self.n_steps if start == 0 and stop >= self.n_samples else None,
            mask=None if self.mask is None else self.mask[start:stop],
            rest=_cut_spans(self.rest, start_s, duration_s),
            activities=_cut_spans(self.activities, start_s, duration_s),
            first_tick_s=None if self.first_tick_s is None else self.first_tick_s + start_s,
            started=None if self.started is None else later(self.started, start_s),
        )


def fault_in_sizes(height_m: float | None, above_ankle_m: float | None) -> str | None:
    """Return what is wrong with a wearer's height, or with a sensor's above the ankle, or None if nothing is.

    >>> fault_in_sizes(172, None)
    'a height of 172 m cannot be right. Give metres, such as 1.72'
    """
    if height_m is not None and not HEIGHTS_M[0] <= height_m <= HEIGHTS_M[1]:
        return f"a height of {height_m:g} m cannot be right. Give metres, such as 1.72"
    if above_ankle_m is not None and not 0 <= above_ankle_m <= HIGHEST_ABOVE_ANKLE_M:
        return f"a shank sensor cannot be {above_ankle_m:g} m above the ankle. Give metres, such as 0.1"
    return None


def sees_both_legs(site: str) -> bool:
    """Return whether a sensor at this site gives both legs' events. One on a limb gives that leg's alone."""
    return site == "waist"


def runs(flags: ArrayLike) -> list[tuple[int, int]]:
    """Return the (start, stop) of each run of True, such that `flags[start:stop]` is the run.

    >>> runs([True, True, False, True])
    [(0, 2), (3, 4)]
    """
    padded = np.concatenate([[False], flags, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _cut_spans(spans: Spans, start_s: float, duration_s: float) -> Spans:
    """What lies within `duration_s` after `start_s`, timed from there. A name with nothing left is dropped."""
    kept = {}
    for name, spans_s in spans.items():
        clipped_s = (spans_s - start_s).clip(0, duration_s)
        has_length = clipped_s[:, 1] - clipped_s[:, 0] > ROUNDING_S
        if has_length.any():
            kept[name] = clipped_s[has_length]
    return kept


def _cut_lengths(rows: FloatArray, start_s: float, duration_s: float) -> FloatArray:
    """The strides that lie wholly within `duration_s` after `start_s`, timed from there."""
    moved = rows - [start_s, start_s, 0]
    return moved[(moved[:, 0] >= 0) & (moved[:, 1] <= duration_s + ROUNDING_S)]


def _frozen_events(events: Events) -> Events:
    return _Frozen({key: _read_only(np.unique(times_s), np.float64) for key, times_s in events.items()})


def _frozen_rows(tables: Mapping[str, FloatArray], *, n_columns: int) -> Mapping[str, FloatArray]:
    return _Frozen({name: _read_only(np.reshape(rows, (-1, n_columns)), np.float64) for name, rows in tables.items()})


def without_fillers(samples: ArrayLike) -> FloatArray:
    """Return samples as float32, with NaN for each value that reaches `LARGEST_VALUE`. Sound ones are not copied."""
    with np.errstate(over="ignore"):
        values = np.asarray(samples, np.float32)
    # The extremes take no memory, where a test of each value would take a week's signals again.
    if max(np.fmax.reduce(values, None, initial=0), -np.fmin.reduce(values, None, initial=0)) < LARGEST_VALUE:
        return values
    return np.where(np.abs(values) < LARGEST_VALUE, values, np.float32(np.nan))


def _read_only(values: Any, dtype: type) -> NDArray[Any]:
    """A caller's writable array is copied, so that changing it later cannot change the recording.

    A read-only one is shared, so that `replace` and `cut` copy no signals.
    """
    array: NDArray[Any] = np.asarray(values, dtype=dtype, order="C")
    if array.flags.writeable and np.may_share_memory(array, values):
        array = array.copy()
    array.flags.writeable = False
    return array
