"""Choosing how high a peak must be."""

import numpy as np
import pytest

from gaitbench.data.features import Stretch
from gaitbench.training.fit_detector import untrained
from gaitbench.training.floors import with_floors
from tests.support.fits import plan_for
from tests.support.heel_strikes import labelled_walk
from tests.support.small_models import small


def test_the_floor_is_the_one_with_the_best_f1_on_trusted_signal():
    plan = plan_for(*small("esn_live"))
    detector = untrained(plan, plan.folds[0].train).with_target(events=("HS",), cycle_s=0.2, floors=())
    output = np.zeros((2000, 1), np.float32)
    output[100:1000:100] = 1  # the heel strikes
    output[200:500:100] = 0.45  # three of them are weak
    output[150:1000:100] = 0.35  # false peaks
    output[1050::50] = 0.65  # higher ones, where nothing is labelled
    recording = labelled_walk(signals=np.zeros((2000, 6)), mask=np.arange(2000) < 1000)
    chosen = with_floors(detector, [recording], [[Stretch(output, 0.0, 100.0)]])
    assert chosen.target.floors == pytest.approx((0.4,))
