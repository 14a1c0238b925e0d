"""`steps`: bumps, decoded with no stride time, so that one decoder serves shuffling and running."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from gaitbench.recording import BoolArray, FloatArray
from gaitbench.settings import Count, NonNegative, Positive
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR
from gaitbench.targets.base import DecodedEvent, Decoder
from gaitbench.targets.peaks import PeakDecoder, Peaks
from gaitbench.targets.picking import Picker

# A signal shorter than this may be unable to hold a whole bout of slow steps, so the bout rule is not applied to it.
SHORTEST_FOR_BOUTS_S = 6.5
STRIDES_WITHIN_S = 10  # of two events of one leg give the stride time that they are judged by
ONE_STRIDE = (0.7, 1.4)  # times that


@dataclass(frozen=True, kw_only=True)
class Steps(Peaks):
    """Bumps at each event, decoded for everyday walking.

    An event is a peak of the sum over both legs, and its side is the leg whose output is the higher there. So doubt
    about the side loses no step. The inherited `distance` is not used.

    Attributes:
        step_s: The least time between steps.
        smooth_s: Outputs are first averaged over this time on either side, so that a ripple on the way up is no peak.
        opening: The first event after a pause must pass this many times the floor, which is all that a live decoder
            can do about bouts. 0 turns this off.
        bout_steps: If this is over 1, events count only in a walking bout of at least so many steps, which makes the
            decoder offline. A signal of a few seconds, which could not hold one, is excused.
        pause_s: A longer time between steps is a pause, and ends a bout.
        echo: With bouts and both legs, a leg's event is dropped if a higher one comes within this share of a stride,
            with none of the other leg's between. A slow walker's foot may jolt the waist twice. 0 turns this off.
        faint: With bouts and both legs, a leg that seems to have missed its turn between two events of the other gets
            one at its highest output there, if that passes this share of the floor. 0 turns this off.
        miss_cost: In choosing the floors, a missed event costs as much as this many false ones. Where the validation
            people are brisk it should be over 1, since it is weak steps that a high floor loses.

    Neither leg passes the floor here, but their sum does:

    >>> decoder = Steps(events=("HS",), legs=("left", "right"), floors=(0.3, 0.3)).decoder(rate_hz=10)
    >>> decoder.push(np.array([[0.0, 0.0], [0.2, 0.25], [0.0, 0.0], [0.0, 0.0]]))
    [DecodedEvent(index=1, known=3, event='HS', leg='right')]
    """

    step_s: Positive = 0.25
    smooth_s: NonNegative = 0.0
    opening: NonNegative = 0.0
    bout_steps: Count = 1
    pause_s: Positive = LONGEST_STEP_S
    echo: NonNegative = 0.0
    faint: NonNegative = 0.0
    miss_cost: Positive = 1.75

    silent_at_rest = True
    floor_tolerance_ms = 250.0  # the tolerance at which daily life is scored
    offline_because = "the decoder, which keeps only the events of walking bouts"

    def between_events_s(self, between_steps_s: float) -> float:
        """Convert a time between steps to a time between this sensor's events. A limb sees every other step."""
        return between_steps_s if len(self.legs) > 1 else between_steps_s * ONE_LEG_GAP_FACTOR

    @property
    def distance_s(self) -> float:
        """The least time between events of one kind, whichever their legs."""
        return self.between_events_s(self.step_s)

    def look_ahead(self, rate_hz: float) -> int | None:
        """The smoothing adds to the picker's wait. The bout rule needs the whole recording."""
        if self.bout_steps != 1:
            return None
        _, wait = self.spacing(rate_hz)
        return wait + 1 + self.reach(rate_hz)

    def reach(self, rate_hz: float) -> int:
        """Return how many samples on either side are averaged."""
        return round(self.smooth_s * rate_hz)

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        """Both legs' slots have the same height: the sum over the legs."""
        return np.tile(_by_leg(self, outputs).sum(axis=1), len(self.legs))

    def pickers(self, rate_hz: float) -> list[Picker]:
        """Return one picker for each kind of event, with the mean of the legs' floors. The decoder sets the legs."""
        slot_floors = self.floors or np.zeros(len(self.slots))
        event_floors = np.reshape(slot_floors, (len(self.legs), -1)).mean(axis=0).tolist()
        distance, wait = self.spacing(rate_hz)
        pause = round(self.between_events_s(self.pause_s) * rate_hz)
        return [
            Picker(event, self.legs[0], floor, distance, wait, opening=self.opening * floor, pause=pause)
            for event, floor in zip(self.events, event_floors, strict=True)
        ]

    def decoder(self, rate_hz: float) -> Decoder:
        """Return a `StepDecoder`, inside a `BoutDecoder` if only bouts count."""
        decoder = StepDecoder(self, rate_hz)
        return decoder if self.bout_steps == 1 else BoutDecoder(decoder, rate_hz)


class StepDecoder:
    """Smooths the outputs, picks the peaks of their sum over the legs, and gives each peak its leg."""

    def __init__(self, target: Steps, rate_hz: float) -> None:
        self.target = target
        self.peaks = PeakDecoder(target.pickers(rate_hz))
        self.reach = target.reach(rate_hz)
        _, wait = target.spacing(rate_hz)
        self.samples_kept = wait + 3  # a peak is reported within this many samples
        # The latest smoothed outputs, (samples, legs, events), in which a peak's leg is looked up.
        self.recent = _by_leg(target, np.empty((0, len(target.slots)), np.float32))
        # The latest outputs as they came, which the next means still need.
        self.earlier: FloatArray | None = None

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, slots) outputs, and return the events that are now certain."""
        by_leg = _by_leg(self.target, self._smoothed(outputs))
        self.recent = np.concatenate([self.recent[-self.samples_kept :], by_leg])
        both_legs = reduce(np.add, by_leg.swapaxes(0, 1))  # numpy's `sum` is slow over so short an axis
        return [self._placed(peak) for peak in self.peaks.push(both_legs)]

    def finish(self) -> list[DecodedEvent]:
        """Report the peaks that were still waiting for a higher one."""
        return [self._placed(peak) for peak in self.peaks.finish()]

    def _smoothed(self, outputs: FloatArray) -> FloatArray:
        """The mean of each sample and those before it, which lags by `reach`. The first sample is held."""
        if not self.reach or not len(outputs):
            return outputs
        width = 2 * self.reach + 1
        if self.earlier is None:
            self.earlier = outputs[:1].repeat(width - 1, axis=0)
        padded = np.concatenate([self.earlier, outputs])
        self.earlier = padded[len(outputs) :].copy()
        total = sum(padded[shift : shift + len(outputs)] for shift in range(width))
        return np.divide(total, width)

    def _placed(self, peak: DecodedEvent) -> DecodedEvent:
        """The peak on its higher leg, and with the smoothing's lag taken off. The first leg wins a tie."""
        from_end = peak.index - self.peaks.samples_seen
        leg_heights = self.recent[from_end, :, self.target.events.index(peak.event)]
        leg = self.target.legs[leg_heights.argmax()]
        return DecodedEvent(max(peak.index - self.reach, 0), peak.known, peak.event, leg)


class BoutDecoder:
    """Holds a `StepDecoder`'s events until the end, then keeps those in a bout, or within half a pause of one."""

    def __init__(self, steps: StepDecoder, rate_hz: float) -> None:
        target = steps.target
        self.steps = steps
        self.pause_samples = target.between_events_s(target.pause_s) * rate_hz
        # A sensor that sees one leg of the two sees half of the steps.
        self.least_strikes = math.ceil(target.bout_steps * len(target.legs) / 2)
        self.shortest_samples = SHORTEST_FOR_BOUTS_S * rate_hz
        self.reach_samples = STRIDES_WITHIN_S * rate_hz
        self.held: list[DecodedEvent] = []
        self.outputs: list[FloatArray] = []

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, slots) outputs. No event is certain before the end."""
        self.held += self.steps.push(outputs)
        self.outputs.append(outputs)
        return []

    def finish(self) -> list[DecodedEvent]:
        """Return the events of the bouts, or all events if the signal was too short for a bout."""
        decoded = self.held + self.steps.finish()
        n_samples = self.steps.peaks.samples_seen
        target = self.steps.target
        if (target.echo or target.faint) and len(target.legs) > 1 and decoded:
            outputs = _by_leg(target, np.concatenate(self.outputs))
            by_event = [[found for found in decoded if found.event == event] for event in target.events]
            decoded = []
            for column, of_one_kind in enumerate(by_event):
                decoded += self._in_turn(of_one_kind, outputs[..., column])
        if n_samples >= self.shortest_samples:
            decoded = [found for found, kept in zip(decoded, self._in_bouts(decoded), strict=True) if kept]
        return [DecodedEvent(index, n_samples, event, leg) for index, _, event, leg in decoded]

    def _in_turn(self, found: list[DecodedEvent], outputs: FloatArray) -> list[DecodedEvent]:
        """Mend the places where one leg has two of these events in a row, given their (samples, legs) outputs."""
        target = self.steps.target
        indices = np.array([one.index for one in found], int)
        legs = np.array([target.legs.index(one.leg) for one in found], int)
        echoes = set()
        faint = []
        for first in np.flatnonzero(legs[1:] == legs[:-1]):
            start, stop = indices[first : first + 2]
            is_near = np.abs(indices - start) < self.reach_samples
            strides = np.concatenate([np.diff(indices[is_near & (legs == leg)]) for leg in (0, 1)])
            n_strides = (stop - start) / np.median(strides) if len(strides) else np.inf
            if n_strides < target.echo:
                echoes.add(found[first + int(outputs[start].sum() >= outputs[stop].sum())])
            elif target.faint and len(strides) >= target.bout_steps and ONE_STRIDE[0] < n_strides < ONE_STRIDE[1]:
                picker = self.steps.peaks.pickers[target.events.index(found[first].event)]
                other = 1 - legs[first]
                between = outputs[start + picker.distance : stop - picker.distance, other]
                if between.max(initial=0) > target.faint * picker.floor:
                    index = int(start + picker.distance + between.argmax())
                    faint.append(found[first]._replace(index=index, leg=target.legs[other]))
        return sorted({*found, *faint} - echoes)

    def _in_bouts(self, decoded: list[DecodedEvent]) -> BoolArray:
        """Whether each event belongs to a bout. Bouts are made of the target's first event, which is usually HS."""
        strike = self.steps.target.events[0]
        strikes = np.sort([found.index for found in decoded if found.event == strike])
        after_pauses = np.flatnonzero(np.diff(strikes) > self.pause_samples) + 1
        margin = self.pause_samples / 2
        # An empty bout comes first, so that every event has a bout that starts before it.
        starts = [-np.inf]
        stops = [-np.inf]
        for run in np.split(strikes, after_pauses):
            if len(run) >= self.least_strikes:
                starts.append(run[0] - margin)
                stops.append(run[-1] + margin)
        indices = np.array([found.index for found in decoded])
        latest_bout = np.searchsorted(starts, indices, side="right") - 1
        return indices <= np.array(stops)[latest_bout]


def _by_leg(target: Steps, outputs: FloatArray) -> FloatArray:
    """From (samples, slots) to (samples, legs, events)."""
    return outputs.reshape(len(outputs), len(target.legs), len(target.events))
