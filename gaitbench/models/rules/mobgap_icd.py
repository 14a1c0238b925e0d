"""mobgap's initial contact detectors (ICD) for the waist, as outside entrants. They give heel strikes with no side."""

import warnings
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, require
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import ACC, FloatArray, IntArray

# A judgement: anything shorter holds too few steps for mobgap's filters to work on.
SHORTEST_SIGNAL_S = 2


class Mobgap(Rule):
    """One of mobgap's detectors, with its default settings.

    Args:
        spec: The signals, which must be a waist's three accelerations in and `HS_unknown` out.
        algorithm: The class in `mobgap.initial_contacts` that finds the heel strikes.
        bouts: The class in `mobgap.gait_sequences` that first finds the walking, as in mobgap's own pipelines.
            With None, the whole signal is taken as walking.
    """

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
        self.bouts: Any = getattr(require("mobgap.gait_sequences", "mobgap"), bouts) if bouts else None
        self.least_samples = round(SHORTEST_SIGNAL_S * spec.rate_hz)

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        body = in_body_frame(signals)
        strikes = [np.empty(0, int)]  # so that there is something to join when no bout is found
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for start, stop in self._walking_spans(body):
                bout = body[start:stop].reset_index(drop=True)
                contacts = self.algorithm().detect(bout, sampling_rate_hz=self.spec.rate_hz).ic_list_
                strikes.append(start + contacts["ic"].to_numpy(int))
        return {"HS_unknown": np.clip(np.concatenate(strikes), 0, len(body) - 1)}

    def _walking_spans(self, body: pd.DataFrame) -> list[list[int]]:
        """The first sample of each bout, and the one after its last."""
        if self.bouts is None:
            return [[0, len(body)]]
        bouts = self.bouts().detect(body, sampling_rate_hz=self.spec.rate_hz).gs_list_
        return bouts[["start", "end"]].to_numpy(int).tolist()


def in_body_frame(signals: Mapping[str, FloatArray]) -> pd.DataFrame:
    """Return the accelerations in mobgap's axes: up, right and forward. The gyroscope's columns are zeros."""
    body = pd.DataFrame({"acc_is": signals["acc_v"], "acc_ml": -signals["acc_ml"], "acc_pa": signals["acc_ap"]})
    body[["gyr_is", "gyr_ml", "gyr_pa"]] = 0.0
    return body
