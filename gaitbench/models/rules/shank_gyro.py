"""A Salarian-style rule for the shank: the events are the dips of the pitch rate on either side of a swing."""

from collections.abc import Mapping

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import FloatArray, IntArray
from gaitbench.settings import NonNegative, Positive

SEARCH_S = 1.5
SWINGS_APART_S = 0.5


class ShankGyro(Rule):
    """Mid-swing is a peak of forward rotation over `swing_deg_s`.

    HS is the first dip after it that turns backward by `strike_deg_s`, and TO the last one before it
    that does by `off_deg_s`. Toe-off's dip is broad, so it is sought under a low-pass of `cutoff_hz`.
    """

    needs_future = "the rule's zero-phase filter and its search about each swing"
    takes_statistics = False

    def __init__(
        self,
        spec: Spec,
        *,
        swing_deg_s: Positive = 50.0,
        strike_deg_s: NonNegative = 10.0,
        off_deg_s: NonNegative = 20.0,
        cutoff_hz: Positive = 30.0,
    ) -> None:
        super().__init__(spec)
        if "gyr_ml" not in spec.inputs or not all(name.endswith("_own") for name in spec.outputs):
            raise InputError("shank_gyro needs the gyr_ml of a sensor on one leg. Change data.site or data.channels.")
        self.swing, self.strike, self.off = np.radians([swing_deg_s, strike_deg_s, off_deg_s])
        self.sections = butter(2, min(cutoff_hz, 0.45 * spec.rate_hz), fs=spec.rate_hz, output="sos")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        backward, rate_hz = signals["gyr_ml"], self.spec.rate_hz  # positive about the left axis
        smooth = sosfiltfilt(self.sections, backward, padlen=min(len(backward) - 1, 9))
        swings = find_peaks(-smooth, height=self.swing, distance=max(SWINGS_APART_S * rate_hz, 1))[0]
        strikes, offs = find_peaks(backward, height=self.strike)[0], find_peaks(smooth, height=self.off)[0]
        reach = SEARCH_S * rate_hz
        return {"HS_own": _next(strikes, swings, reach), "TO_own": -_next(-offs[::-1], -swings, reach)}


def _next(candidates: IntArray, swings: IntArray, reach: float) -> IntArray:
    """The first of the sorted candidates after each swing, where there is one within reach."""
    following = np.append(candidates, np.inf)[np.searchsorted(candidates, swings)]
    return following[following - swings <= reach].astype(int)
