"""Polyphase resampling, with a filter that streams and exported C can share."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
import scipy  # its parts load on first use, and most predictions need none

from gaitbench.recording import FloatArray

LOBES = 10


@dataclass(frozen=True, eq=False)
class Resampler:
    """Output m is the sum over inputs k of `taps[m * down + half - k * up] * x[k]`.

    The first and last input are held beyond the recording's ends.
    """

    up: int
    down: int
    taps: FloatArray

    @property
    def half(self) -> int:
        return len(self.taps) // 2

    def last_input(self, output: int) -> int:
        """The newest input sample that an output sample depends on."""
        return (output * self.down + self.half) // self.up

    def __call__(self, signal: FloatArray) -> FloatArray:
        if self.up == self.down:
            return signal
        return scipy.signal.resample_poly(
            signal, self.up, self.down, axis=0, window=self.taps / self.up, padtype="edge"
        )


@cache
def resampler(from_hz: float, to_hz: float) -> Resampler:
    """The simplest ratio that lands within 0.5 % of `to_hz`. Times come from the rate it really gives."""
    wanted = to_hz / from_hz
    ratios = (Fraction(wanted).limit_denominator(limit) for limit in (1, 8, 32, 128, 100_000))
    up, down = next(ratio for ratio in ratios if abs(ratio / wanted - 1) <= 0.005).as_integer_ratio()
    if up == down:
        return Resampler(1, 1, np.ones(1))
    widest = max(up, down)
    taps = scipy.signal.firwin(2 * LOBES * widest + 1, 1 / widest, window=("kaiser", 5.0))
    # Unit gain in every phase, or gravity would come out with a ripple.
    for phase in range(up):
        taps[phase::up] /= taps[phase::up].sum()
    return Resampler(up, down, taps)
