"""A recording's accelerometer and gyroscope as vectors, read many strides at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gaitbench.recording import ACC, GYR, BoolArray, FloatArray, IntArray, Recording

SAMPLES_AT_ONCE = 2**15  # of all the spans in a batch, each of which has a rotation matrix for every sample
# The gyroscope's offset is read from seconds in which it neither varies nor reads more than a cheap sensor's offset.
STILL_DEVIATION_RAD_S = 0.03
LARGEST_OFFSET_RAD_S = 0.35
SECONDS_SEARCHED = 2000  # plenty, however long the recording


@dataclass(frozen=True)
class Batch:
    """The signals of several spans. The shorter ones are padded with their last sample.

    Attributes:
        rows: Which of the spans that were asked for these are.
        acc: (spans, samples, 3) in m/s², with the gain removed.
        gyr: (spans, samples, 3) in rad/s, with the offset removed.
        n_intervals: (spans,) the number of each span's last sample.
    """

    rows: IntArray
    acc: FloatArray
    gyr: FloatArray
    n_intervals: IntArray

    @property
    def inside(self) -> BoolArray:
        """(spans, samples), False in the padding."""
        return np.arange(self.acc.shape[1]) <= self.n_intervals[:, None]

    def at_end(self, values: FloatArray) -> FloatArray:
        """From (spans, samples, ...) values, those at each span's last sample."""
        return values[np.arange(len(values)), self.n_intervals]


@dataclass(frozen=True)
class Imu:
    """A recording with all six channels.

    Attributes:
        gyr_offset: (3,) in rad/s.
        still_acc: (seconds, 3) of what the accelerometer read while the sensor was still.
        acc_gain: How many times too high the accelerometer reads.
    """

    recording: Recording
    gyr_offset: FloatArray
    still_acc: FloatArray
    acc_gain: float = 1.0

    @classmethod
    def of(cls, recording: Recording) -> Self:
        """Wrap a recording. The offset is measured where the sensor lies still, and is 0 if it never does."""
        per_second = max(round(recording.rate_hz), 2)
        n_seconds = recording.n_samples // per_second
        seconds = np.arange(0, n_seconds, n_seconds // SECONDS_SEARCHED + 1)
        samples = per_second * seconds[:, None] + np.arange(per_second)
        gyr = _vectors(recording, GYR, samples)
        means = gyr.mean(axis=1)
        is_steady = np.sqrt(gyr.var(axis=1).sum(axis=1)) < STILL_DEVIATION_RAD_S
        is_still = is_steady & (np.linalg.norm(means, axis=1) < LARGEST_OFFSET_RAD_S)
        offset = np.median(means[is_still], axis=0) if is_still.any() else np.zeros(3)
        return cls(recording, offset, _vectors(recording, ACC, samples[is_still]).mean(axis=1))

    @property
    def rate_hz(self) -> float:
        """The recording's rate."""
        return self.recording.rate_hz

    def samples_at(self, times_s: FloatArray) -> IntArray:
        """Return the nearest sample to each time, kept inside the recording."""
        return np.rint(times_s * self.rate_hz).astype(int).clip(0, self.recording.n_samples - 1)

    def gyr_at(self, samples: IntArray) -> FloatArray:
        """Return the rotation rate at these samples, along a new last axis, with the offset removed."""
        return _vectors(self.recording, GYR, samples) - self.gyr_offset

    def batches(self, firsts: IntArray, lasts: IntArray) -> Iterator[Batch]:
        """Yield the signals from each of the samples `firsts` up to and including the matching one of `lasts`."""
        longest_first = np.argsort(firsts - lasts, kind="stable")
        while len(longest_first):
            n_samples = int(lasts[longest_first[0]] - firsts[longest_first[0]]) + 1
            rows, longest_first = np.split(longest_first, [max(SAMPLES_AT_ONCE // n_samples, 1)])
            samples = np.minimum(firsts[rows, None] + np.arange(n_samples), lasts[rows, None])
            acc = _vectors(self.recording, ACC, samples) / self.acc_gain
            yield Batch(rows, acc, self.gyr_at(samples), lasts[rows] - firsts[rows])


def _vectors(recording: Recording, names: tuple[str, ...], samples: IntArray) -> FloatArray:
    """The three channels `names` at these samples, along a new last axis."""
    columns = [recording.channels.index(name) for name in names]
    return recording.signals.take(samples, axis=0)[..., columns].astype(float)
