"""From a recording's channels to a model's inputs: mirror, resample, filter, scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, Literal, Self, TypeVar

import numpy as np
import scipy  # its parts load on first use, and most predictions need none

from gaitbench.axes import mirror_signs
from gaitbench.data.resample import Resampler, resampler
from gaitbench.data.views import View, as_view
from gaitbench.errors import InputError
from gaitbench.recording import ACC, GRAVITY, GYR, FloatArray, Recording, runs
from gaitbench.settings import Positive

# Walking swings a shank by over 20 m/s². A smaller range is not blown up to look like walking.
LEAST_RANGE = 8.0
Values = TypeVar("Values", FloatArray, View)


@dataclass(frozen=True)
class Stretch(Generic[Values]):
    """A part of a recording that has no gap, as a model's inputs or outputs."""

    values: Values  # (samples, columns), float32
    start_s: float
    rate_hz: float

    @property
    def times_s(self) -> FloatArray:
        return self.start_s + np.arange(len(self.values)) / self.rate_hz


Output = Stretch[FloatArray]


@dataclass(frozen=True, kw_only=True)
class Features:
    """`scaling` is `standard` (mean and deviation of the training people), `physical` (g and
    rad/s) or `none`. `center` removes each recording's own mean, and `center_s` the mean of that many
    seconds about each sample. `principal` is Bach's acceleration, velocity and position along the first
    principal axis. `squash` takes the asinh of the scaled values, which leaves gentle steps visible beside
    hard ones. With `gyroscope_optional`, a recording that has no gyroscope reads as one that never turns.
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
    mirror: bool = True  # False if training knew no sides, so that the model saw legs as they were
    offset: tuple[float, ...] = ()
    scale: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.band_hz and self.band_hz[0] >= min(self.band_hz[1], 0.45 * self.rate_hz):
            raise InputError("features.band_hz must be [low,high], with low well below half the rate.")
        if self.principal and not set(self.channels) <= set(ACC):
            raise InputError("features.principal works on the accelerometer alone. Choose acc_ channels.")

    @property
    def names(self) -> tuple[str, ...]:
        return ("acc_principal", "vel_principal", "pos_principal") if self.principal else self.channels

    @property
    def needs_future(self) -> str | None:
        """The step, if any, that needs the whole recording."""
        if self.principal:
            return "the principal-axis features (features.principal)"
        if self.center:
            return "removing the recording's mean (features.center)"
        if self.center_s:
            return "removing the local mean (features.center_s)"
        return "the zero-phase filter (features.zero_phase)" if self.band_hz and self.zero_phase else None

    def resampler(self, from_hz: float) -> Resampler:
        return resampler(from_hz, self.rate_hz)

    def signs(self, side: str) -> FloatArray:
        return mirror_signs(self.channels, side if self.mirror else "unknown")

    def sections(self) -> FloatArray | None:
        """The band-pass filter as second-order sections, kept below the Nyquist frequency."""
        if self.band_hz is None:
            return None
        band_hz = self.band_hz[0], min(self.band_hz[1], 0.45 * self.rate_hz)
        return scipy.signal.butter(2, band_hz, "bandpass", fs=self.rate_hz, output="sos")

    def fitted(self, train: Sequence[Recording]) -> Self:
        """With its scaling fixed, from the trusted samples of `train` and nothing else."""
        offset, scale = np.zeros(len(self.names)), np.ones(len(self.names))
        if self.scaling == "physical" and not self.principal:
            scale = np.array([GRAVITY if name in ACC else 1.0 for name in self.names])
        elif self.scaling == "standard":
            plain = replace(self, squash=False, offset=tuple(offset), scale=tuple(scale))
            count, total, squares = 0, offset.copy(), offset.copy()
            # Time spent lying would move the mean far from that of walking.
            for recording in (r for r in train if not r.only_rest):
                for stretch in plain(recording):
                    values = stretch.values[recording.trusted(stretch.times_s)].astype(float)
                    count, total, squares = (
                        count + len(values),
                        total + values.sum(0),
                        squares + (values**2).sum(0),
                    )
            offset = total / max(count, 1)
            deviation = np.sqrt(np.maximum(squares / max(count, 1) - offset**2, 0))
            scale = np.where(deviation > 1e-6, deviation, 1.0)
        return replace(self, offset=tuple(offset.tolist()), scale=tuple((scale / self.gain).tolist()))

    def __call__(self, recording: Recording) -> list[Stretch[FloatArray]]:
        return [Stretch(s.values[:], s.start_s, s.rate_hz) for s in self.views(recording)]

    def complete(self, recording: Recording) -> Recording:
        """With every channel that is read: an absent, optional gyroscope is added as zeros."""
        missing = [name for name in self.channels if name not in recording.channels]
        if not missing:
            return recording
        if not (self.gyroscope_optional and set(missing) <= set(GYR) and set(GYR).isdisjoint(recording.channels)):
            raise InputError(
                f"{recording.name}: has no {', '.join(missing)}, only {', '.join(recording.channels)}. "
                "Fit a detector on the channels it has, with data.channels."
            )
        signals = np.pad(recording.signals, ((0, 0), (0, len(missing))))
        return replace(recording, signals=signals, channels=(*recording.channels, *missing))

    def views(self, recording: Recording) -> list[Stretch[View]]:
        """The inputs without a copy of the signals, unless they have to be resampled or filtered."""
        if not set(self.channels) <= set(recording.channels):
            recording = self.complete(recording)
        columns = tuple(recording.channels.index(name) for name in self.channels)
        finite = np.ones(recording.n_samples, bool)
        for column in columns:
            finite &= np.isfinite(recording.signals[:, column])
        convert, signs = self.resampler(recording.rate_hz), self.signs(recording.side)
        rate_hz = recording.rate_hz * convert.up / convert.down
        stretches = []
        for start, stop in runs(finite):
            signals = recording.signals[start:stop]
            if self.band_hz or self.principal or self.squash or self.center_s or convert.up != convert.down:
                view = as_view(self._computed(signals, columns, signs, convert))
            else:
                means = signs * [signals[:, column].mean(dtype=float) if self.center else 0.0 for column in columns]
                view = View(signals, columns, np.array([signs, means, self.offset, self.scale]))
            stretches.append(Stretch(view, start / recording.rate_hz, rate_hz))
        return stretches

    def _computed(
        self, signals: FloatArray, columns: Sequence[int], signs: FloatArray, convert: Resampler
    ) -> FloatArray:
        values = np.empty((-(-len(signals) * convert.up // convert.down), len(columns)), np.float32)
        # A channel at a time, so that a day's recording needs no float64 copy of itself.
        for i, column in enumerate(columns):
            values[:, i] = self._filtered(convert(signals[:, column].astype(float) * signs[i]))
        return self.scaled(_principal(values, self.rate_hz) if self.principal else values)

    def scaled(self, values: FloatArray) -> FloatArray:
        """Scale float32 `values` in place."""
        values -= np.array(self.offset, np.float32)
        values /= np.array(self.scale, np.float32)
        return np.arcsinh(values, out=values) if self.squash else values

    def _filtered(self, signal: FloatArray) -> FloatArray:
        sections = self.sections()
        if sections is not None and self.zero_phase:
            signal = scipy.signal.sosfiltfilt(
                sections, signal, padtype="even", padlen=min(len(signal) - 1, round(2 * self.rate_hz))
            )
        elif sections is not None:
            signal = scipy.signal.sosfilt(sections, signal, zi=scipy.signal.sosfilt_zi(sections) * signal[0])[0]
        if self.center_s:
            signal = signal - scipy.ndimage.uniform_filter1d(signal, 2 * round(self.center_s * self.rate_hz / 2) + 1)
        return signal - signal.mean() if self.center else signal


def _principal(acceleration: FloatArray, rate_hz: float) -> FloatArray:
    centred = acceleration - acceleration.mean(axis=0, dtype=float)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    # A principal axis has no sign of its own. The signal's skew is too near zero in some people to give one.
    signal = centred @ axis * np.sign(axis[np.abs(axis).argmax()])
    high_pass = scipy.signal.butter(2, 1.0, "highpass", fs=rate_hz, output="sos")
    # Rest before and after the recording takes up the filter's transients, which integrating would magnify.
    rest = round(2 * rate_hz)
    signals = [np.pad(signal, rest)]
    for _ in range(2):
        signals.append(
            scipy.integrate.cumulative_trapezoid(scipy.signal.sosfiltfilt(high_pass, signals[-1]), initial=0)
        )
    stacked = np.column_stack(signals)[rest:-rest]
    stacked -= stacked.mean(axis=0)
    quiet = min(1.0, np.ptp(signal) / LEAST_RANGE)
    return (stacked * quiet / np.maximum(np.ptp(stacked, axis=0), 1e-12)).astype(np.float32)
