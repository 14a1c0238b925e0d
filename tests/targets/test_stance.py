"""Arshad's pulse filter."""

import numpy as np
import pytest

from gaitbench.targets.stance import Stance
from tests.support.decoding import decode


@pytest.mark.parametrize(("sign", "events"), [(1, ["TO", "HS"]), (-1, ["HS", "TO"])])
def test_the_pulse_filter_treats_both_signs_alike(sign, events):
    good = [1] * 20
    too_narrow = [-1] * 3
    too_low = [-0.45] * 10
    mean_too_low = [-0.9] + [-0.4] * 9
    just_enough = [-0.8] * 4
    signal = np.concatenate([good, too_narrow, good, too_low, good, mean_too_low, good, just_enough, good])
    decoded = decode(Stance(events=("HS", "TO")), sign * signal)
    assert [found.index for found in decoded] == [103, 107]
    assert [found.event for found in decoded] == events
