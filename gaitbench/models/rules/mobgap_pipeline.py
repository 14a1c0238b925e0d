"""mobgap's whole Mobilise-D pipeline for the waist, as an outside entrant. It gives heel strikes with their sides."""

import warnings
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, require
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.mobgap_icd import SHORTEST_SIGNAL_S
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import CHANNELS, FloatArray, IntArray
from gaitbench.settings import Positive

# These stages come after the walking bouts or beside them, and change no heel strike.
STAGES_LEFT_OUT = ("turn_detection", "dmo_thresholds", "dmo_aggregation", "recommended_cohorts")
SIDES = ("left", "right")


class MobgapPipeline(Rule):
    """Runs mobgap's own pipeline, and reports the heel strikes of the strides that it keeps in walking bouts.

    It finds walking, then heel strikes and their sides, then each stride's length. It drops implausible strides
    (`StrideSelection`), and keeps those that make up a bout (`WbAssembly`).

    Args:
        spec: The signals, which must be a waist's six channels in, and each leg's heel strikes out.
        walking: Which of mobgap's two sets of settings to use: that for regular or for impaired walking.
        sensor_height_m: The sensor's height above the ground. It only sets the lengths by which strides under 0.15 m
            are dropped, so a usual adult's will do.
    """

    def __init__(
        self, spec: Spec, *, walking: Literal["regular", "impaired"] = "impaired", sensor_height_m: Positive = 0.95
    ) -> None:
        super().__init__(spec)
        if not set(CHANNELS) <= set(spec.inputs) or spec.outputs != ("HS_left", "HS_right"):
            raise InputError(
                "mobgap's pipeline gives HS from a waist's accelerometer and gyroscope. Use data.site=waist, or with "
                "no gyroscope model=mobgap_bouts."
            )
        self.walking = walking
        self.sensor_height_m = sensor_height_m
        self.least_samples = round(SHORTEST_SIGNAL_S * spec.rate_hz)
        require("mobgap", "mobgap")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            strides = self._strides_in_bouts(signals)
        if strides.empty:
            return {f"HS_{side}": np.empty(0, int) for side in SIDES}
        last_sample = len(signals["acc_v"]) - 1
        strikes = {}
        for side in SIDES:
            starts_and_ends = strides.loc[strides["lr_label"] == side, ["start", "end"]].to_numpy(int)
            strikes[f"HS_{side}"] = np.unique(starts_and_ends).clip(0, last_sample)
        return strikes

    def _strides_in_bouts(self, signals: Mapping[str, FloatArray]) -> pd.DataFrame:
        """mobgap's table of strides, with the samples of their `start` and `end`, and their side as `lr_label`."""
        from mobgap.data import GaitDatasetFromData
        from mobgap.pipeline import GenericMobilisedPipeline

        settings = getattr(GenericMobilisedPipeline.PredefinedParameters, f"{self.walking}_walking")
        pipeline = GenericMobilisedPipeline(**{**settings, **dict.fromkeys(STAGES_LEFT_OUT)})
        dataset = GaitDatasetFromData(
            {"walk": {"LowerBack": _in_sensor_frame(signals)}},
            self.spec.rate_hz,
            _participant_metadata={"walk": {"sensor_height_m": self.sensor_height_m}},
            _recording_metadata={"walk": {}},
        )
        return pipeline.run(dataset[0]).per_stride_parameters_


def _in_sensor_frame(signals: Mapping[str, FloatArray]) -> pd.DataFrame:
    """mobgap's x is up, y right and z forward, and its rotation is in degrees a second."""
    return pd.DataFrame(
        {
            "acc_x": signals["acc_v"],
            "acc_y": -signals["acc_ml"],
            "acc_z": signals["acc_ap"],
            "gyr_x": np.degrees(signals["gyr_v"]),
            "gyr_y": -np.degrees(signals["gyr_ml"]),
            "gyr_z": np.degrees(signals["gyr_ap"]),
        }
    )
