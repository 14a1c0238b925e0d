"""What every target provides.

A target names legs, and not sides. A waist sensor has the legs `left` and `right`. A limb sensor has the one leg
`OWN`, whichever side it is worn on, so that one model serves both. A slot is an (event, leg) pair.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from gaitbench.data.features import Output
from gaitbench.errors import InputError
from gaitbench.recording import EVENTS, FloatArray, Recording, sees_both_legs
from gaitbench.scoring.events import headline
from gaitbench.strides import NO_TIMES, strides_of

OWN = "own"  # the leg that a limb sensor is on
# Decoders space their events by a share of the stride time τ, so τ is that of the quickest strides. A low percentile
# is taken, and not the least, so that one wrong label does not set it.
QUICK_STRIDE_PERCENTILE = 5

# One leg's scores of one signal on one recording: the key in a result's `scores`, and the measures by name.
SignalScores = tuple[str, dict[str, float]]


class DecodedEvent(NamedTuple):
    """An event at sample `index`, which the decoder was sure of once it had seen sample `known`."""

    index: int  # type: ignore[assignment]
    known: int
    event: str
    leg: str


class Decoder(Protocol):
    """Turns a predicted signal into events, a part at a time. The events do not depend on where the parts were cut."""

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, columns) outputs, and return the events that are now certain."""

    def finish(self) -> list[DecodedEvent]:
        """Return the events that were still undecided when the signal ended."""


@dataclass(frozen=True, kw_only=True)
class Target(ABC):
    """What a model learns to predict, how that becomes events, and how it is scored.

    A subclass gives `columns`, `encode`, `decoder` and `look_ahead`. Its events are always scored. To have the signal
    itself scored, it gives `signal_scores` too, and to be tuned for that score, `validation_score`.

    Attributes:
        events: The events to detect. Left empty, it means all that the target and the data have in common.
        legs: The legs that the sensor sees. `prepared` sets them.
        cycle_s: The time of a quick stride, which is the paper's τ. `prepared` sets it.
    """

    events: tuple[str, ...] = ()
    legs: tuple[str, ...] = (OWN,)
    cycle_s: float = 1.0

    # The events that the decoder can find.
    can_give: ClassVar[tuple[str, ...]] = EVENTS
    # The events that the data must label, or the signal cannot be encoded.
    needs: ClassVar[tuple[str, ...]] = ()
    # Whether every column is like a probability: from 0 to 1, and mostly 0.
    chances: ClassVar[bool] = False
    # Whether decoded events can be encoded again and compared with the output, which gives a detector's confidence.
    rates_itself: ClassVar[bool] = True
    # Whether signal that lies far away can change a decoded event.
    needs_whole: ClassVar[bool] = False
    # Whether its models learn to give nothing while the wearer rests.
    silent_at_rest: ClassVar[bool] = False
    # Whether it is a `PickedTarget`, whose floors training must choose.
    has_floors: ClassVar[bool] = False
    # Whether it is for rule-based models, which can use no other target.
    for_rules: ClassVar[bool] = False
    # Whether it learns from stride lengths or a speed, which augmentation must then keep true.
    needs_lengths: ClassVar[bool] = False
    # What users are told makes the detector offline, when `look_ahead` is None.
    offline_because: ClassVar[str] = "the decoder, which scales by the whole recording's range"

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Return a copy whose events, legs and stride time suit the training recordings.

        Raises:
            InputError: If the recordings do not label an event that is needed or asked for.
        """
        legs = ("left", "right") if sees_both_legs(train[0].site) else (OWN,)
        events = self._chosen_events(train, legs)
        return replace(self, events=events, legs=legs, cycle_s=self._quick_stride_s(train, legs))

    def _chosen_events(self, train: Sequence[Recording], legs: Sequence[str]) -> tuple[str, ...]:
        labelled = [event for event in EVENTS if all(_labels(recording, event, legs) for recording in train)]
        usable = [event for event in labelled if event in self.can_give]
        missing = [event for event in self.needs if event not in labelled]
        missing += [event for event in self.events if event not in usable]
        if missing or not usable:
            raise InputError(
                f"this target cannot give {', '.join(missing) or 'any event'} on this data, which labels "
                f"{', '.join(labelled) or 'no event'} for {' and '.join(legs)} leg. "
                "Change target or target.events."
            )
        wanted = self.events or usable
        return tuple(event for event in usable if event in wanted)

    def _quick_stride_s(self, train: Sequence[Recording], legs: Sequence[str]) -> float:
        quick_s = [
            np.percentile(strides_s[:, 2] - strides_s[:, 0], QUICK_STRIDE_PERCENTILE)
            for strides_s in trusted_strides(train, legs)
            if len(strides_s)
        ]
        return float(np.mean(quick_s)) if quick_s else self.cycle_s

    @property
    def slots(self) -> list[tuple[str, str]]:
        """The (event, leg) pairs that the decoder reports: all of the first leg's, then all of the second's."""
        return [(event, leg) for leg in self.legs for event in self.events]

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]:
        """The names of the training signal's columns, which are the model's outputs."""

    @property
    def impulse_columns(self) -> tuple[str, ...]:
        """The columns that are 1 at a single sample for each event, and 0 elsewhere."""
        return ()

    @abstractmethod
    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Make the training signal from a recording's reference.

        Args:
            recording: A recording with its reference.
            times_s: (samples,) evenly spaced times, from the recording's first sample.

        Returns:
            (samples, columns), NaN where the reference does not say.
        """

    @abstractmethod
    def decoder(self, rate_hz: float) -> Decoder:
        """Return a fresh decoder for one unbroken signal that is sampled at `rate_hz`."""

    @abstractmethod
    def look_ahead(self, rate_hz: float) -> int | None:
        """Return how many samples after an event the decoder may need, or None if it needs the whole recording."""

    def for_wearer(self, outputs: FloatArray, recording: Recording) -> FloatArray:
        """Return (samples, columns) outputs adjusted for who wore the sensor. Most targets need no adjustment."""
        return outputs

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        """Return (samples, columns) outputs as users want them: (samples,) signals by name, for a sensor on `side`."""
        return dict(zip(self.columns, outputs.T, strict=True))

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[SignalScores]:
        """Score the predicted signal itself on one recording. A target that is only a means to events has no scores.

        Args:
            recording: The recording, with its reference.
            outputs: The model's output over each unbroken stretch of it.

        Returns:
            A (key, measures) pair for each signal and leg. A result's `scores[key]` is the mean of the measures over
            all such pairs, and `scoring/signal_kinds.py` says how it is shown.
        """
        return []

    def output_errors(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, float]]:
        """Return (event, `output_nrmse`) for each column that stands for one event. Only the paper modes use these.

        The arguments are those of `signal_scores`.
        """
        return []

    def validation_score(self, scores: Mapping[str, Any]) -> float | None:
        """Return the number that tuning maximises, given the validation people's `scores`. By default it is F1 area."""
        return headline(scores)


class WholeSignal:
    """The decoder of an offline target. It keeps all outputs, and at the end hands them to the function `decode`."""

    def __init__(self, decode: Callable[[FloatArray], list[DecodedEvent]]) -> None:
        self.decode = decode
        self.parts: list[FloatArray] = []

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Keep the outputs. No event is certain before the end."""
        self.parts.append(outputs)
        return []

    def finish(self) -> list[DecodedEvent]:
        """Decode the whole signal."""
        return self.decode(np.concatenate(self.parts))


def side_of(recording: Recording, leg: str) -> str:
    """Return the side under which a recording keeps the reference of one of a target's legs.

    >>> shank = Recording(signals=np.zeros((1, 6)), rate_hz=100, site="shank", side="right")
    >>> side_of(shank, OWN)
    'right'
    """
    return recording.side if leg == OWN else leg


def event_times_s(recording: Recording, event: str, leg: str) -> FloatArray:
    """Return the sorted reference times of one event of one leg. There are none if it is not labelled."""
    return recording.events.get((event, side_of(recording, leg)), NO_TIMES)


def trusted_strides(recordings: Sequence[Recording], legs: Sequence[str]) -> list[FloatArray]:
    """Find the reference strides whose start, middle and end are all trusted.

    Returns:
        For each recording and each of its legs, (strides, 3) seconds of heel strike, toe-off and next heel strike.
    """
    tables = []
    for recording in recordings:
        for leg in legs:
            strides_s = strides_of(recording.events, side_of(recording, leg))
            starts_trusted = recording.trusted(strides_s[:, 0])
            ends_trusted = recording.trusted(strides_s[:, 2])
            middles_trusted = recording.trusted(strides_s[:, [0, 2]].mean(axis=1))
            tables.append(strides_s[starts_trusted & middles_trusted & ends_trusted])
    return tables


def times_and_values(outputs: Sequence[Output]) -> tuple[FloatArray, FloatArray]:
    """Join the stretches of one recording into (samples,) times in seconds and (samples, columns) float64 values."""
    times_s = np.concatenate([output.times_s for output in outputs])
    values = np.concatenate([output.values for output in outputs]).astype(float)
    return times_s, values


def _labels(recording: Recording, event: str, legs: Sequence[str]) -> bool:
    return all((event, side_of(recording, leg)) in recording.events for leg in legs)
