"""A TKEO-style detector, built from Chiasson-Poirier's outline of Flood's method."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import correlate, find_peaks

from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import FloatArray, IntArray
from gaitbench.settings import NonNegative, Positive

# In (m/s²)². A standing sensor's noise stays far below it.
LEAST_ENERGY = 0.15


def teager_kaiser(signal: FloatArray) -> FloatArray:
    """The symmetric operator x[n]² − x[n−1]·x[n+1], 0 at both ends."""
    energy = np.zeros(len(signal))
    energy[1:-1] = signal[1:-1] ** 2 - signal[:-2] * signal[2:]
    return energy


class TKEO(Rule):
    """HS at the energy's peaks, then TO at the peaks left once the heel strikes are blanked.

    Peaks are `distance` × the energy's period apart. At the waist the period is a step. There the
    side comes from the sway: the body accelerates away from the foot that it stands on.
    """

    def __init__(
        self,
        spec: Spec,
        *,
        channel: str = "acc_ap",
        smooth_s: Positive = 0.015,
        blank_s: NonNegative = 0.15,
        distance: Positive = 0.7,
    ) -> None:
        super().__init__(spec)
        self.channel, self.smooth_s, self.blank_s, self.distance = channel, smooth_s, blank_s, distance
        self.waist = any(name.endswith("_left") for name in spec.outputs)
        self.least_samples = round(spec.rate_hz)
        if missing := {channel, *(["acc_ml"] if self.waist else [])} - set(spec.inputs):
            raise InputError(f"tkeo needs {', '.join(sorted(missing))}. Change data.channels or model.channel.")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        rate_hz = self.spec.rate_hz
        signal = signals[self.channel] - np.median(signals[self.channel])
        energy = gaussian_filter1d(np.abs(teager_kaiser(signal)), self.smooth_s * rate_hz)
        period = self._period(energy)
        strikes = self._peaks(energy, period)
        # Two strikes per stride reach the waist, and the other foot lifts soon after each.
        blank = round(self.blank_s * rate_hz / (2 if self.waist else 1))
        for strike in strikes:
            energy[max(strike - blank, 0) : strike + blank + 1] = 0
        offs = self._peaks(gaussian_filter1d(energy, self.smooth_s * rate_hz), period)
        if not self.waist:
            return {"HS_own": strikes, "TO_own": offs}
        sway = uniform_filter1d(signals["acc_ml"], period) - uniform_filter1d(signals["acc_ml"], 4 * period)
        on_left = sway[np.minimum(np.arange(len(sway)) + period // 2, len(sway) - 1)] < 0
        lifts_right = sway[np.minimum(offs + period // 4, len(sway) - 1)] < 0
        return {
            "HS_left": strikes[on_left[strikes]],
            "HS_right": strikes[~on_left[strikes]],
            "TO_left": offs[~lifts_right],
            "TO_right": offs[lifts_right],
        }

    def _period(self, energy: FloatArray) -> int:
        """The lag of the autocorrelation's highest peak among plausible steps or strides."""
        rate_hz = self.spec.rate_hz
        envelope = gaussian_filter1d(np.sqrt(energy), 0.03 * rate_hz)
        envelope -= envelope.mean()
        match = correlate(envelope, envelope, method="fft")[len(envelope) - 1 :]
        low, high = (round(s * rate_hz) for s in ((0.25, 0.8) if self.waist else (0.55, 2.0)))
        return low + int(match[low:high].argmax())

    def _peaks(self, energy: FloatArray, period: int) -> IntArray:
        floor = max(LEAST_ENERGY, 0.05 * float(np.percentile(energy, 99)))
        return find_peaks(energy, height=floor, distance=max(self.distance * period, 1))[0]
