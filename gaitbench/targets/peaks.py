"""`impulse` and `bump`: one channel per event, decoded by picking peaks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.data.features import Output
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.signals import output_nrmse
from gaitbench.settings import NonNegative
from gaitbench.targets.base import DecodedEvent, Decoder, joined, side_of
from gaitbench.targets.picking import PickedTarget, Picker


@dataclass(frozen=True, kw_only=True)
class Peaks(PickedTarget):
    """A Gaussian of deviation `width_s` at each event. Width 0 is a 1 at the nearest sample."""

    width_s: NonNegative = 0.0

    chances = True

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(f"{event}_{leg}" for event, leg in self.slots)

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        signal = np.zeros((len(times_s), len(self.slots)), np.float32)
        step_s = times_s[1] - times_s[0] if len(times_s) > 1 else 1.0
        for column, (event, leg) in enumerate(self.slots):
            events_s = recording.events.get((event, side_of(recording, leg)))
            if events_s is None:
                signal[:, column] = np.nan
            elif self.width_s:
                bounds_s = np.concatenate([[-np.inf], events_s, [np.inf]])
                after = np.searchsorted(bounds_s, times_s)
                apart_s = np.minimum(bounds_s[after] - times_s, times_s - bounds_s[after - 1])
                # Zero far from an event: denormal tails would slow every later product.
                signal[:, column] = np.exp(-0.5 * (apart_s / self.width_s) ** 2) * (apart_s < 6 * self.width_s)
            else:
                nearest = np.rint((events_s - times_s[0]) / step_s).astype(int)
                signal[nearest[(nearest >= 0) & (nearest < len(times_s))], column] = 1
        return signal

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        return outputs[:, : len(self.slots)]

    def decoder(self, rate_hz: float) -> Decoder:
        return PeakDecoder(self.pickers(rate_hz))

    def output_errors(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, float]]:
        times_s, values = joined(outputs)
        trusted = recording.trusted(times_s)
        wanted = self.encode(recording, times_s)[trusted]
        return [
            (event, output_nrmse(wanted[:, column], values[trusted, column]))
            for column, (event, _) in enumerate(self.slots)
        ]


class PeakDecoder:
    """A candidate is a local maximum over the floor.

    The signal must also have dipped under half the floor since the last event, so a standing
    person's steady output gives none, however high it is.
    """

    def __init__(self, pickers: list[Picker]) -> None:
        self.pickers = pickers
        self.tail = np.full((2, len(pickers)), np.inf, np.float32)
        self.seen = 0
        self.dipped = [-np.inf] * len(pickers)

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        signal = np.concatenate([self.tail, outputs[:, : len(self.pickers)]])
        first, marks = self.seen - 1, []
        for column, picker in enumerate(self.pickers):
            before, here, after = signal[:-2, column], signal[1:-1, column], signal[2:, column]
            peaks = np.flatnonzero((here > before) & (here >= after) & (here > picker.floor))
            dips = np.concatenate([[self.dipped[column]], first + np.flatnonzero(here < picker.floor / 2)])
            armed = dips[np.searchsorted(dips, first + peaks, side="right") - 1]
            for peak, height, armed_at in zip(peaks.tolist(), here[peaks].tolist(), armed.tolist(), strict=True):
                marks += picker.offer(first + peak, height, armed_at)
            marks += picker.advance(first + len(here))
            self.dipped[column] = dips[-1]
        self.tail, self.seen = signal[-2:].copy(), self.seen + len(outputs)
        return marks

    def finish(self) -> list[DecodedEvent]:
        return [mark for picker in self.pickers for mark in picker.advance(np.inf)]
