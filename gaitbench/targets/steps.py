"""`steps`: bumps, decoded with no stride time, so that one decoder serves shuffling and running."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray
from gaitbench.settings import Count, NonNegative, Positive
from gaitbench.strides import LONGEST_STEP_S, ONE_LEG_GAP_FACTOR
from gaitbench.targets.base import DecodedEvent, Decoder
from gaitbench.targets.peaks import PeakDecoder, Peaks
from gaitbench.targets.picking import Picker

SHORTEST_S = 6.5  # that the bout rule applies to


@dataclass(frozen=True, kw_only=True)
class Steps(Peaks):
    """An event is a peak of the sum over both legs, and its side is the leg whose output is the higher there.

    So doubt about the side loses no step. Events of one kind are at least `step_s` apart, and `distance`
    is not used. With `bout_steps` over 1, they count only in a walking bout: at least that many steps,
    with no pause over `pause_s`. A signal of a few seconds, which could not hold one, is excused.
    Outputs are first averaged over `smooth_s` on either side, so that a ripple on the way up is no peak.
    The first event after a pause must pass `opening` times the floor: that is all a live decoder can do about bouts.
    """

    step_s: Positive = 0.25
    smooth_s: NonNegative = 0.0
    opening: NonNegative = 0.0
    bout_steps: Count = 1
    pause_s: Positive = LONGEST_STEP_S

    silent_at_rest = True
    floor_tolerance_ms = 250.0
    miss_cost = 1.75  # validation clips are mostly brisk, and it is weak steps that a high floor loses
    offline_because = "the decoder, which keeps only the events of walking bouts"

    def per_event(self, seconds: float) -> float:
        """From a time between steps to a time between the events that this sensor sees."""
        return seconds * (1 if len(self.legs) > 1 else ONE_LEG_GAP_FACTOR)

    def spacing(self, rate_hz: float) -> tuple[int, int]:
        distance = max(round(self.per_event(self.step_s) * rate_hz), 1)
        return distance, distance - 1 if self.confirm_s is None else round(self.confirm_s * rate_hz)

    def look_ahead(self, rate_hz: float) -> int | None:
        return self.spacing(rate_hz)[1] + 1 + self.reach(rate_hz) if self.bout_steps == 1 else None

    def reach(self, rate_hz: float) -> int:
        """Samples on either side that are averaged."""
        return round(self.smooth_s * rate_hz)

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        return np.tile(_by_leg(self, outputs).sum(axis=1), len(self.legs))

    def pickers(self, rate_hz: float) -> list[Picker]:
        """One for each kind of event, with the mean of the legs' floors."""
        floors = np.reshape(self.floors or np.zeros(len(self.slots)), (len(self.legs), -1)).mean(axis=0).tolist()
        spacing, pause = self.spacing(rate_hz), round(self.per_event(self.pause_s) * rate_hz)
        pairs = zip(self.events, floors, strict=True)
        return [Picker(event, self.legs[0], floor, *spacing, self.opening * floor, pause) for event, floor in pairs]

    def decoder(self, rate_hz: float) -> Decoder:
        decoder = StepDecoder(self, rate_hz)
        return decoder if self.bout_steps == 1 else BoutDecoder(decoder, rate_hz)


def _by_leg(target: Steps, outputs: FloatArray) -> FloatArray:
    return outputs.reshape(len(outputs), len(target.legs), len(target.events))


class StepDecoder:
    def __init__(self, target: Steps, rate_hz: float) -> None:
        self.target, self.peaks = target, PeakDecoder(target.pickers(rate_hz))
        self.kept = target.spacing(rate_hz)[1] + 3  # a peak is reported within this many samples
        self.recent = _by_leg(target, np.empty((0, len(target.slots)), np.float32))
        self.reach = target.reach(rate_hz)
        self.earlier: FloatArray | None = None

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        legs = _by_leg(self.target, self._averaged(outputs))
        self.recent = np.concatenate([self.recent[-self.kept :], legs])
        return self._sided(self.peaks.push(legs.sum(axis=1)))

    def finish(self) -> list[DecodedEvent]:
        return self._sided(self.peaks.finish())

    def _averaged(self, outputs: FloatArray) -> FloatArray:
        """The mean of each sample and those before it, which lags by `reach`. The first sample is held."""
        if not self.reach or not len(outputs):
            return outputs
        held = np.concatenate(
            [outputs[:1].repeat(2 * self.reach, 0) if self.earlier is None else self.earlier, outputs]
        )
        self.earlier = held[len(outputs) :].copy()
        return np.divide(sum(held[age : age + len(outputs)] for age in range(2 * self.reach + 1)), 2 * self.reach + 1)

    def _sided(self, marks: list[DecodedEvent]) -> list[DecodedEvent]:
        """The first leg wins a tie."""
        events, legs = self.target.events, self.target.legs
        heights = (self.recent[mark.index - self.peaks.seen, :, events.index(mark.event)] for mark in marks)
        return [
            mark._replace(index=max(mark.index - self.reach, 0), leg=legs[own.argmax()])
            for mark, own in zip(marks, heights, strict=True)
        ]


class BoutDecoder:
    """Holds the marks until the end, then keeps those in a bout, or within half a pause of one."""

    def __init__(self, steps: StepDecoder, rate_hz: float) -> None:
        target = steps.target
        self.steps, self.pause = steps, target.per_event(target.pause_s) * rate_hz
        self.least = -(-target.bout_steps * len(target.legs) // 2)
        self.shortest = SHORTEST_S * rate_hz
        self.marks: list[DecodedEvent] = []

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        self.marks += self.steps.push(outputs)
        return []

    def finish(self) -> list[DecodedEvent]:
        marks, end = self.marks + self.steps.finish(), self.steps.peaks.seen
        if end < self.shortest:
            return [mark._replace(known=end) for mark in marks]
        strikes = np.sort([mark.index for mark in marks if mark.event == self.steps.target.events[0]])
        at, reach = np.array([mark.index for mark in marks]), self.pause / 2
        bounds = [(-np.inf, -np.inf)] + [
            (run[0] - reach, run[-1] + reach)
            for run in np.split(strikes, np.flatnonzero(np.diff(strikes) > self.pause) + 1)
            if len(run) >= self.least
        ]
        starts, stops = np.transpose(bounds)
        inside = at <= stops[np.searchsorted(starts, at, side="right") - 1]
        return [mark._replace(known=end) for mark, kept in zip(marks, inside, strict=True) if kept]
