"""The clock that a manifest row's times are on: seconds since the first sample, or the signal file's clock."""

import warnings
from pathlib import Path

import numpy as np

from gaitbench.errors import InputError, InputWarning
from gaitbench.readers.read import Reading
from gaitbench.recording import FloatArray

# A clock that starts within this of 0, which is two samples at 100 Hz, counts from its first sample.
NOTICEABLE_OFFSET_S = 0.02
# Converted times are rounded to a microsecond. Subtracting seconds since 1970 leaves only noise below that.
TIME_DECIMALS = 6


class RowClock:
    """Converts the times in one manifest row, and in its event file, to seconds since the first sample.

    Args:
        reading: The row's signal file, already read.
        events_clock: The row's cell of that name. It is "signal" if the times are on the signal file's clock, and
            "start" or empty if they count from the first sample.

    Attributes:
        recording: The signal file's recording.

    Raises:
        InputError: The row names the signal file's clock, and that file has none.
    """

    def __init__(self, reading: Reading, events_clock: str) -> None:
        self.recording = reading.recording
        self._stated = bool(events_clock)
        self._on_signal_clock = events_clock == "signal"
        self._clock_start_s = reading.report["clock_start_s"]
        self._clock_stretch = reading.report["clock_stretch"]
        if self._on_signal_clock and self._clock_start_s is None:
            raise InputError("has events_clock signal, but the signal file has no clock. Make it start.")
        self._clocks_differ = abs(self._clock_start_s or 0) > NOTICEABLE_OFFSET_S

    @property
    def span_text(self) -> str:
        """When the recording starts and ends on the row's clock, for a message: `2 to 10 s`."""
        first_s = self._clock_start_s if self._on_signal_clock else 0
        return f"{first_s:.12g} to {first_s + self.recording.duration_s:.12g} s"

    @property
    def other_clock_hint(self) -> str:
        """The end of a sentence that suggests the other clock. It is empty if that would change nothing."""
        if not self._clocks_differ:
            return ""
        other = "start" if self._on_signal_clock else "signal"
        return f", or set events_clock to {other}"

    def since_start(self, times_s: FloatArray) -> FloatArray:
        """Turn the row's times, in an array of any shape, into seconds since the first sample."""
        return self._from_signal_clock(times_s) if self._on_signal_clock else times_s

    def check(self, times_s: FloatArray, path: Path) -> None:
        """Refuse events that fit only the other clock. Warn if they fit both, and the row names neither.

        Args:
            times_s: (events,) as the event file has them.
            path: That file, for the warning.
        """
        if not self._clocks_differ or not len(times_s):
            return
        fit_start = self._within_recording(times_s)
        fit_signal = self._within_recording(self._from_signal_clock(times_s))
        offset = f"the signal's clock starts at {self._clock_start_s:.12g} s"
        problem = f"its events lie outside the recording, and {offset}"
        if fit_signal and not fit_start and not self._on_signal_clock:
            raise InputError(f"{problem}. Set events_clock to signal, as they fit that clock.")
        if fit_start and not fit_signal and self._on_signal_clock:
            raise InputError(f"{problem}. Set events_clock to start, as they fit the time since then.")
        if fit_start and fit_signal and not self._stated:
            warnings.warn(
                f"{path}: {offset}, and these events were counted from its first sample. If they are on its clock, "
                f"they are {abs(self._clock_start_s):g} s off: set events_clock to signal. If not, set it to start.",
                InputWarning,
                stacklevel=2,
            )

    def _within_recording(self, times_s: FloatArray) -> bool:
        return bool(((times_s >= 0) & (times_s <= self.recording.duration_s)).all())

    def _from_signal_clock(self, times_s: FloatArray) -> FloatArray:
        since_start_s = (times_s - self._clock_start_s) * self._clock_stretch
        return np.round(since_start_s, TIME_DECIMALS) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
