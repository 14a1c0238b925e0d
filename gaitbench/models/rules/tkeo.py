"""A detector on the Teager-Kaiser energy operator (TKEO), built from Chiasson-Poirier's outline of Flood's method."""

from collections.abc import Mapping

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import correlate, find_peaks

from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import FloatArray, IntArray
from gaitbench.settings import NonNegative, Positive

# In (m/s²)². A standing sensor's noise stays far below it.
LEAST_ENERGY = 0.15
# A peak must also reach a share of the strong peaks' energy, which separates jolts from the ripple between them.
# A percentile stands for the strong peaks, so that one knock does not set the scale.
LEAST_SHARE_OF_STRONG_PEAKS = 0.05
STRONG_PEAK_PERCENTILE = 99
# The energy repeats with each step at the waist, and with each stride on a limb. These span running to slow walking.
STEP_RANGE_S = (0.25, 0.8)
STRIDE_RANGE_S = (0.55, 2.0)
# Jolts are blurred by this much before the period is sought, so that slightly uneven steps still line up.
ENVELOPE_SMOOTH_S = 0.03
# Over two strides the sway cancels out, and the mean that remains is the sensor's tilt.
TILT_STEPS = 4


def teager_kaiser(signal: FloatArray) -> FloatArray:
    """Apply the symmetric operator x[n]² − x[n−1]·x[n+1] to a (samples,) signal. The result is 0 at both ends.

    >>> teager_kaiser(np.array([0.0, 0.0, 3.0, 0.0, 0.0])).tolist()
    [0.0, 0.0, 9.0, 0.0, 0.0]
    """
    energy = np.zeros(len(signal))
    energy[1:-1] = signal[1:-1] ** 2 - signal[:-2] * signal[2:]
    return energy


class TKEO(Rule):
    """Finds HS at the energy's peaks, then TO at the peaks that are left once the heel strikes are blanked.

    At the waist the side comes from the sway: the body accelerates away from the foot that it stands on.

    Args:
        spec: The signals, in m/s². A waist sensor also needs `acc_ml`.
        channel: The channel whose energy is taken.
        smooth_s: The deviation of the Gaussian that smooths the energy.
        blank_s: How much is blanked on either side of a heel strike. At the waist it is half of this.
        distance: The least distance between peaks, as a share of the energy's period. The period is a stride on
            a limb, and a step at the waist.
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
        self.channel = channel
        self.smooth_s = smooth_s
        self.blank_s = blank_s
        self.distance = distance
        self.at_waist = any(name.endswith("_left") for name in spec.outputs)
        self.least_samples = round(spec.rate_hz)  # one second
        needed = {channel, "acc_ml"} if self.at_waist else {channel}
        missing = needed - set(spec.inputs)
        if missing:
            raise InputError(f"tkeo needs {', '.join(sorted(missing))}. Change data.channels or model.channel.")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        smooth_samples = self.smooth_s * self.spec.rate_hz
        signal = signals[self.channel] - np.median(signals[self.channel])
        energy = gaussian_filter1d(np.abs(teager_kaiser(signal)), smooth_samples)
        period = self._period(energy)
        strikes = self._peaks(energy, period)
        self._blank(energy, strikes)
        offs = self._peaks(gaussian_filter1d(energy, smooth_samples), period)
        if self.at_waist:
            return _by_side(strikes, offs, signals["acc_ml"], step_samples=period)
        return {"HS_own": strikes, "TO_own": offs}

    def _period(self, energy: FloatArray) -> int:
        """The lag, in samples, of the autocorrelation's highest peak among plausible steps or strides."""
        rate_hz = self.spec.rate_hz
        envelope = gaussian_filter1d(np.sqrt(energy), ENVELOPE_SMOOTH_S * rate_hz)
        envelope -= envelope.mean()
        autocorrelation = correlate(envelope, envelope, method="fft")[len(envelope) - 1 :]
        shortest_s, longest_s = STEP_RANGE_S if self.at_waist else STRIDE_RANGE_S
        shortest = round(shortest_s * rate_hz)
        longest = round(longest_s * rate_hz)
        return shortest + int(autocorrelation[shortest:longest].argmax())

    def _peaks(self, energy: FloatArray, period: int) -> IntArray:
        strong = float(np.percentile(energy, STRONG_PEAK_PERCENTILE))
        floor = max(LEAST_ENERGY, LEAST_SHARE_OF_STRONG_PEAKS * strong)
        peaks, _ = find_peaks(energy, height=floor, distance=max(self.distance * period, 1))
        return peaks

    def _blank(self, energy: FloatArray, strikes: IntArray) -> None:
        """Set the energy around each heel strike to zero, in place."""
        # Two strikes per stride reach the waist, and the other foot lifts soon after each.
        strikes_per_stride = 2 if self.at_waist else 1
        reach = round(self.blank_s * self.spec.rate_hz / strikes_per_stride)
        for strike in strikes:
            energy[max(strike - reach, 0) : strike + reach + 1] = 0


def _by_side(strikes: IntArray, offs: IntArray, acc_ml: FloatArray, *, step_samples: int) -> dict[str, IntArray]:
    """Give each of a waist's events its side, from the foot that the body stands on shortly afterwards."""
    sway = uniform_filter1d(acc_ml, step_samples) - uniform_filter1d(acc_ml, TILT_STEPS * step_samples)
    on_left_foot = sway < 0  # `ml` points left, so the body is accelerating to the right
    last = len(sway) - 1
    # Mid-stance comes about half a step after a heel strike, and a quarter of a step after the other foot lifts.
    left_strikes = on_left_foot[np.minimum(strikes + step_samples // 2, last)]
    right_lifts = on_left_foot[np.minimum(offs + step_samples // 4, last)]
    return {
        "HS_left": strikes[left_strikes],
        "HS_right": strikes[~left_strikes],
        "TO_left": offs[~right_lifts],
        "TO_right": offs[right_lifts],
    }
