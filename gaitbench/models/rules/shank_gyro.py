"""A Salarian-style rule for the shank: the events are the dips of the pitch rate on either side of a swing."""

from collections.abc import Mapping

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import FloatArray, IntArray
from gaitbench.settings import NonNegative, Positive

# A dip further than this from mid-swing, which is over a usual stride, does not belong to that swing.
SEARCH_S = 1.5
# The method's usual setting. Two peaks that are closer than this are taken as one swing.
SWINGS_APART_S = 0.5
# A filter's corner must lie below half the sampling rate. At low rates it is lowered to this share of the rate.
HIGHEST_CUTOFF_SHARE = 0.45
# What scipy adds at each end for a filter of order 2. It is stated so that a shorter signal can take less.
FILTER_PADDING_SAMPLES = 9


class ShankGyro(Rule):
    """Finds each mid-swing as a peak of forward rotation, and the events as the dips of that rotation around it.

    Args:
        spec: The signals, which must include `gyr_ml` in rad/s from a sensor on one leg.
        swing_deg_s: The forward rotation that a mid-swing must reach.
        strike_deg_s: HS is the first dip after mid-swing that turns backward by this much.
        off_deg_s: TO is the last dip before mid-swing that turns backward by this much.
        cutoff_hz: The corner of a low-pass filter. Toe-off's dip is broad, so it is sought in the filtered signal,
            as mid-swing is.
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
        on_one_leg = all(name.endswith("_own") for name in spec.outputs)
        if "gyr_ml" not in spec.inputs or not on_one_leg:
            raise InputError("shank_gyro needs the gyr_ml of a sensor on one leg. Change data.site or data.channels.")
        self.swing_rad_s = np.radians(swing_deg_s)
        self.strike_rad_s = np.radians(strike_deg_s)
        self.off_rad_s = np.radians(off_deg_s)
        cutoff_hz = min(cutoff_hz, HIGHEST_CUTOFF_SHARE * spec.rate_hz)
        self.low_pass = butter(2, cutoff_hz, fs=spec.rate_hz, output="sos")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        rate_hz = self.spec.rate_hz
        # A positive turn about the left axis swings the foot backward. So here the dips are peaks.
        backward = signals["gyr_ml"]
        smooth = sosfiltfilt(self.low_pass, backward, padlen=min(len(backward) - 1, FILTER_PADDING_SAMPLES))
        swings, _ = find_peaks(-smooth, height=self.swing_rad_s, distance=max(SWINGS_APART_S * rate_hz, 1))
        strikes, _ = find_peaks(backward, height=self.strike_rad_s)
        offs, _ = find_peaks(smooth, height=self.off_rad_s)
        reach = SEARCH_S * rate_hz
        return {"HS_own": _first_after(swings, strikes, reach), "TO_own": _last_before(swings, offs, reach)}


def _first_after(swings: IntArray, candidates: IntArray, reach: float) -> IntArray:
    """The first of the sorted candidates after each swing, where there is one within `reach` samples."""
    following = np.append(candidates, np.inf)[np.searchsorted(candidates, swings)]
    return following[following - swings <= reach].astype(int)


def _last_before(swings: IntArray, candidates: IntArray, reach: float) -> IntArray:
    """The same search, with time reversed."""
    return -_first_after(-swings, -candidates[::-1], reach)
