"""Keeping one candidate per stride: the part that the peak and percent decoders share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative, Positive
from gaitbench.targets.base import DecodedEvent, Target


@dataclass(frozen=True, kw_only=True)
class PickedTarget(Target):
    """Events of one kind are at least `distance` × τ apart, and no lower than their floor.

    A candidate waits for a higher one for `confirm_s`, or for the whole distance if that is None.
    `floors`, one per slot, are set from validation people.
    """

    distance: Positive = 0.65
    confirm_s: NonNegative | None = None
    floors: tuple[float, ...] = ()

    has_floors = True
    floor_tolerance_ms: ClassVar[float] = 65.0  # of the F1 that chooses the floors
    miss_cost: ClassVar[float] = 1.0  # in that F1, of a miss against a false alarm

    @abstractmethod
    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        """(samples, slots): the height that a candidate at each sample would have."""

    def spacing(self, rate_hz: float) -> tuple[int, int]:
        """Distance and wait, in samples."""
        distance = max(round(self.distance * self.cycle_s * rate_hz), 1)
        return distance, distance - 1 if self.confirm_s is None else round(self.confirm_s * rate_hz)

    def look_ahead(self, rate_hz: float) -> int | None:
        return self.spacing(rate_hz)[1] + 1

    def pickers(self, rate_hz: float) -> list["Picker"]:
        floors = self.floors or (0.0,) * len(self.slots)
        return [Picker(*slot, floor, *self.spacing(rate_hz)) for slot, floor in zip(self.slots, floors, strict=True)]


class Picker:
    """One slot's state. `deploy/templates/decoder_picked.c` holds the same machine.

    After `pause` samples with no event, a candidate must be higher than `opening`.
    """

    def __init__(
        self, event: str, leg: str, floor: float, distance: int, wait: int, opening: float = 0.0, pause: int = 0
    ) -> None:
        self.event, self.leg, self.floor, self.distance, self.wait = event, leg, floor, distance, wait
        self.opening, self.pause = opening, pause
        self.pending: tuple[int, float] | None = None
        self.last = -np.inf

    def offer(self, index: int, height: float, armed_at: float = np.inf) -> list[DecodedEvent]:
        """Candidates come in order. One counts only if `armed_at` is after the last event."""
        marks = self.advance(index)
        spaced = index - self.last >= self.distance and armed_at > self.last
        opens = not self.opening or index - self.last <= self.pause or height > self.opening
        if spaced and opens and (self.pending is None or height > self.pending[1]):
            self.pending = index, height
        return marks

    def advance(self, index: float) -> list[DecodedEvent]:
        """Report the pending candidate if its wait is over, given that all before `index` were offered."""
        if self.pending is None or index <= self.pending[0] + self.wait:
            return []
        self.last, self.pending = (at := self.pending[0]), None
        return [DecodedEvent(at, at + self.wait + 1, self.event, self.leg)]
