"""The one data type, and the units and names that hold everywhere inside gaitbench."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gaitbench.errors import InputError

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
Events = Mapping[tuple[str, str], FloatArray]
Spans = Mapping[str, FloatArray]  # by activity, (spans, 2) seconds of start and end

GRAVITY = 9.80665
AXES = ("ap", "ml", "v")
ACC = ("acc_ap", "acc_ml", "acc_v")
GYR = ("gyr_ap", "gyr_ml", "gyr_v")
CHANNELS = ACC + GYR
EVENTS = ("HS", "HP", "FF", "HO", "TP", "TO")
SIDES = ("left", "right", "unknown")


class _Frozen(dict[Any, Any]):
    """A dict that refuses changes and, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise TypeError("a Recording is immutable: use dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _Frozen, (dict(self),)


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One sensor's evenly sampled signals, with an optional reference.

    `signals` is (samples, channels) in m/s² with gravity and rad/s; NaN rows are gaps.
    `events` maps (event, side) to seconds from the first sample. A missing key means "not
    labelled", and an empty array means "did not happen". `force` maps a side to
    (samples, force_axes) in body weights. `mask` is True where the reference can be trusted.
    Recordings made together, such as both feet of one walk, share a `trial`.

    `rest` names stretches that hold no steps, such as {"sitting": [(10, 70)]}. `activities` names
    stretches with steps that are scored apart, such as turns. `started` is the first sample's clock
    time, with its zone if the file states one. `first_tick_s` is its time on a clock that has no date.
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
    events: Events = field(default_factory=dict, repr=False)
    force: Mapping[str, FloatArray] = field(default_factory=dict, repr=False)
    force_axes: tuple[str, ...] = ("v",)
    mask: BoolArray | None = field(default=None, repr=False)
    rest: Spans = field(default_factory=dict, repr=False)
    activities: Spans = field(default_factory=dict, repr=False)
    started: datetime | None = None
    first_tick_s: float | None = None
    reference: str = ""
    simulated: bool = False
    circular: bool = False

    def __post_init__(self) -> None:
        normal = {
            "signals": _read_only(self.signals, np.float32),
            "rate_hz": float(self.rate_hz),
            "channels": tuple(self.channels),
            "trial": self.trial or self.name,
            "events": _Frozen({key: _read_only(np.unique(t), np.float64) for key, t in self.events.items()}),
            "force": _Frozen({side: _read_only(f, np.float32) for side, f in self.force.items()}),
            "mask": None if self.mask is None else _read_only(self.mask, np.bool_),
            "rest": _spans(self.rest),
            "activities": _spans(self.activities),
        }
        for name, value in normal.items():
            object.__setattr__(self, name, value)
        if fault := self._fault():
            raise InputError(f"{self.name}: {fault}.")

    def _fault(self) -> str | None:
        if self.signals.ndim != 2 or self.signals.shape[1] != len(self.channels):
            return f"signals of shape {self.signals.shape} need one column for each of {self.channels}"
        if not 0 < self.rate_hz < np.inf:
            return f"the rate is {self.rate_hz} Hz. Give a positive rate"
        if not {self.side, *self.force, *(side for _, side in self.events)} <= set(SIDES):
            return f"a side must be one of {', '.join(SIDES)}"
        if self.mask is not None and self.mask.shape != (self.n_samples,):
            return "the mask needs one value for each sample"
        if any(f.shape != (self.n_samples, len(self.force_axes)) for f in self.force.values()):
            return "force needs one row for each sample and one column for each of force_axes"
        for name, spans_s in (*self.rest.items(), *self.activities.items()):
            if not ((spans_s[:, 0] >= 0) & (spans_s[:, 0] < spans_s[:, 1]) & (spans_s[:, 0] < self.duration_s)).all():
                return f"each stretch of {name} must start within 0 to {self.duration_s:g} s, and end after it starts"
        for (event, _), times_s in self.events.items():
            if event not in EVENTS:
                return f"unknown event {event!r}. Use {', '.join(EVENTS)}"
            outside = times_s[~((times_s >= 0) & (times_s <= self.duration_s))]
            if outside.size:
                return (
                    f"{event} at {outside[0]:g} s lies outside the recording (0 to {self.duration_s:g} s). "
                    "Give event times in seconds from the first sample, and check that the file is whole"
                )
        return None

    @property
    def n_samples(self) -> int:
        return len(self.signals)

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.rate_hz

    @property
    def times_s(self) -> FloatArray:
        return np.arange(self.n_samples) / self.rate_hz

    def trusted(self, times_s: FloatArray) -> BoolArray:
        """Whether the reference can be trusted at the sample nearest to each time."""
        if self.mask is None:
            return np.ones(len(times_s), dtype=bool)
        return self.mask[np.clip(np.rint(times_s * self.rate_hz).astype(int), 0, self.n_samples - 1)]

    def covered(self, *spans_s: FloatArray) -> BoolArray:
        """Which samples lie in any of these (spans, 2) seconds."""
        inside = np.zeros(self.n_samples, bool)
        for start, stop in np.rint(np.vstack([np.empty((0, 2)), *spans_s]) * self.rate_hz).astype(int):
            inside[start:stop] = True
        return inside

    @property
    def only_rest(self) -> bool:
        """Whether its reference names rest or other activities, and never says where there is a step."""
        return bool(self.rest or self.activities) and not any(map(len, self.events.values()))

    def without_reference(self) -> "Recording":
        return replace(self, events={}, force={}, mask=None, rest={}, activities={})

    def cut(self, start: int, stop: int) -> "Recording":
        """Samples `start` to `stop`, with time counted from `start`."""
        first_s, last_s = start / self.rate_hz, (stop - 0.5) / self.rate_hz

        def clipped(spans: Spans) -> Spans:
            end_s = (min(stop, self.n_samples) - start) / self.rate_hz
            moved = {name: (own - first_s).clip(0, end_s) for name, own in spans.items()}
            kept = {name: own[own[:, 1] - own[:, 0] > 1e-9] for name, own in moved.items()}
            return {name: own for name, own in kept.items() if len(own)}

        return replace(
            self,
            signals=self.signals[start:stop],
            events={key: t[(t >= first_s) & (t < last_s)] - first_s for key, t in self.events.items()},
            force={side: f[start:stop] for side, f in self.force.items()},
            mask=None if self.mask is None else self.mask[start:stop],
            rest=clipped(self.rest),
            activities=clipped(self.activities),
            first_tick_s=None if self.first_tick_s is None else self.first_tick_s + first_s,
            started=self.started and self.started + timedelta(seconds=first_s),
        )


def sees_both_legs(site: str) -> bool:
    return site == "waist"


def runs(flags: ArrayLike) -> list[tuple[int, int]]:
    """(start, stop) of each stretch of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _spans(spans: Spans) -> Spans:
    return _Frozen({name: _read_only(np.reshape(own, (-1, 2)), np.float64) for name, own in spans.items()})


def _read_only(values: Any, dtype: type) -> NDArray[Any]:
    """A caller's writable array is copied, so that changing it later cannot change the recording."""
    array: NDArray[Any] = np.asarray(values, dtype=dtype, order="C")
    if array.flags.writeable and np.may_share_memory(array, values):
        array = array.copy()
    array.flags.writeable = False
    return array
