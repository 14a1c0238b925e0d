"""The clock that a manifest row's times are on: from the first sample, or the signal file's own."""

import warnings
from pathlib import Path

import numpy as np

from gaitbench.errors import InputError, InputWarning
from gaitbench.readers.read import Reading
from gaitbench.recording import FloatArray

NOTICEABLE_S = 0.02  # a clock that starts within this of 0 counts from its first sample


class RowClock:
    """`said` is the row's events_clock: start, signal or nothing."""

    def __init__(self, reading: Reading, said: str) -> None:
        self.recording, self.said = reading.recording, said
        self.start_s, self.stretch = reading.report["clock_start_s"], reading.report["clock_stretch"]
        if said == "signal" and self.start_s is None:
            raise InputError("has events_clock signal, but the signal file has no clock. Make it start.")
        self.differs = abs(self.start_s or 0) > NOTICEABLE_S
        first_s = self.start_s if said == "signal" else 0
        self.span = f"{first_s:.12g} to {first_s + self.recording.duration_s:.12g} s"
        self.other = f", or set events_clock to {'start' if said == 'signal' else 'signal'}" if self.differs else ""

    def since_start(self, times_s: FloatArray) -> FloatArray:
        return self._on_signal(times_s) if self.said == "signal" else times_s

    def check(self, times_s: FloatArray, path: Path) -> None:
        """Say so if these events may be on the other clock."""
        if not self.differs or not len(times_s):
            return
        from_start, on_signal = (
            bool(((own >= 0) & (own <= self.recording.duration_s)).all()) for own in (times_s, self._on_signal(times_s))
        )
        offset = f"the signal's clock starts at {self.start_s:.12g} s"
        if from_start != on_signal and on_signal != (self.said == "signal"):
            right = "signal, as they fit that clock" if on_signal else "start, as they fit the time since then"
            raise InputError(f"its events lie outside the recording, and {offset}. Set events_clock to {right}.")
        if from_start and on_signal and not self.said:
            warnings.warn(
                f"{path}: {offset}, and these events were counted from its first sample. If they are on its clock, "
                f"they are {abs(self.start_s):g} s off: set events_clock to signal. If not, set it to start.",
                InputWarning,
                2,
            )

    def _on_signal(self, times_s: FloatArray) -> FloatArray:
        return np.round((times_s - self.start_s) * self.stretch, 6) + 0.0
