"""Keeping one candidate for each stride: the part that the peak and percent decoders share.

A decoder finds candidates, each with a height. Those that are no higher than a floor are dropped, and a `Picker`
keeps the highest of those that come close together.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gaitbench.recording import FloatArray
from gaitbench.scoring.matching import TOLERANCE_MS
from gaitbench.settings import NonNegative, Positive
from gaitbench.targets.base import DecodedEvent, Target


@dataclass(frozen=True, kw_only=True)
class PickedTarget(Target):
    """A target whose decoder picks its events from among candidates.

    Attributes:
        distance: The least time between events of one slot, as a share of the stride time `cycle_s`.
        confirm_s: How long a candidate waits for a higher one. None means the whole distance.
        floors: For each slot, the height that a candidate must pass. Training sets them on validation people.
    """

    distance: Positive = 0.65
    confirm_s: NonNegative | None = None
    floors: tuple[float, ...] = ()

    has_floors = True
    # The floors are those with the best F1 at this tolerance.
    floor_tolerance_ms: ClassVar[float] = TOLERANCE_MS

    @abstractmethod
    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        """Return the (samples, slots) height that a candidate at each sample of (samples, columns) outputs has."""

    @property
    def distance_s(self) -> float:
        """The least time between events of one slot."""
        return self.distance * self.cycle_s

    def spacing(self, rate_hz: float) -> tuple[int, int]:
        """Return the least distance between events, and how long a candidate waits for a higher one, in samples."""
        distance = max(round(self.distance_s * rate_hz), 1)
        wait = distance - 1 if self.confirm_s is None else round(self.confirm_s * rate_hz)
        return distance, wait

    def look_ahead(self, rate_hz: float) -> int | None:
        """An event is reported on the sample after its wait."""
        _, wait = self.spacing(rate_hz)
        return wait + 1

    def pickers(self, rate_hz: float) -> list["Picker"]:
        """Return a fresh picker for each slot. Before the floors are chosen, they are all 0."""
        floors = self.floors or (0.0,) * len(self.slots)
        distance, wait = self.spacing(rate_hz)
        return [
            Picker(event, leg, floor, distance, wait) for (event, leg), floor in zip(self.slots, floors, strict=True)
        ]


class Picker:
    """Chooses one slot's events from its candidates. `deploy/templates/decoder_picked.c` does the same in C.

    Args:
        event: The event that it reports.
        leg: The leg that it reports.
        floor: The height that a candidate must pass. The decoder checks this before it offers one.
        distance: The least samples between two events.
        wait: The samples for which a candidate waits for a higher one.
        opening: The height that the first candidate after a pause must pass. 0 turns this off.
        pause: The samples with no event after which `opening` applies.

    >>> picker = Picker("HS", "left", floor=0.3, distance=10, wait=5)
    >>> picker.offer(20, height=0.5) + picker.offer(23, height=0.9)
    []
    >>> picker.advance(30)
    [DecodedEvent(index=23, known=29, event='HS', leg='left')]
    """

    def __init__(
        self, event: str, leg: str, floor: float, distance: int, wait: int, opening: float = 0.0, pause: int = 0
    ) -> None:
        self.event = event
        self.leg = leg
        self.floor = floor
        self.distance = distance
        self.wait = wait
        self.opening = opening
        self.pause = pause
        self.pending_index: int | None = None  # of the candidate that is waiting for a higher one
        self.pending_height = 0.0
        self.last_index = -np.inf  # of the last event

    def offer(self, index: int, height: float, armed_at: float = np.inf) -> list[DecodedEvent]:
        """Consider the next candidate, and report the earlier one if its wait was over before this one came.

        Candidates must come in the order of their samples. One counts only if `armed_at`, the sample at which the
        signal was last low, is after the last event.
        """
        decoded = self.advance(index)
        since_last = index - self.last_index
        spaced = since_last >= self.distance and armed_at > self.last_index
        must_open = self.opening and since_last > self.pause
        high_enough = not must_open or height > self.opening
        highest = self.pending_index is None or height > self.pending_height
        if spaced and high_enough and highest:
            self.pending_index = index
            self.pending_height = height
        return decoded

    def advance(self, index: float) -> list[DecodedEvent]:
        """Report the pending candidate if its wait is over, given that all before sample `index` were offered."""
        pending = self.pending_index
        if pending is None or index <= pending + self.wait:
            return []
        self.last_index = pending
        self.pending_index = None
        return [DecodedEvent(pending, pending + self.wait + 1, self.event, self.leg)]


def last_events(pickers: Sequence[Picker]) -> list[DecodedEvent]:
    """Report the candidates that are still pending when the signal ends."""
    decoded = []
    for picker in pickers:
        decoded += picker.advance(np.inf)
    return decoded
