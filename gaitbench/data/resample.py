"""Polyphase resampling, with a filter that the live detector and exported C can share.

It gives what `scipy.signal.resample_poly` gives. That is not used, because importing it takes longer than analysing a
short walk, and every prediction at the waist resamples for the model of speed.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.recording import FloatArray

# The filter is a windowed sinc with this many lobes on either side. It and the window are scipy's defaults.
LOBES = 10
KAISER_BETA = 5.0
# A rate may be this share off the wanted one. That is less than a walker's strides vary, and it allows a simple
# ratio, whose filter is short.
RATE_TOLERANCE = 0.005
LARGEST_DENOMINATORS = (1, 8, 32, 128, 100_000)  # tried in turn, the simplest first


@dataclass(frozen=True, eq=False)
class Resampler:
    """Multiplies a signal's rate by `up` / `down`.

    Output m is the sum over inputs k of `taps[m * down + half - k * up] * x[k]`.
    The first and last input are held beyond the recording's ends.

    Attributes:
        up: The numerator of the ratio of rates.
        down: Its denominator.
        taps: An odd number of low-pass filter coefficients, at `up` times the input's rate.
    """

    up: int
    down: int
    taps: FloatArray

    @property
    def changes_rate(self) -> bool:
        """Whether there is anything to do."""
        return self.up != self.down

    @property
    def half(self) -> int:
        """The number of taps on either side of the middle one."""
        return len(self.taps) // 2

    def last_input(self, output: int) -> int:
        """Return the number of the newest input sample that the sample numbered `output` depends on."""
        return (output * self.down + self.half) // self.up

    def __call__(self, signal: FloatArray) -> FloatArray:
        """Resample (samples,) or (samples, columns) along time."""
        if not self.changes_rate:
            return signal
        n_outputs = math.ceil(len(signal) * self.up / self.down)
        reach = math.ceil(len(self.taps) / self.up)  # the most inputs that one output depends on
        held = np.pad(signal, [(reach, reach)] + [(0, 0)] * (signal.ndim - 1), mode="edge")
        outputs = np.empty((n_outputs, *signal.shape[1:]), np.result_type(signal, np.float32))
        # Every `up`th output uses the same taps, on inputs that lie `down` samples later.
        for first in range(min(self.up, n_outputs)):
            taps = self.taps[(first * self.down + self.half) % self.up :: self.up][::-1]
            oldest = reach + self.last_input(first) - len(taps) + 1
            windows = sliding_window_view(held[oldest:], len(taps), axis=0)[:: self.down]
            same_taps = outputs[first :: self.up]
            same_taps[:] = np.einsum("...k,k", windows[: len(same_taps)], taps)
        return outputs


@cache
def resampler(from_hz: float, to_hz: float) -> Resampler:
    """Return the resampler with the simplest ratio that lands within 0.5 % of `to_hz`.

    Work out times from the rate that it really gives, which is `from_hz * up / down`.

    >>> resample = resampler(250, 100)
    >>> resample.up, resample.down
    (2, 5)
    >>> resampler(100.2, 100).changes_rate
    False
    """
    wanted = to_hz / from_hz
    ratios = (Fraction(wanted).limit_denominator(largest) for largest in LARGEST_DENOMINATORS)
    simplest = next(ratio for ratio in ratios if abs(ratio / wanted - 1) <= RATE_TOLERANCE)
    up, down = simplest.as_integer_ratio()
    if up == down:
        return Resampler(1, 1, np.ones(1))
    # The filter cuts off at half the lower of the two rates.
    taps_per_lobe = max(up, down)
    lobes = np.arange(-LOBES * taps_per_lobe, LOBES * taps_per_lobe + 1) / taps_per_lobe
    taps = np.sinc(lobes) * np.kaiser(len(lobes), KAISER_BETA)
    # Unit gain in every phase, or gravity would come out with a ripple.
    for phase in range(up):
        taps[phase::up] /= taps[phase::up].sum()
    return Resampler(up, down, taps)
