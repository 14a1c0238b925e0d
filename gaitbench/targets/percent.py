"""`percent`: how far each leg is through its gait cycle, as a sawtooth or as sine and cosine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.signal import lfilter

from gaitbench.data.features import Output
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.matching import TOLERANCE_MS, is_hit
from gaitbench.scoring.signals import percent_scores
from gaitbench.strides import cycle_fraction, phase_of, strides
from gaitbench.targets.base import DecodedEvent, Decoder, SignalScores, event_times_s, times_and_values, trusted_strides
from gaitbench.targets.picking import PickedTarget, last_events

# The time constant of the mean that says how far below zero a signal has lately been. It is long beside a jitter of a
# few samples, and short beside a stride.
APPROACH_S = 0.1
# A sawtooth falls from 1 to 0 at heel strike, which is timed where it passes halfway.
WRAP_LEVEL = 0.5
# Toe-off is learned if one fixed place would hit under this share of the training strides. It hits over 0.55 in every
# public dataset of walking, patients included, and under 0.1 where walking and running are mixed.
LEAST_FIXED_HITS = 0.4


@dataclass(frozen=True, kw_only=True)
class Percent(PickedTarget):
    """The place in the gait cycle. HS is where the cycle wraps, and TO where it passes `toe_off`.

    Attributes:
        coding: `sawtooth` is one column for each leg, which rises from 0 to 1. `sincos` is the sine and cosine of that
            place as an angle, which have no jump at heel strike.
        toe_off: The place of toe-off, from 0 to 1. `prepared` sets it to the training people's mean.
        learn_toe_off: Whether each leg has one more column, a sine that rises through zero at each stride's own
            toe-off. With None, `prepared` turns it on where no one place suits the training people.

    >>> events = {("HS", "left"): [0.0, 1.0]}
    >>> walk = Recording(signals=np.zeros((5, 6)), rate_hz=4, side="left", events=events)
    >>> Percent(coding="sawtooth").encode(walk, walk.times_s).ravel().round(2).tolist()
    [0.0, 0.25, 0.5, 0.75, nan]
    """

    coding: Literal["sincos", "sawtooth"] = "sincos"
    toe_off: float = 0.6
    learn_toe_off: bool | None = False

    can_give = ("HS", "TO")
    needs = ("HS",)

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Also set `toe_off`, if the recordings label any, and settle `learn_toe_off`."""
        target = super().prepared(train)
        strides_s = np.vstack(trusted_strides(train, target.legs))
        starts_s, toe_offs_s, ends_s = strides_s[np.isfinite(strides_s[:, 1])].T
        if not len(starts_s):
            return replace(target, learn_toe_off=False)
        toe_off = float(((toe_offs_s - starts_s) / (ends_s - starts_s)).mean())
        learn = self.learn_toe_off
        if learn is None:
            errors_s = starts_s + toe_off * (ends_s - starts_s) - toe_offs_s
            learn = bool(is_hit(errors_s, TOLERANCE_MS).mean() < LEAST_FIXED_HITS)
        return replace(target, toe_off=toe_off, learn_toe_off=learn and "TO" in target.events)

    @property
    def columns(self) -> tuple[str, ...]:
        """For each leg, its sine and cosine or its sawtooth. Then each leg's toe-off, if that is learned."""
        parts = ("sin", "cos") if self.coding == "sincos" else ("cycle",)
        toe_offs = [f"TO_{leg}" for leg in self.legs if self.learn_toe_off]
        return (*(f"{part}_{leg}" for leg in self.legs for part in parts), *toe_offs)

    def reference(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Return the (samples, legs) true place in the cycle at these times, from 0 to 1. It is NaN outside strides."""
        return np.column_stack([cycle_fraction(event_times_s(recording, "HS", leg), times_s) for leg in self.legs])

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Give the true place in the cycle, in this target's coding."""
        fraction = self.reference(recording, times_s)
        coded = fraction
        if self.coding == "sincos":
            angle = 2 * np.pi * fraction
            coded = np.stack([np.sin(angle), np.cos(angle)], axis=2).reshape(len(times_s), -1)
        if not self.learn_toe_off:
            return coded
        toe_offs = np.column_stack([_stance_share(recording, leg, times_s) for leg in self.legs])
        return np.hstack([coded, np.sin(2 * np.pi * (fraction - toe_offs))])

    def fraction(self, outputs: FloatArray) -> FloatArray:
        """Return the (samples, legs) place in the cycle, from 0 to 1, that (samples, columns) outputs stand for."""
        if self.learn_toe_off:
            outputs = outputs[:, : -len(self.legs)]
        if self.coding == "sawtooth":
            return outputs.clip(0, 1)
        sines = outputs[:, 0::2]
        cosines = outputs[:, 1::2]
        return np.arctan2(sines, cosines) / (2 * np.pi) % 1

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        """Give each leg's percent of the cycle, and then each leg's gait phase, from 0 to 7."""
        fractions = dict(zip(self.legs, self.fraction(outputs).T, strict=True))
        percents = {f"percent_{leg}": 100 * fraction for leg, fraction in fractions.items()}
        phases = {f"phase_{leg}": phase_of(fraction) for leg, fraction in fractions.items()}
        return percents | phases

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[SignalScores]:
        """Give `percent` for each leg, over the trusted samples that lie within a stride."""
        times_s, values = times_and_values(outputs)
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
        """Say how to mix the outputs into one signal for each slot, which rises through zero at the slot's event.

        Returns:
            (columns, slots) weights and (slots,) offsets. The signals are `outputs @ weights + offsets`.
        """
        weights = np.zeros((len(self.columns), len(self.slots)))
        offsets = np.zeros(len(self.slots))
        for slot, (event, leg) in enumerate(self.slots):
            leg_number = self.legs.index(leg)
            if event == "TO" and self.learn_toe_off:
                weights[self.columns.index(f"TO_{leg}"), slot] = 1
            elif self.coding == "sincos":
                # sin(angle - event_angle) = sin(angle) cos(event_angle) - cos(angle) sin(event_angle)
                event_angle = 2 * np.pi * self.toe_off if event == "TO" else 0.0
                weights[2 * leg_number, slot] = np.cos(event_angle)
                weights[2 * leg_number + 1, slot] = -np.sin(event_angle)
            elif event == "HS":
                weights[leg_number, slot] = -1
                offsets[slot] = WRAP_LEVEL
            else:
                weights[leg_number, slot] = 1
                offsets[slot] = -self.toe_off
        return weights, offsets

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        """A crossing's height is how far below zero its signal has lately been."""
        _, depths = CrossingDecoder(self, rate_hz).measure(outputs)
        return depths

    def decoder(self, rate_hz: float) -> Decoder:
        return CrossingDecoder(self, rate_hz)


def _stance_share(recording: Recording, leg: str, times_s: FloatArray) -> FloatArray:
    """The place of toe-off in the stride that began last before each time. It is NaN if that stride has none."""
    starts_s, offs_s, ends_s = strides(event_times_s(recording, "HS", leg), event_times_s(recording, "TO", leg)).T
    shares = np.append(np.nan, (offs_s - starts_s) / (ends_s - starts_s))
    return shares[np.searchsorted(starts_s, times_s, side="right")]


class CrossingDecoder:
    """Offers each rise through zero of a slot's signal (see `Percent.crossings`) to that slot's picker.

    A candidate's height is its depth: how far below zero the signal has lately been. So jitter about zero is low, and
    a real approach is high.
    """

    def __init__(self, target: Percent, rate_hz: float) -> None:
        self.weights, self.offsets = target.crossings()
        self.pickers = target.pickers(rate_hz)
        self.decay = float(np.exp(-1 / (APPROACH_S * rate_hz)))  # the share of the depth that is left a sample later
        self.filter_state = np.zeros((1, len(self.pickers)))
        self.last_sample: FloatArray = np.zeros((1, len(self.pickers)))
        self.samples_seen = 0

    def measure(self, outputs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Take the next (samples, columns) outputs, and return each slot's signal and depth, both (samples, slots)."""
        # Summed a column at a time: a matrix product's rounding could depend on how many samples came at once.
        signals = sum(outputs[:, [column]] * row for column, row in enumerate(self.weights)) + self.offsets
        # An exponential moving mean of minus the signal.
        depths, self.filter_state = lfilter([self.decay - 1], [1, -self.decay], signals, axis=0, zi=self.filter_state)
        return signals, depths

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, columns) outputs, and return the events that are now certain."""
        if not len(outputs):
            return []
        signals, depths = self.measure(outputs)
        before = np.concatenate([self.last_sample, signals[:-1]])
        rising = (before < 0) & (signals >= 0)
        decoded = []
        for slot, picker in enumerate(self.pickers):
            candidates = np.flatnonzero(rising[:, slot] & (depths[:, slot] > picker.floor))
            for sample in candidates.tolist():
                decoded += picker.offer(self.samples_seen + sample, depths[sample, slot])
            decoded += picker.advance(self.samples_seen + len(signals) - 1)
        self.last_sample = signals[-1:]
        self.samples_seen += len(signals)
        return decoded

    def finish(self) -> list[DecodedEvent]:
        """Report the crossings that were still waiting for a deeper one."""
        return last_events(self.pickers)
