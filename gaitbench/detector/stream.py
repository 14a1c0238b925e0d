"""Live detection: samples in, events out, in constant memory."""

import math
import warnings

import numpy as np
import scipy  # its parts load on first use, and most predictions need none
from numpy.typing import ArrayLike

from gaitbench.data.resample import Resampler
from gaitbench.detector.pipeline import Event, Pipeline
from gaitbench.errors import InputError, InputWarning
from gaitbench.recording import SIDES, FloatArray, runs, without_fillers
from gaitbench.targets.base import DecodedEvent

LONGEST_JITTER_S = 0.25  # a radio's packets may be stamped this early; any earlier, and they are out of order
LARGEST_DRIFT = 1e-3  # seconds a second, which is well over what a quartz clock drifts by
LEAST_LOST_SAMPLES = 2  # one late sample cannot be told from jitter


def refuse_offline(detector: Pipeline, action: str) -> None:
    """Raise an InputError if the detector needs the future. `action` completes "it cannot ..."."""
    if detector.needs_future:
        raise InputError(
            f"this detector is offline and cannot {action}: {detector.needs_future} needs the future. "
            "Fit a live one, such as model=esn_live."
        )


class Stream:
    """Gives the events that `Detector.predict` gives, however the samples are shared out between calls.

    A row with NaN or a filler such as 3e38, or a jump in `time_s`, ends the current stretch as the end of a recording
    would. Detection starts afresh after it, with a warning. `resets` counts these.

    >>> from gaitbench import Detector
    >>> from gaitbench.datasets import synthetic
    >>> walk = synthetic.load(site="foot", people=1, duration_s=10)[2]
    >>> stream = Detector.load("foot-live").stream(side="left")
    >>> events = stream.push(walk.signals[:500]) + stream.push(walk.signals[500:]) + stream.flush()
    >>> events[0].side
    'left'
    """

    def __init__(self, detector: Pipeline, *, side: str, rate_hz: float) -> None:
        refuse_offline(detector, "stream")
        if side not in SIDES or not 0 < rate_hz < np.inf:
            raise InputError(f"a stream needs a positive rate_hz, and a side from: {', '.join(SIDES)}.")
        detector.check_side(side, "stream")
        self.detector = detector
        self.side = side
        self.rate_hz = rate_hz
        self.resets = 0
        self._n_samples = 0  # lost ones included
        self._last_timed_sample = 0
        self._origin_s: float | None = None  # the first sample's time on the sensor's clock
        self._stretch: _LiveStretch | None = None

    def push(self, samples: ArrayLike, *, time_s: float | None = None) -> list[Event]:
        """Take the next samples, and return the events that they settle.

        Args:
            samples: (n, channels), or one sample, in the order of `detector.channels`, in m/s² and rad/s.
            time_s: The first of these samples' time on the sensor's clock. With it, the stream notices two or
                more lost samples.
        """
        values = self._as_rows(samples)
        events = self._follow_clock(time_s) if time_s is not None else []
        position = 0
        for start, stop in runs(np.isfinite(values).all(axis=1)):
            if start > position:
                events += self._reset("NaN")
            if self._stretch is None:
                self._stretch = _LiveStretch(self.detector, self.side, self.rate_hz, self._n_samples + start)
            events += self._stretch.push(values[start:stop])
            position = stop
        if position < len(values):
            events += self._reset("NaN")
        self._n_samples += len(values)
        return events

    def flush(self) -> list[Event]:
        """The events still waiting for more signal. Call it when the recording ends."""
        stretch = self._stretch
        self._stretch = None
        return stretch.finish() if stretch else []

    def _as_rows(self, samples: ArrayLike) -> FloatArray:
        channels = self.detector.channels
        values = without_fillers(samples)
        values = np.atleast_2d(values) if values.size else values.reshape(0, len(channels))
        if values.ndim != 2 or values.shape[1] != len(channels):
            raise InputError(f"stream: got samples of shape {values.shape}. Give a column for each of {channels}.")
        return values

    def _follow_clock(self, time_s: float) -> list[Event]:
        if not np.isfinite(time_s):
            raise InputError(f"stream: time_s is {time_s}. Give seconds, or leave it out for samples with no time.")
        counted_s = self._n_samples / self.rate_hz
        if self._origin_s is None:
            self._origin_s = time_s - counted_s
        late_s = time_s - self._origin_s - counted_s
        if late_s < -LONGEST_JITTER_S:
            raise InputError(f"stream: time_s went back by {-late_s:g} s. Push samples in order.")
        # Follow a clock that drifts, but no faster than a real one does: single lost samples must add up.
        largest_drift_s = LARGEST_DRIFT * (self._n_samples - self._last_timed_sample) / self.rate_hz
        self._last_timed_sample = self._n_samples
        lost = round(late_s * self.rate_hz)
        if lost < LEAST_LOST_SAMPLES:
            self._origin_s += min(late_s, largest_drift_s)
            return []
        events = self._reset(f"a gap of {lost / self.rate_hz:g} s")
        self._n_samples += lost
        return events

    def _reset(self, cause: str) -> list[Event]:
        if self._stretch is not None:
            self.resets += 1
            warnings.warn(f"stream: {cause} after {self._stretch.end_s:.2f} s. Detection restarts.", InputWarning, 3)
        return self.flush()


class _LiveStretch:
    """The state of the resampler, the filter, the model and the decoder, over samples with no gap."""

    def __init__(self, detector: Pipeline, side: str, rate_hz: float, first_sample: int) -> None:
        features = detector.features
        self.detector = detector
        self.side = side
        self.rate_hz = rate_hz
        self.first_sample = first_sample
        self.n_samples = 0
        self.mirror_signs = features.signs(side)
        self.resampler = StreamResampler(features.resampler(rate_hz))
        self.filter_sections = features.sections()
        self.filter_state: FloatArray | None = None
        self.model_step = detector.model.stream()
        self.decoder = detector.target.decoder(features.rate_hz)
        self.outputs_to_drop = detector.delay  # the first outputs describe the time before the first sample
        self.last_input = np.empty((0, len(features.names)), np.float32)
        self.last_output = np.empty((0, len(detector.target.columns)), np.float32)

    @property
    def end_s(self) -> float:
        return (self.first_sample + self.n_samples) / self.rate_hz

    def push(self, values: FloatArray) -> list[Event]:
        self.n_samples += len(values)
        resampled = self.resampler.push(values.astype(float) * self.mirror_signs)
        return self._timed(self._decode(self._features(resampled)))

    def finish(self) -> list[Event]:
        """Each step's last value is held for as long as the next step looks ahead."""
        decoded = self._decode(self._features(self.resampler.finish()))
        decoded += self._decode(self.last_input.repeat(self.detector.model.look_ahead, axis=0))
        decoded += self.decoder.push(self.last_output.repeat(self.detector.delay - self.outputs_to_drop, axis=0))
        return self._timed(decoded + self.decoder.finish())

    def _features(self, values: FloatArray) -> FloatArray:
        sections = self.filter_sections
        if sections is not None and len(values):
            if self.filter_state is None:
                # As if the first sample had always been there.
                self.filter_state = scipy.signal.sosfilt_zi(sections)[:, :, None] * values[0]
            values, self.filter_state = scipy.signal.sosfilt(sections, values, axis=0, zi=self.filter_state)
        return self.detector.features.scaled(values.astype(np.float32, order="C"))

    def _decode(self, inputs: FloatArray) -> list[DecodedEvent]:
        if not len(inputs):
            return []
        outputs = self.model_step(inputs)
        self.last_input = inputs[-1:].copy()
        if len(outputs):
            self.last_output = outputs[-1:].copy()
        dropped = min(self.outputs_to_drop, len(outputs))
        self.outputs_to_drop -= dropped
        return self.decoder.push(outputs[dropped:])

    def _timed(self, decoded: list[DecodedEvent]) -> list[Event]:
        """In the order in which they became known."""
        start_s = self.first_sample / self.rate_hz
        events = [
            self.detector.timed_event(event, start_s=start_s, end_s=self.end_s, rate_hz=self.rate_hz, side=self.side)
            for event in decoded
        ]
        return sorted(events, key=lambda event: (event.known_s, event))


class StreamResampler:
    """Takes (samples, channels) a few at a time, and gives each output as soon as its last input has come.

    The filter runs at `up` times the input rate, and every `down`-th of its samples is an output.
    The first and the last input are held beyond the signal's ends.
    """

    def __init__(self, resampler: Resampler) -> None:
        self.resampler = resampler
        self.held: FloatArray | None = None  # the inputs that later outputs still need
        self.n_inputs = 0
        self.n_outputs = 0

    def push(self, values: FloatArray) -> FloatArray:
        """The outputs that these inputs complete."""
        self.held = values if self.held is None else np.concatenate([self.held, values])
        self.n_inputs += len(values)
        resampler = self.resampler
        return self._outputs_up_to(math.ceil((self.n_inputs * resampler.up - resampler.half) / resampler.down))

    def finish(self) -> FloatArray:
        """The outputs that were still waiting for more input."""
        return self._outputs_up_to(math.ceil(self.n_inputs * self.resampler.up / self.resampler.down))

    def _outputs_up_to(self, stop: int) -> FloatArray:
        assert self.held is not None
        resampler = self.resampler
        stop = max(stop, self.n_outputs)
        filter_ends = np.arange(self.n_outputs, stop) * resampler.down + resampler.half
        newest_inputs, phases = np.divmod(filter_ends, resampler.up)
        taps = np.pad(resampler.taps, (0, resampler.up))
        inputs_per_output = math.ceil(len(resampler.taps) / resampler.up)
        first_held = self.n_inputs - len(self.held)

        outputs = np.zeros((len(newest_inputs), self.held.shape[1]))
        for age in reversed(range(inputs_per_output)):
            rows = (newest_inputs - age).clip(0, self.n_inputs - 1) - first_held
            outputs += taps[phases + age * resampler.up, None] * self.held[rows]
        self.n_outputs = stop
        self.held = self.held[-inputs_per_output:].copy()
        return outputs
