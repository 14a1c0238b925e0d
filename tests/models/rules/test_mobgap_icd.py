"""mobgap's detectors as models."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.scoring.matching import without_sides
from tests.support.fits import trained
from tests.support.model_checks import heel_strike_f1, saved_and_loaded
from tests.support.small_models import RULES

pytestmark = pytest.mark.slow  # mobgap takes seconds to import and compile

# Ionescu and Shin mark the rise of the vertical acceleration, and the simulator puts the strike at its peak.
LAGS_MS = {"mobgap_hklee": 25, "mobgap_ionescu": -85, "mobgap_bouts": -85, "mobgap_shin": -100}


@pytest.fixture(scope="module", params=[name for name in RULES if name.startswith("mobgap_")])
def model(request):
    return request.param


@pytest.fixture(scope="module")
def detector_and_walk(model, tmp_path_factory):
    detector, fold = trained(f"model={model}", "data.site=waist")
    walk = next(walk for walk in fold.test if walk.condition == "fast")
    return saved_and_loaded(detector, tmp_path_factory.mktemp(model)), walk


@pytest.fixture(scope="module")
def strikes_s(detector_and_walk):
    detector, walk = detector_and_walk
    return detector.predict(walk)["time_s"].to_numpy()


def test_mobgaps_rules_find_each_step_at_a_fixed_lag(model, detector_and_walk, strikes_s):
    _, walk = detector_and_walk
    without_lag = {("HS", "unknown"): strikes_s - LAGS_MS[model] / 1000}
    assert heel_strike_f1(without_sides(walk.events), without_lag, tolerance_ms=30) > 0.9


def test_mobgap_called_directly_gives_the_same_samples(detector_and_walk, strikes_s):
    """So the lag belongs to the algorithm."""
    detector, walk = detector_and_walk
    up_right_forward = walk.signals[:, [2, 1, 0, 5, 4, 3]] * [1.0, -1, 1, 1, -1, 1]
    body = pd.DataFrame(up_right_forward, columns=["acc_is", "acc_ml", "acc_pa", "gyr_is", "gyr_ml", "gyr_pa"])
    start = 0
    stop = len(body)
    if detector.model.bouts:
        (only_bout,) = detector.model.bouts().detect(body, sampling_rate_hz=100).gs_list_.to_numpy()
        start, stop = only_bout
    direct = detector.model.algorithm().detect(body[start:stop].reset_index(drop=True), sampling_rate_hz=100)
    np.testing.assert_allclose(strikes_s, (start + direct.ic_list_["ic"]) / 100)
