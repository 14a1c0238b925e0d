"""What every target provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from gaitbench.data.features import Output
from gaitbench.errors import InputError
from gaitbench.recording import EVENTS, FloatArray, Recording, sees_both_legs
from gaitbench.scoring.headline import headline
from gaitbench.strides import strides_of

OWN = "own"  # the leg that a limb sensor is on


class DecodedEvent(NamedTuple):
    """An event at sample `index`, which the decoder was sure of once it had seen sample `known`."""

    index: int  # type: ignore[assignment]
    known: int
    event: str
    leg: str


class Decoder(Protocol):
    """Takes a predicted signal in chunks. The marks do not depend on where the chunks were cut."""

    def push(self, outputs: FloatArray) -> list[DecodedEvent]: ...

    def finish(self) -> list[DecodedEvent]: ...


@dataclass(frozen=True, kw_only=True)
class Target(ABC):
    """`events` left empty means all that the target and the data have in common.

    `legs` and `cycle_s` (the paper's τ) are set by `prepared`.
    """

    events: tuple[str, ...] = ()
    legs: tuple[str, ...] = (OWN,)
    cycle_s: float = 1.0

    can_give: ClassVar[tuple[str, ...]] = EVENTS
    needs: ClassVar[tuple[str, ...]] = ()
    chances: ClassVar[bool] = False  # whether every column lies from 0 to 1, and is mostly 0
    rates_itself: ClassVar[bool] = True  # whether decoded events can be encoded again, to compare with the output
    needs_whole: ClassVar[bool] = False  # whether signal that lies far away can change a decoded event
    silent_at_rest: ClassVar[bool] = False  # whether its models learn to give nothing while the wearer rests
    has_floors: ClassVar[bool] = False  # whether it is a `PickedTarget`, whose floors training must choose
    for_rules: ClassVar[bool] = False  # whether it is for rule-based models, which can use no other
    offline_because: ClassVar[str] = "the decoder, which scales by the whole recording's range"

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Fitted to what the training recordings can supply."""
        legs = ("left", "right") if sees_both_legs(train[0].site) else (OWN,)
        labelled = [e for e in EVENTS if all((e, side_of(r, leg)) in r.events for r in train for leg in legs)]
        usable = [event for event in labelled if event in self.can_give]
        missing = [e for e in self.needs if e not in labelled] + [e for e in self.events if e not in usable]
        if missing or not usable:
            raise InputError(
                f"this target cannot give {', '.join(missing) or 'any event'} on this data, which labels "
                f"{', '.join(labelled) or 'no event'} for {' and '.join(legs)} leg. "
                "Change target or target.events."
            )
        lengths_s = [np.diff(table[:, [0, 2]]) for table in trusted_strides(train, legs) if len(table)]
        cycle_s = float(np.mean([np.percentile(s, 5) for s in lengths_s])) if lengths_s else self.cycle_s
        events = tuple(event for event in usable if event in (self.events or usable))
        return replace(self, events=events, legs=legs, cycle_s=cycle_s)

    @property
    def slots(self) -> list[tuple[str, str]]:
        """The (event, leg) pairs that the decoder reports."""
        return [(event, leg) for leg in self.legs for event in self.events]

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]: ...

    @abstractmethod
    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """(times, columns), NaN where the reference does not say."""

    @abstractmethod
    def decoder(self, rate_hz: float) -> Decoder: ...

    @abstractmethod
    def look_ahead(self, rate_hz: float) -> int | None:
        """Samples after an event that the decoder may need. None if it needs the whole recording."""

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        """A model's outputs as users want them, for a sensor on `side`."""
        return dict(zip(self.columns, outputs.T, strict=True))

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, dict[str, float]]]:
        """Score the predicted signal itself on one recording: (key in `scores`, measures), once for each leg."""
        return []

    def output_errors(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, float]]:
        """Return (event, NRMSE) for each column that stands for one event, on one recording."""
        return []

    def validation_score(self, scores: Mapping[str, Any]) -> float | None:
        """Return the number that tuning maximises, from the validation people's `scores`."""
        return headline(scores)


class WholeSignal:
    """The decoder of an offline target: it waits for the end."""

    def __init__(self, decode: Callable[[FloatArray], list[DecodedEvent]]) -> None:
        self.decode = decode
        self.chunks: list[FloatArray] = []

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        self.chunks.append(outputs)
        return []

    def finish(self) -> list[DecodedEvent]:
        return self.decode(np.concatenate(self.chunks))


def joined(outputs: Sequence[Output]) -> tuple[FloatArray, FloatArray]:
    """Join the stretches of one recording into (samples,) times in seconds and (samples, columns) float64 values."""
    times_s = np.concatenate([output.times_s for output in outputs])
    values = np.concatenate([output.values for output in outputs]).astype(float)
    return times_s, values


def side_of(recording: Recording, leg: str) -> str:
    return recording.side if leg == OWN else leg


def trusted_strides(recordings: Sequence[Recording], legs: Sequence[str]) -> list[FloatArray]:
    """Per recording and leg, the (HS, TO, next HS) of strides whose start, middle and end are trusted."""
    tables = [(r, strides_of(r.events, side_of(r, leg))) for r in recordings for leg in legs]
    return [t[r.trusted(t[:, 0]) & r.trusted(t[:, 2]) & r.trusted(t[:, [0, 2]].mean(axis=1))] for r, t in tables]
