"""`marks`: the output of a rule-based method, which is already 1 at each event and 0 elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gaitbench.recording import FloatArray, Recording
from gaitbench.targets.base import DecodedEvent, Decoder, Target, WholeSignal
from gaitbench.targets.peaks import Peaks


@dataclass(frozen=True, kw_only=True)
class Marks(Target):
    """The target of every rule-based model. Nothing is learned from it, and each mark is an event.

    Attributes:
        sided: False for a waist method that cannot tell the legs apart. Its one leg is then `unknown`.

    >>> decoder = Marks(events=("HS",)).decoder(rate_hz=100)
    >>> decoder.push(np.array([[0.0], [1.0], [0.0]])) + decoder.finish()
    [DecodedEvent(index=1, known=3, event='HS', leg='own')]
    """

    sided: bool = True

    for_rules = True
    rates_itself = False
    can_give = ("HS", "TO")

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Also merge the legs, for a method that cannot tell them apart."""
        target = super().prepared(train)
        return target if self.sided else replace(target, legs=("unknown",))

    @property
    def columns(self) -> tuple[str, ...]:
        return self._impulses.columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Give 1 at the sample nearest to each event."""
        return self._impulses.encode(recording, times_s)

    def decoder(self, rate_hz: float) -> Decoder:
        """Decode at the end, since the rules are offline."""
        return WholeSignal(self._decode)

    def look_ahead(self, rate_hz: float) -> int | None:
        return None

    @property
    def _impulses(self) -> Peaks:
        return Peaks(events=self.events, legs=self.legs)

    def _decode(self, outputs: FloatArray) -> list[DecodedEvent]:
        slots = self.slots
        marks = np.argwhere(outputs > 0.5).tolist()
        return [DecodedEvent(index, len(outputs), *slots[column]) for index, column in marks]
