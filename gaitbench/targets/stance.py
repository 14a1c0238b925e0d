"""`stance`: +1 while a foot is down and −1 while it swings, decoded by Arshad's pulse filter."""

from dataclasses import dataclass

import numpy as np

from gaitbench.recording import ROUNDING_S, FloatArray, Recording
from gaitbench.settings import NonNegative, Positive
from gaitbench.strides import LONGEST_SWING_S
from gaitbench.targets.base import DecodedEvent, Decoder, Target, event_times_s

STANCE = 1.0
SWING = -1.0


@dataclass(frozen=True, kw_only=True)
class Stance(Target):
    """Whether each foot is down. The decoder cuts the output into pulses, which run between zero crossings.

    A pulse counts, whatever its sign, if it passes the three tests below. One that counts, and whose sign differs from
    that of the last to count, begins with an event: HS if it is positive, and TO if it is negative.

    Attributes:
        least_peak: The size that a pulse's peak must exceed.
        least_mean: The size that its mean must exceed.
        least_width_s: The time that it must outlast.
        judge_s: A pulse is judged on at most this much of its start, since standing is an endless pulse.

    >>> events = {("TO", "left"): [0.2], ("HS", "left"): [0.4]}
    >>> walk = Recording(signals=np.zeros((6, 6)), rate_hz=10, side="left", events=events)
    >>> Stance().encode(walk, walk.times_s).ravel().tolist()
    [1.0, 1.0, -1.0, -1.0, 1.0, 1.0]
    """

    least_peak: NonNegative = 0.5
    least_mean: NonNegative = 0.6
    least_width_s: NonNegative = 0.03
    judge_s: Positive = 0.5

    can_give = ("HS", "TO")
    needs = ("HS", "TO")

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(f"stance_{leg}" for leg in self.legs)

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Give ±1, and NaN for a leg with no events or where one of its events is missing."""
        signal = np.full((len(times_s), len(self.legs)), np.nan, np.float32)
        for column, leg in enumerate(self.legs):
            strikes_s = event_times_s(recording, "HS", leg)
            toe_offs_s = event_times_s(recording, "TO", leg)
            if len(strikes_s) or len(toe_offs_s):
                signal[:, column] = _levels(strikes_s, toe_offs_s, times_s)
        return signal

    def widths(self, rate_hz: float) -> tuple[int, int]:
        """Return the width that a pulse must exceed, and the most of it that is judged, in samples."""
        least_width = round(self.least_width_s * rate_hz)
        judged_width = max(round(self.judge_s * rate_hz), least_width + 1)
        return least_width, judged_width

    def decoder(self, rate_hz: float) -> Decoder:
        return PulseDecoder(self, rate_hz)

    def look_ahead(self, rate_hz: float) -> int | None:
        """An event is the first sample of a pulse, and is reported by the last one that is judged."""
        _, judged_width = self.widths(rate_hz)
        return judged_width - 1


class PulseDecoder:
    """Runs the pulse filter on each leg's column. `deploy/templates/decoder_stance.c` does the same in C.

    >>> decoder = Stance(events=("HS", "TO")).decoder(rate_hz=100)
    >>> outputs = np.repeat([1.0, -1.0, 1.0], 20)[:, None]
    >>> [(found.index, found.event) for found in decoder.push(outputs) + decoder.finish()]
    [(20, 'TO'), (40, 'HS')]
    """

    def __init__(self, target: Stance, rate_hz: float) -> None:
        self.filters = [_PulseFilter(target, leg, rate_hz) for leg in target.legs]

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, legs) outputs, and return the events that are now certain."""
        decoded = []
        for column, pulse_filter in enumerate(self.filters):
            decoded += pulse_filter.push(outputs[:, column])
        return decoded

    def finish(self) -> list[DecodedEvent]:
        """Judge the pulses that the end of the signal cut short."""
        decoded = []
        for pulse_filter in self.filters:
            decoded += pulse_filter.judge(known=pulse_filter.samples_seen)
        return decoded


class _PulseFilter:
    """The state of one leg."""

    def __init__(self, target: Stance, leg: str, rate_hz: float) -> None:
        self.target = target
        self.leg = leg
        self.least_width, self.judged_width = target.widths(rate_hz)
        self.samples_seen = 0
        self.foot_down = True  # by the last pulse that counted: people start out standing
        self.pulse_start = 0
        self.pulse_positive: bool | None = None  # None before the first sample
        self.pulse_sizes: list[float] | None = None  # the current pulse's absolute values, or None once it is judged

    def push(self, signal: FloatArray) -> list[DecodedEvent]:
        if not len(signal):
            return []
        decoded = []
        sign_changes = np.flatnonzero(np.diff(signal > 0)) + 1
        for same_sign in np.split(signal, sign_changes):
            positive = bool(same_sign[0] > 0)
            if positive != self.pulse_positive:
                decoded += self.judge(known=self.samples_seen)
                self.pulse_positive = positive
                self.pulse_start = self.samples_seen
                self.pulse_sizes = []
            if self.pulse_sizes is not None:
                room = self.judged_width - len(self.pulse_sizes)
                self.pulse_sizes += np.abs(same_sign[:room]).tolist()
                if len(self.pulse_sizes) == self.judged_width:
                    decoded += self.judge(known=self.pulse_start + self.judged_width - 1)
            self.samples_seen += len(same_sign)
        return decoded

    def judge(self, known: int) -> list[DecodedEvent]:
        """Judge the current pulse at sample `known`, unless that is done, and return its event if it has one."""
        sizes = self.pulse_sizes
        self.pulse_sizes = None
        if sizes is None or self._is_too_small(sizes):
            return []
        was_down = self.foot_down
        self.foot_down = bool(self.pulse_positive)
        # A pulse at the first sample began at some unknown time before it.
        if self.foot_down == was_down or self.pulse_start == 0:
            return []
        event = "HS" if self.foot_down else "TO"
        return [DecodedEvent(self.pulse_start, known, event, self.leg)] if event in self.target.events else []

    def _is_too_small(self, sizes: list[float]) -> bool:
        return (
            len(sizes) <= self.least_width
            or max(sizes) <= self.target.least_peak
            or sum(sizes) <= self.target.least_mean * len(sizes)
        )


def _levels(strikes_s: FloatArray, toe_offs_s: FloatArray, times_s: FloatArray) -> FloatArray:
    """One foot's level at each time. It needs at least one event."""
    events_s = np.concatenate([strikes_s, toe_offs_s])
    order = events_s.argsort()
    events_s = events_s[order]
    level_after = np.where(order < len(strikes_s), STANCE, SWING)
    # An event is missing between two of a kind, and in a swing that goes on too long.
    two_of_a_kind = level_after[:-1] == level_after[1:]
    long_swing = (level_after[:-1] == SWING) & (np.diff(events_s) > LONGEST_SWING_S)
    between_events = np.where(two_of_a_kind | long_swing, np.nan, level_after[:-1])
    before_first = -level_after[:1]
    levels = np.concatenate([before_first, between_events, level_after[-1:]])
    # A sample that falls on an event has the level that follows the event, however their times were rounded.
    return levels[np.searchsorted(events_s, times_s + ROUNDING_S, side="right")]
