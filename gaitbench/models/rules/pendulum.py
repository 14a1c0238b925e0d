"""Walking speed from how far the waist rises and falls in each step (Zijlstra and Hof 2003).

A leg in stance is an inverted pendulum. One of length l that lifts the body by h takes a step of 2 √(2 l h − h²).
"""

from collections.abc import Mapping

import numpy as np
from scipy import signal

from gaitbench.models.base import Spec
from gaitbench.models.rules.rule import SpeedRule
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive
from gaitbench.strides import LONGEST_STEP_S

LEG_M = 0.9  # 53 % of the height to which `target=speed` scales everyone
# Steps lie in this band. Below it, integration drifts. Above it, the impacts barely move the body.
STEP_BAND_HZ = (0.7, 3.5)
SHORTEST_STEP_S = 0.3
LEAST_RISE_M = 0.003  # a smaller bump is sway or noise


class Pendulum(SpeedRule):
    """Each step's length over its time, and 0 where there are no steps. A step runs from one dip to the next.

    Args:
        spec: The signals, which must have `acc_v` in m/s² in, and speed out.
        factor: Makes up for the ground that is covered while both feet are down. The default is the paper's.
    """

    def __init__(self, spec: Spec, *, factor: Positive = 1.25) -> None:
        super().__init__(spec)
        self.factor = factor

    def speed_mps(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        rate_hz = self.spec.rate_hz
        height_m = self._height_m(signals["acc_v"])
        dips, _ = signal.find_peaks(-height_m, distance=SHORTEST_STEP_S * rate_hz, prominence=LEAST_RISE_M)
        speed_mps = np.zeros(len(height_m))
        if len(dips) < 2:
            return speed_mps
        steps_s = np.diff(dips) / rate_hz
        tops_m = np.maximum.reduceat(height_m, dips)[:-1]  # the last is of what follows the last step
        bottoms_m = (height_m[dips[:-1]] + height_m[dips[1:]]) / 2
        rises_m = np.minimum(tops_m - bottoms_m, LEG_M)
        lengths_m = self.factor * 2 * np.sqrt(2 * LEG_M * rises_m - rises_m**2)
        step_speeds_mps = np.where(steps_s <= LONGEST_STEP_S, lengths_m / steps_s, 0)
        speed_mps[dips[0] : dips[-1]] = np.repeat(step_speeds_mps, np.diff(dips))
        return speed_mps

    def _height_m(self, acceleration: FloatArray) -> FloatArray:
        """The acceleration integrated twice, and filtered after each time."""
        rate_hz = self.spec.rate_hz
        drift_filter = signal.butter(4, STEP_BAND_HZ[0], "highpass", fs=rate_hz, output="sos")
        step_filter = signal.butter(4, STEP_BAND_HZ, "bandpass", fs=rate_hz, output="sos")
        padding = min(len(acceleration) - 1, round(LONGEST_STEP_S * rate_hz))
        drifting = np.cumsum(acceleration - acceleration.mean()) / rate_hz
        velocity = signal.sosfiltfilt(drift_filter, drifting, padlen=padding)
        return signal.sosfiltfilt(step_filter, np.cumsum(velocity) / rate_hz, padlen=padding)
