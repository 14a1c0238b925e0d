"""`marks`: the output of a rule-based method, which is already 1 at each event."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gaitbench.recording import FloatArray, Recording
from gaitbench.targets.base import DecodedEvent, Decoder, Target, WholeSignal
from gaitbench.targets.peaks import Peaks


@dataclass(frozen=True, kw_only=True)
class Marks(Target):
    """`sided` is False for a waist method that cannot tell the legs apart."""

    sided: bool = True

    for_rules = True
    rates_itself = False
    can_give = ("HS", "TO")

    def prepared(self, train: Sequence[Recording]) -> Self:
        target = super().prepared(train)
        return target if self.sided else replace(target, legs=("unknown",))

    @property
    def columns(self) -> tuple[str, ...]:
        return self._impulses.columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        return self._impulses.encode(recording, times_s)

    def decoder(self, rate_hz: float) -> Decoder:
        return WholeSignal(
            lambda outputs: [
                DecodedEvent(index, len(outputs), *self.slots[column])
                for index, column in np.argwhere(outputs > 0.5).tolist()
            ]
        )

    def look_ahead(self, rate_hz: float) -> int | None:
        return None

    @property
    def _impulses(self) -> Peaks:
        return Peaks(events=self.events, legs=self.legs)
