"""Live detection: samples in, events out, in constant memory."""

import warnings
from typing import NamedTuple

import numpy as np
import scipy  # its parts load on first use, and most predictions need none
from numpy.typing import ArrayLike

from gaitbench.data.resample import Resampler
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError, InputWarning
from gaitbench.recording import SIDES, FloatArray, runs
from gaitbench.targets.base import DecodedEvent

LONGEST_JITTER_S = 0.25
LARGEST_DRIFT = 1e-3


class Event(NamedTuple):
    """Seconds from the stream's first sample. `known_s` is the time of the sample that settled it."""

    time_s: float
    event: str
    side: str
    known_s: float


def refuse_offline(detector: Pipeline, action: str) -> None:
    if detector.needs_future:
        raise InputError(
            f"this detector is offline and cannot {action}: {detector.needs_future} needs the future. "
            "Fit a live one, such as model=esn_live."
        )


class Stream:
    """Gives the events that `Detector.predict` gives, however the samples are cut into chunks.

    A row with NaN, or a jump in `time_s`, ends the current stretch as the end of a recording would.
    Detection starts afresh after it, with a warning. `resets` counts these.
    """

    def __init__(self, detector: Pipeline, *, side: str, rate_hz: float) -> None:
        refuse_offline(detector, "stream")
        if side not in SIDES or not 0 < rate_hz < np.inf:
            raise InputError(f"a stream needs a positive rate_hz, and a side from: {', '.join(SIDES)}.")
        detector.check_side(side, "stream")
        self.detector, self.side, self.rate_hz = detector, side, rate_hz
        self.resets = 0
        self._samples = self._timed_at = 0
        self._origin_s: float | None = None
        self._stretch: _Stretch | None = None

    def push(self, samples: ArrayLike, *, time_s: float | None = None) -> list[Event]:
        """`samples` is (n, channels), or one sample, in the order of `detector.channels` and in SI units.

        `time_s`, the first sample's time on the sensor's clock, lets the stream notice two or more lost samples.
        """
        channels = self.detector.channels
        values = np.asarray(samples, np.float32)
        values = values.reshape(0, len(channels)) if not values.size else np.atleast_2d(values)
        if values.ndim != 2 or values.shape[1] != len(channels):
            raise InputError(f"stream: got samples of shape {values.shape}. Give a column for each of {channels}.")
        events = self._follow_clock(time_s) if time_s is not None else []
        position = 0
        for start, stop in runs(np.isfinite(values).all(axis=1)):
            if start > position:
                events += self._reset("NaN")
            self._stretch = self._stretch or _Stretch(self, self._samples + start)
            events += self._stretch.push(values[start:stop])
            position = stop
        if position < len(values):
            events += self._reset("NaN")
        self._samples += len(values)
        return events

    def flush(self) -> list[Event]:
        """The events still waiting for more signal. Call it when the recording ends."""
        stretch, self._stretch = self._stretch, None
        return stretch.finish() if stretch else []

    def _follow_clock(self, time_s: float) -> list[Event]:
        if self._origin_s is None:
            self._origin_s = time_s - self._samples / self.rate_hz
        late_s = time_s - self._origin_s - self._samples / self.rate_hz
        lost = round(late_s * self.rate_hz)
        if late_s < -LONGEST_JITTER_S:
            raise InputError(f"stream: time_s went back by {-late_s:g} s. Push samples in order.")
        # Follow a clock that drifts, but no faster than a real one does: single lost samples must add up.
        most_s = LARGEST_DRIFT * (self._samples - self._timed_at) / self.rate_hz
        self._timed_at = self._samples
        if lost < 2:
            self._origin_s += min(late_s, most_s)
            return []
        events = self._reset(f"a gap of {lost / self.rate_hz:g} s")
        self._samples += lost
        return events

    def _reset(self, cause: str) -> list[Event]:
        if self._stretch is not None:
            self.resets += 1
            warnings.warn(f"stream: {cause} after {self._stretch.end_s:.2f} s. Detection restarts.", InputWarning, 3)
        return self.flush()


class _Stretch:
    """The state of every step, over samples with no gap."""

    def __init__(self, stream: Stream, first_sample: int) -> None:
        self.detector, self.side, self.rate_hz = stream.detector, stream.side, stream.rate_hz
        features = self.detector.features
        self.first_sample, self.samples = first_sample, 0
        self.signs = features.signs(self.side)
        self.resampler = _Resampling(features.resampler(self.rate_hz))
        self.sections = features.sections()
        self.memory: FloatArray | None = None
        self.model = self.detector.model.stream()
        self.decoder = self.detector.target.decoder(features.rate_hz)
        self.early = self.detector.delay  # outputs that belong to before the first sample
        self.last_input = np.empty((0, len(features.names)), np.float32)
        self.last_output = np.empty((0, len(self.detector.target.columns)), np.float32)

    @property
    def end_s(self) -> float:
        return (self.first_sample + self.samples) / self.rate_hz

    def push(self, values: FloatArray) -> list[Event]:
        self.samples += len(values)
        return self._events(self._decode(self._features(self.resampler.push(values.astype(float) * self.signs))))

    def finish(self) -> list[Event]:
        """Each step's last value is held for as long as the next one looks ahead."""
        marks = self._decode(self._features(self.resampler.finish()))
        marks += self._decode(self.last_input.repeat(self.detector.model.look_ahead, axis=0))
        marks += self.decoder.push(self.last_output.repeat(self.detector.delay - self.early, axis=0))
        return self._events(marks + self.decoder.finish())

    def _features(self, values: FloatArray) -> FloatArray:
        if self.sections is not None and len(values):
            if self.memory is None:
                self.memory = scipy.signal.sosfilt_zi(self.sections)[:, :, None] * values[0]
            values, self.memory = scipy.signal.sosfilt(self.sections, values, axis=0, zi=self.memory)
        return self.detector.features.scaled(values.astype(np.float32, order="C"))

    def _decode(self, inputs: FloatArray) -> list[DecodedEvent]:
        if not len(inputs):
            return []
        outputs, self.last_input = self.model(inputs), inputs[-1:].copy()
        dropped = min(self.early, len(outputs))
        self.early -= dropped
        if len(outputs):
            self.last_output = outputs[-1:].copy()
        return self.decoder.push(outputs[dropped:])

    def _events(self, marks: list[DecodedEvent]) -> list[Event]:
        clock = self.first_sample / self.rate_hz, self.rate_hz, self.side, self.end_s
        return sorted((Event(*self.detector.event_of(mark, *clock)) for mark in marks), key=lambda e: (e.known_s, e))


class _Resampling:
    def __init__(self, resampler: Resampler) -> None:
        self.resampler = resampler
        self.held: FloatArray | None = None  # the inputs that later outputs still need
        self.seen = self.made = 0

    def push(self, values: FloatArray) -> FloatArray:
        self.held = values if self.held is None else np.concatenate([self.held, values])
        self.seen += len(values)
        return self._up_to(-((self.resampler.half - self.seen * self.resampler.up) // self.resampler.down))

    def finish(self) -> FloatArray:
        return self._up_to(-(-self.seen * self.resampler.up // self.resampler.down))

    def _up_to(self, stop: int) -> FloatArray:
        assert self.held is not None
        up, taps = self.resampler.up, self.resampler.taps
        newest, phases = np.divmod(
            np.arange(self.made, max(stop, self.made)) * self.resampler.down + self.resampler.half, up
        )
        padded, reach = np.pad(taps, (0, up)), -(-len(taps) // up)
        outputs = np.zeros((len(newest), self.held.shape[1]))
        for age in reversed(range(reach)):
            rows = (newest - age).clip(0, self.seen - 1) - (self.seen - len(self.held))
            outputs += padded[phases + age * up, None] * self.held[rows]
        self.made, self.held = max(stop, self.made), self.held[-reach:].copy()
        return outputs
