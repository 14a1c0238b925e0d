"""mobgap's waist detectors as outside entrants. They give heel strikes with no side."""

import warnings
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, require
from gaitbench.models.base import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import ACC, FloatArray, IntArray


class Mobgap(Rule):
    """With `bouts`, that detector first finds the walking, as in mobgap's own pipelines."""

    def __init__(
        self,
        spec: Spec,
        *,
        algorithm: Literal["IcdIonescu", "IcdShinImproved", "IcdHKLeeImproved"],
        bouts: Literal["GsdIonescu", "GsdIluz"] | None = None,
    ) -> None:
        super().__init__(spec)
        if not set(ACC) <= set(spec.inputs) or spec.outputs != ("HS_unknown",):
            raise InputError("mobgap's detectors give HS from a waist's three accelerations. Use data.site=waist.")
        self.algorithm = getattr(require("mobgap.initial_contacts", "mobgap"), algorithm)
        self.bouts = bouts and getattr(require("mobgap.gait_sequences", "mobgap"), bouts)
        self.least_samples = round(2 * spec.rate_hz)

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        # mobgap's body frame is up, right, forward. These algorithms do not read its gyroscope columns.
        body = pd.DataFrame({"acc_is": signals["acc_v"], "acc_ml": -signals["acc_ml"], "acc_pa": signals["acc_ap"]})
        body[["gyr_is", "gyr_ml", "gyr_pa"]] = 0.0
        rate, spans, found = {"sampling_rate_hz": self.spec.rate_hz}, [(0, len(body))], [np.empty(0, int)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if self.bouts:
                spans = self.bouts().detect(body, **rate).gs_list_[["start", "end"]].to_numpy(int).tolist()
            for start, stop in spans:
                strikes = self.algorithm().detect(body[start:stop].reset_index(drop=True), **rate).ic_list_["ic"]
                found.append(start + strikes.to_numpy(int))
        return {"HS_unknown": np.clip(np.concatenate(found), 0, len(body) - 1)}
