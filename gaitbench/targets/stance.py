"""`stance`: +1 while a foot is down and −1 while it swings, decoded by Arshad's pulse filter."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import FloatArray, Recording
from gaitbench.settings import NonNegative, Positive
from gaitbench.strides import LONGEST_SWING_S
from gaitbench.targets.base import DecodedEvent, Decoder, Target, side_of


@dataclass(frozen=True, kw_only=True)
class Stance(Target):
    """A pulse runs between zero crossings. It counts, whatever its sign, if it peaks above
    `least_peak`, averages above `least_mean` and lasts longer than `least_width_s`.

    Standing is an endless pulse, so a pulse is judged on at most its first `judge_s`.
    """

    least_peak: NonNegative = 0.5
    least_mean: NonNegative = 0.6
    least_width_s: NonNegative = 0.03
    judge_s: Positive = 0.5

    can_give = needs = ("HS", "TO")

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(f"stance_{leg}" for leg in self.legs)

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        signal = np.full((len(times_s), len(self.legs)), np.nan, np.float32)
        for column, leg in enumerate(self.legs):
            strikes_s, offs_s = (recording.events.get((e, side_of(recording, leg)), ()) for e in ("HS", "TO"))
            if len(strikes_s) + len(offs_s):
                edges_s = np.concatenate([strikes_s, offs_s])
                order = edges_s.argsort()
                edges_s, states = edges_s[order], np.where(order < len(strikes_s), 1.0, -1.0)
                # An event is missing between two of a kind, and in a swing that goes on too long.
                broken = (states[:-1] == states[1:]) | ((states[:-1] < 0) & (np.diff(edges_s) > LONGEST_SWING_S))
                levels = np.concatenate([-states[:1], np.where(broken, np.nan, states[:-1]), states[-1:]])
                signal[:, column] = levels[np.searchsorted(edges_s, times_s + 1e-9, side="right")]
        return signal

    def widths(self, rate_hz: float) -> tuple[int, int]:
        """The width to exceed and the most that is judged, in samples."""
        least = round(self.least_width_s * rate_hz)
        return least, max(round(self.judge_s * rate_hz), least + 1)

    def decoder(self, rate_hz: float) -> Decoder:
        return PulseDecoder([_Foot(self, leg, rate_hz) for leg in self.legs])

    def look_ahead(self, rate_hz: float) -> int | None:
        return self.widths(rate_hz)[1] - 1


class _Foot:
    def __init__(self, target: Stance, leg: str, rate_hz: float) -> None:
        self.target, self.leg = target, leg
        self.least, self.most = target.widths(rate_hz)
        self.seen = self.start = 0
        self.down: bool | None = None  # the sign of the current pulse
        self.accepted = True  # the sign of the last pulse that counted: people start out standing
        self.sizes: list[float] | None = None  # the current pulse so far, or None once judged

    def push(self, signal: FloatArray) -> list[DecodedEvent]:
        marks = []
        for piece in np.split(signal, np.flatnonzero(np.diff(signal > 0)) + 1) if len(signal) else []:
            if bool(piece[0] > 0) != self.down:
                marks += self.judge(self.seen)
                self.down, self.start, self.sizes = bool(piece[0] > 0), self.seen, []
            if self.sizes is not None:
                self.sizes += np.abs(piece[: self.most - len(self.sizes)]).tolist()
                if len(self.sizes) == self.most:
                    marks += self.judge(self.start + self.most - 1)
            self.seen += len(piece)
        return marks

    def judge(self, known: int) -> list[DecodedEvent]:
        sizes, self.sizes = self.sizes, None
        if sizes is None or len(sizes) <= self.least:
            return []
        if max(sizes) <= self.target.least_peak or sum(sizes) <= self.target.least_mean * len(sizes):
            return []
        changed, self.accepted = self.accepted != self.down and self.start > 0, bool(self.down)
        event = "HS" if self.down else "TO"
        return [DecodedEvent(self.start, known, event, self.leg)] if changed and event in self.target.events else []


class PulseDecoder:
    def __init__(self, feet: list[_Foot]) -> None:
        self.feet = feet

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        return [mark for column, foot in enumerate(self.feet) for mark in foot.push(outputs[:, column])]

    def finish(self) -> list[DecodedEvent]:
        return [mark for foot in self.feet for mark in foot.judge(foot.seen)]
