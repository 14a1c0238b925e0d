"""From a recording's channels to a model's inputs: mirror, resample, filter, scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, Literal, Self, TypeVar

import numpy as np
import scipy  # its parts load on first use, and most predictions need none

from gaitbench.axes import mirror_signs
from gaitbench.data.inputs import View, as_view
from gaitbench.data.resample import Resampler, resampler
from gaitbench.errors import InputError
from gaitbench.recording import ACC, GRAVITY, GYR, FloatArray, Recording, runs
from gaitbench.settings import Positive

# A filter's edge must lie under half the rate, the Nyquist frequency. This share of the rate leaves a margin.
HIGHEST_EDGE_SHARE = 0.45
ZERO_PHASE_PADDING_S = 2  # the signal is reflected this far beyond each end, for the filter to settle in
LEAST_DEVIATION = 1e-6  # an input that varies less is constant, and dividing by its deviation would blow up rounding
Values = TypeVar("Values", FloatArray, View)

PRINCIPAL_NAMES = ("acc_principal", "vel_principal", "pos_principal")
PRINCIPAL_HIGH_PASS_HZ = 1.0  # before each integration, which would turn anything slower than the stride into drift
# Zeros before and after the recording take up the filter's transients, which integrating would magnify.
PRINCIPAL_PADDING_S = 2
# Walking swings a shank's acceleration by over 20 m/s². A range under this is not blown up to look like walking.
LEAST_WALKING_RANGE = 8.0


@dataclass(frozen=True)
class Stretch(Generic[Values]):
    """A part of a recording that has no gap, as a model's (samples, columns) inputs or outputs in float32.

    `start_s` counts from the recording's first sample, and `rate_hz` may differ from the recording's.
    """

    values: Values
    start_s: float
    rate_hz: float

    @property
    def times_s(self) -> FloatArray:
        """The time of each sample, from the recording's first."""
        return self.start_s + np.arange(len(self.values)) / self.rate_hz


Output = Stretch[FloatArray]  # what a model gives for one stretch


@dataclass(frozen=True, kw_only=True)
class Features:
    """How a recording becomes a model's inputs. Call `fitted` first, and then call the result on a recording.

    Attributes:
        channels: The channels that are read, in order.
        rate_hz: The rate that the model runs at. Other rates are resampled.
        band_hz: The low and high edge of a Butterworth band-pass filter, or None for no filter.
        zero_phase: Whether that filter runs forward and backward, which needs the whole recording.
        center: Whether to remove the mean of each stretch between gaps.
        center_s: If given, remove the mean of this many seconds about each sample.
        squash: Whether to take the asinh of the scaled values, which leaves gentle steps visible beside hard ones.
        gyroscope_optional: Whether a recording that has no gyroscope reads as one that never turns.
        principal: Whether the inputs are Bach's acceleration, velocity and position along the first principal axis.
        scaling: `standard` uses the training people's mean and standard deviation, `physical` gives g and rad/s,
            and `none` leaves the values as they are.
        gain: A factor on the scaled values.
        mirror: Whether a right leg is made to look like a left one. It is False if training knew no sides,
            so that the model saw legs as they were.
        offset: What is subtracted from each input. `fitted` sets it.
        scale: What each input is then divided by. `fitted` sets it, with the gain included.

    >>> standing = Recording(signals=np.full((3, 1), GRAVITY), rate_hz=100, channels=("acc_v",))
    >>> features = Features(channels=("acc_v",), rate_hz=100, scaling="physical").fitted([standing])
    >>> (stretch,) = features(standing)
    >>> stretch.values.tolist()
    [[1.0], [1.0], [1.0]]
    """

    channels: tuple[str, ...]
    rate_hz: Positive
    band_hz: tuple[Positive, Positive] | None = None
    zero_phase: bool = False
    center: bool = False
    center_s: Positive | None = None
    squash: bool = False
    gyroscope_optional: bool = False
    principal: bool = False
    scaling: Literal["standard", "physical", "none"] = "standard"
    gain: Positive = 1.0
    mirror: bool = True
    offset: tuple[float, ...] = ()
    scale: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.band_hz:
            low_hz, high_hz = self._under_nyquist(self.band_hz)
            if low_hz >= high_hz:
                raise InputError("features.band_hz must be [low,high], with low well below half the rate.")
        if self.principal and not set(self.channels) <= set(ACC):
            raise InputError("features.principal works on the accelerometer alone. Choose acc_ channels.")

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the model's inputs, in order."""
        return PRINCIPAL_NAMES if self.principal else self.channels

    @property
    def needs_future(self) -> str | None:
        """The step that cannot run live, in words for a message, or None if all can."""
        if self.principal:
            return "the principal-axis features (features.principal)"
        if self.center:
            return "removing the recording's mean (features.center)"
        if self.center_s:
            return "removing the local mean (features.center_s)"
        if self.band_hz and self.zero_phase:
            return "the zero-phase filter (features.zero_phase)"
        return None

    def resampler(self, from_hz: float) -> Resampler:
        """Return the resampler from a recording's rate to the model's."""
        return resampler(from_hz, self.rate_hz)

    def signs(self, side: str) -> FloatArray:
        """Return the (channels,) factors of ±1 for a sensor on `side`. They are all 1 without `mirror`."""
        return mirror_signs(self.channels, side if self.mirror else "unknown")

    def sections(self) -> FloatArray | None:
        """Return the band-pass filter as scipy's second-order sections, or None if there is no filter."""
        if self.band_hz is None:
            return None
        return scipy.signal.butter(2, self._under_nyquist(self.band_hz), "bandpass", fs=self.rate_hz, output="sos")

    def fitted(self, train: Sequence[Recording]) -> Self:
        """Return a copy with `offset` and `scale` set, from the trusted samples of `train` and nothing else."""
        offset: FloatArray = np.zeros(len(self.names))
        scale: FloatArray = np.ones(len(self.names))
        if self.scaling == "physical" and not self.principal:
            scale = np.array([GRAVITY if name in ACC else 1.0 for name in self.names])
        elif self.scaling == "standard":
            offset, deviation = self._mean_and_deviation(train)
            scale = np.where(deviation > LEAST_DEVIATION, deviation, 1.0)
        return replace(self, offset=tuple(offset.tolist()), scale=tuple((scale / self.gain).tolist()))

    def __call__(self, recording: Recording) -> list[Stretch[FloatArray]]:
        """Return the model's inputs as arrays, one for each stretch between gaps."""
        return [Stretch(stretch.values[:], stretch.start_s, stretch.rate_hz) for stretch in self.views(recording)]

    def complete(self, recording: Recording) -> Recording:
        """Return the recording with every channel that is read: an absent, optional gyroscope is added as zeros.

        Raises:
            InputError: Any other channel is missing.
        """
        missing = [name for name in self.channels if name not in recording.channels]
        if not missing:
            return recording
        lacks_only_gyroscope = set(missing) <= set(GYR) and set(GYR).isdisjoint(recording.channels)
        if not (self.gyroscope_optional and lacks_only_gyroscope):
            raise InputError(
                f"{recording.name}: has no {', '.join(missing)}, only {', '.join(recording.channels)}. "
                "Fit a detector on the channels it has, with data.channels."
            )
        signals = np.pad(recording.signals, ((0, 0), (0, len(missing))))
        return replace(recording, signals=signals, channels=(*recording.channels, *missing))

    def views(self, recording: Recording) -> list[Stretch[View]]:
        """Return the model's inputs as views, one for each stretch between gaps.

        They hold no copy of the signals, unless these have to be resampled, filtered or squashed.
        """
        recording = self.complete(recording)
        columns = tuple(recording.channels.index(name) for name in self.channels)
        # A column at a time, so that a day's recording is not copied.
        finite = np.ones(recording.n_samples, bool)
        for column in columns:
            finite &= np.isfinite(recording.signals[:, column])

        resample = self.resampler(recording.rate_hz)
        rate_hz = recording.rate_hz * resample.up / resample.down
        signs = self.signs(recording.side)
        needs_copy = self.band_hz or self.principal or self.squash or self.center_s or resample.changes_rate
        stretches = []
        for start, stop in runs(finite):
            signals = recording.signals[start:stop]
            if needs_copy:
                view = as_view(self._computed(signals, columns, signs, resample))
            else:
                view = self._scaling_view(signals, columns, signs)
            stretches.append(Stretch(view, start / recording.rate_hz, rate_hz))
        return stretches

    def scaled(self, values: FloatArray) -> FloatArray:
        """Scale, and perhaps squash, (samples, inputs) of float32 in place, and return them."""
        values -= np.array(self.offset, np.float32)
        values /= np.array(self.scale, np.float32)
        if self.squash:
            np.arcsinh(values, out=values)
        return values

    def _under_nyquist(self, band_hz: tuple[float, float]) -> tuple[float, float]:
        """The band, with its high edge lowered if the rate cannot carry it."""
        return band_hz[0], min(band_hz[1], HIGHEST_EDGE_SHARE * self.rate_hz)

    def _mean_and_deviation(self, train: Sequence[Recording]) -> tuple[FloatArray, FloatArray]:
        """Of each unscaled input. They come from running sums, so that one recording's inputs are held at a time."""
        n_inputs = len(self.names)
        unscaled = replace(self, squash=False, offset=(0.0,) * n_inputs, scale=(1.0,) * n_inputs)
        count = 0
        total = np.zeros(n_inputs)
        total_of_squares = np.zeros(n_inputs)
        for recording in train:
            if recording.only_rest:
                continue  # time spent lying would move the mean far from that of walking
            for stretch in unscaled(recording):
                values = stretch.values[recording.trusted(stretch.times_s)].astype(float)
                count += len(values)
                total += values.sum(axis=0)
                total_of_squares += (values**2).sum(axis=0)
        mean = total / max(count, 1)
        variance = total_of_squares / max(count, 1) - mean**2
        return mean, np.sqrt(np.maximum(variance, 0))

    def _scaling_view(self, signals: FloatArray, columns: tuple[int, ...], signs: FloatArray) -> View:
        """A view that mirrors, centres and scales the signals as it is read."""
        means = np.zeros(len(columns))
        if self.center:
            means[:] = [signals[:, column].mean(dtype=float) for column in columns]
        return View(signals, columns, np.array([signs, signs * means, self.offset, self.scale]))

    def _computed(
        self, signals: FloatArray, columns: Sequence[int], signs: FloatArray, resample: Resampler
    ) -> FloatArray:
        """(samples, inputs) of float32, with every step applied."""
        n_samples = math.ceil(len(signals) * resample.up / resample.down)
        values: FloatArray = np.empty((n_samples, len(columns)), np.float32)
        # A channel at a time, so that a day's recording needs no float64 copy of itself. For the same reason
        # no step's result is kept in a variable.
        for i, column in enumerate(columns):
            values[:, i] = self._filtered(resample(signals[:, column].astype(float) * signs[i]))
        if self.principal:
            values = principal_features(values, self.rate_hz)
        return self.scaled(values)

    def _filtered(self, signal: FloatArray) -> FloatArray:
        """One channel, band-passed and centred as the settings ask."""
        sections = self.sections()
        if sections is not None and self.zero_phase:
            padding = min(len(signal) - 1, round(ZERO_PHASE_PADDING_S * self.rate_hz))
            signal = scipy.signal.sosfiltfilt(sections, signal, padtype="even", padlen=padding)
        elif sections is not None:
            # The filter starts as if the first sample had always been there, so that gravity gives no jolt.
            settled_state = scipy.signal.sosfilt_zi(sections) * signal[0]
            signal, _ = scipy.signal.sosfilt(sections, signal, zi=settled_state)
        if self.center_s:
            odd_width = 2 * round(self.center_s * self.rate_hz / 2) + 1
            signal = signal - running_mean(signal, odd_width)
        if self.center:
            signal = signal - signal.mean()
        return signal


def running_mean(signal: FloatArray, odd_width: int) -> FloatArray:
    """The mean about each sample, with the ends mirrored. This is scipy's `uniform_filter1d`, which is slow to import.

    >>> running_mean(np.array([3.0, 0, 0, 6]), 3).tolist()
    [2.0, 1.0, 2.0, 4.0]
    """
    changes = np.pad(signal, odd_width // 2, mode="symmetric")
    changes[odd_width:] -= changes[:-odd_width]  # The sum gains one sample and loses another, so it stays small.
    return np.cumsum(changes, out=changes)[odd_width - 1 :] / odd_width


def principal_features(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    """Bach and colleagues' 2022 features of (samples, axes) in m/s²: its first principal axis, integrated twice.

    The result is (samples, 3) of float32, in the order of `PRINCIPAL_NAMES`. Each column has a mean of 0 and a range of
    1, or a smaller range if the sensor moved too little to have been walking.
    """
    along_axis = _along_principal_axis(acceleration)
    padding = round(PRINCIPAL_PADDING_S * rate_hz)
    padded = np.pad(along_axis, padding)
    high_pass = scipy.signal.butter(2, PRINCIPAL_HIGH_PASS_HZ, "highpass", fs=rate_hz, output="sos")
    velocity = _integrated(padded, high_pass)
    position = _integrated(velocity, high_pass)

    features = np.column_stack([padded, velocity, position])[padding:-padding]
    features -= features.mean(axis=0)
    wanted_range = min(1.0, float(np.ptp(along_axis)) / LEAST_WALKING_RANGE)
    ranges = np.maximum(np.ptp(features, axis=0), 1e-12)  # a constant signal has a range of 0
    return (features * wanted_range / ranges).astype(np.float32)


def _along_principal_axis(acceleration: FloatArray) -> FloatArray:
    centred = acceleration - acceleration.mean(axis=0, dtype=float)
    _, axes_by_rising_variance = np.linalg.eigh(centred.T @ centred)
    axis = axes_by_rising_variance[:, -1]
    # A principal axis has no sign, so its largest component is made positive.
    # The signal's skew is too near zero in some people to give the sign.
    sign = np.sign(axis[np.abs(axis).argmax()])
    return centred @ axis * sign


def _integrated(signal: FloatArray, high_pass: FloatArray) -> FloatArray:
    return scipy.integrate.cumulative_trapezoid(scipy.signal.sosfiltfilt(high_pass, signal), initial=0)
