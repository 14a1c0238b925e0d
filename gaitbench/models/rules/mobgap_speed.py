"""mobgap's walking speed at the waist, as an outside entrant: its stride length times its cadence."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from gaitbench.errors import require
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.mobgap_icd import in_body_frame
from gaitbench.models.rules.rule import SpeedRule
from gaitbench.recording import FloatArray
from gaitbench.settings import Positive

# A lower-back sensor's height on a person of 1.7 m, to which `target=speed` scales everyone. In mobgap's example data
# it is 0.6 of the wearer's height.
SENSOR_HEIGHT_M = 1.02


class MobgapSpeed(SpeedRule):
    """`IcdIonescu` finds the steps, `SlZijlstra` their lengths and `CadFromIc` the cadence, second by second.

    Args:
        spec: The signals, which must have a waist's three accelerations in m/s² in, and speed out.
        factor: `SlZijlstra`'s factor on each step's length. The default is mobgap's.
    """

    needs = ("acc_ap", "acc_ml", "acc_v")

    def __init__(self, spec: Spec, *, factor: Positive = 1.14675) -> None:
        super().__init__(spec)
        self.factor = factor
        require("mobgap", "mobgap")

    def speed_mps(self, signals: Mapping[str, FloatArray]) -> FloatArray:
        from mobgap.cadence import CadFromIc
        from mobgap.initial_contacts import IcdIonescu
        from mobgap.stride_length import SlZijlstra

        body = in_body_frame(signals)
        rate_hz = self.spec.rate_hz
        with warnings.catch_warnings(action="ignore"):
            contacts = IcdIonescu().detect(body, sampling_rate_hz=rate_hz).ic_list_
            cadence = CadFromIc().calculate(body, initial_contacts=contacts, sampling_rate_hz=rate_hz)
            length = SlZijlstra(step_length_scaling_factor=self.factor).calculate(
                body, initial_contacts=contacts, sampling_rate_hz=rate_hz, sensor_height_m=SENSOR_HEIGHT_M
            )
        strides_per_s = cadence.cadence_per_sec_["cadence_spm"] / 120
        per_second: pd.Series = (length.stride_length_per_sec_["stride_length_m"] * strides_per_s).dropna()
        if per_second.empty:
            return np.zeros(len(body))
        # The index is the sample in the middle of each second. Seconds with no answer take their neighbours'.
        return np.interp(np.arange(len(body)), per_second.index, per_second)
