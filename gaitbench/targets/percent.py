"""`percent`: how far each leg is through its gait cycle, as a sawtooth or as sine and cosine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.signal import lfilter

from gaitbench.data.features import Output
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.signals import percent_scores
from gaitbench.strides import cycle_fraction, phase_of
from gaitbench.targets.base import DecodedEvent, Decoder, joined, side_of, trusted_strides
from gaitbench.targets.picking import PickedTarget, Picker

APPROACH_S = 0.1


@dataclass(frozen=True, kw_only=True)
class Percent(PickedTarget):
    """HS is where the cycle wraps, and TO where it passes `toe_off`, the training people's mean."""

    coding: Literal["sincos", "sawtooth"] = "sincos"
    toe_off: float = 0.6

    can_give = ("HS", "TO")
    needs = ("HS",)

    def prepared(self, train: Sequence[Recording]) -> Self:
        target = super().prepared(train)
        start, off, end = np.vstack(trusted_strides(train, target.legs)).T
        ratios = ((off - start) / (end - start))[np.isfinite(off)]
        return replace(target, toe_off=float(ratios.mean())) if len(ratios) else target

    @property
    def columns(self) -> tuple[str, ...]:
        parts = ("sin", "cos") if self.coding == "sincos" else ("cycle",)
        return tuple(f"{part}_{leg}" for leg in self.legs for part in parts)

    def reference(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """(times, legs) from 0 to 1, NaN outside strides."""
        strikes = (recording.events.get(("HS", side_of(recording, leg)), np.empty(0)) for leg in self.legs)
        return np.column_stack([cycle_fraction(strikes_s, times_s) for strikes_s in strikes])

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        fraction = self.reference(recording, times_s)
        if self.coding == "sawtooth":
            return fraction
        angle = 2 * np.pi * fraction
        return np.stack([np.sin(angle), np.cos(angle)], axis=2).reshape(len(times_s), -1)

    def fraction(self, outputs: FloatArray) -> FloatArray:
        """(samples, legs) from 0 to 1."""
        if self.coding == "sawtooth":
            return outputs.clip(0, 1)
        return np.arctan2(outputs[:, 0::2], outputs[:, 1::2]) / (2 * np.pi) % 1

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        fractions = dict(zip(self.legs, self.fraction(outputs).T, strict=True))
        percents = {f"percent_{leg}": 100 * fraction for leg, fraction in fractions.items()}
        return percents | {f"phase_{leg}": phase_of(fraction) for leg, fraction in fractions.items()}

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, dict[str, float]]]:
        """Give `percent` for each leg, over the trusted samples that lie within a stride."""
        times_s, values = joined(outputs)
        trusted = recording.trusted(times_s)
        reference = self.reference(recording, times_s)
        predicted = self.fraction(values)
        scores = []
        for column in range(len(self.legs)):
            kept = trusted & np.isfinite(reference[:, column])
            if kept.any():
                measures = percent_scores(reference=reference[kept, column], predicted=predicted[kept, column])
                scores.append(("percent", measures))
        return scores

    def crossings(self) -> tuple[FloatArray, FloatArray]:
        """Weights (columns, slots) and offsets of signals that rise through zero at each event."""
        weights, offsets = np.zeros((len(self.columns), len(self.slots))), np.zeros(len(self.slots))
        for slot, (event, leg) in enumerate(self.slots):
            foot = self.legs.index(leg)
            if self.coding == "sincos":
                angle = 2 * np.pi * self.toe_off * (event == "TO")
                weights[2 * foot : 2 * foot + 2, slot] = np.cos(angle), -np.sin(angle)
            else:
                weights[foot, slot], offsets[slot] = (-1, 0.5) if event == "HS" else (1, -self.toe_off)
        return weights, offsets

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        return CrossingDecoder(self, rate_hz).measure(outputs)[1]

    def decoder(self, rate_hz: float) -> Decoder:
        return CrossingDecoder(self, rate_hz)


class CrossingDecoder:
    """A candidate is a rise through zero. Its height is how far below zero the signal has lately
    been, so jitter about zero is low and a real approach is high.
    """

    def __init__(self, target: Percent, rate_hz: float) -> None:
        self.weights, self.offsets = target.crossings()
        self.pickers: list[Picker] = target.pickers(rate_hz)
        self.keep = float(np.exp(-1 / (APPROACH_S * rate_hz)))
        self.memory = np.zeros((1, len(self.pickers)))
        self.previous: FloatArray = np.zeros((1, len(self.pickers)))
        self.seen = 0

    def measure(self, outputs: FloatArray) -> tuple[FloatArray, FloatArray]:
        signal = sum(outputs[:, [i]] * row for i, row in enumerate(self.weights)) + self.offsets
        depth, self.memory = lfilter([self.keep - 1], [1, -self.keep], signal, axis=0, zi=self.memory)
        return signal, depth

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        if not len(outputs):
            return []
        signal, depth = self.measure(outputs)
        rising = (np.concatenate([self.previous, signal[:-1]]) < 0) & (signal >= 0)
        marks = []
        for slot, picker in enumerate(self.pickers):
            for at in np.flatnonzero(rising[:, slot] & (depth[:, slot] > picker.floor)).tolist():
                marks += picker.offer(self.seen + at, depth[at, slot])
            marks += picker.advance(self.seen + len(signal) - 1)
        self.previous, self.seen = signal[-1:], self.seen + len(signal)
        return marks

    def finish(self) -> list[DecodedEvent]:
        return [mark for picker in self.pickers for mark in picker.advance(np.inf)]
