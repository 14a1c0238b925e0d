"""The rule on the shank's pitch rate."""

import numpy as np
import pytest

from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.shank_gyro import ShankGyro
from tests.support.fits import trained


def test_the_shank_rule_takes_the_nearest_deep_enough_dip_on_either_side_of_a_swing():
    # Peaks of backward rotation in °/s, by their time in seconds. A swing is negative.
    lone_dip = {0.3: 90}
    stride_whose_nearest_dips_are_too_shallow = {1.0: 60, 1.15: 15, 1.4: -200, 1.6: 7, 1.75: 40, 1.9: 80}
    swing_too_weak = {2.8: -40}
    swing_with_no_dip_soon_after = {3.2: 50, 3.6: -150, 5.5: 50}
    peaks = lone_dip | stride_whose_nearest_dips_are_too_shallow | swing_too_weak | swing_with_no_dip_soon_after
    times_s = np.arange(600) / 100
    pitch_rate = np.zeros(600)
    for at_s, size_deg_s in peaks.items():
        pitch_rate += np.radians(size_deg_s) * np.exp(-(((times_s - at_s) / 0.03) ** 2))

    found = ShankGyro(Spec(("gyr_ml",), ("HS_own", "TO_own"), 100)).detect({"gyr_ml": pitch_rate})
    assert found.keys() == {"HS_own", "TO_own"}
    assert found["HS_own"].tolist() == [175]
    assert found["TO_own"].tolist() == [100, 320]


def test_the_shank_rule_refuses_a_waist():
    with pytest.raises(InputError, match="sensor on one leg"):
        trained("model=shank_gyro", "data.site=waist")
