"""Which intervals between heel strikes count as strides."""

import numpy as np
import pandas as pd

from gaitbench.scoring.events import event_scores
from tests.support.heel_strikes import matched


def test_no_stride_spans_a_masked_stretch():
    strikes_s = np.arange(1.0, 8)
    table = matched(strikes_s, strikes_s, trusted=lambda times_s: times_s != 4)
    assert event_scores(table, ["HS"])["stride"]["n"] == 4


def test_no_stride_spans_two_recordings():
    table = pd.concat([matched([1, 2], [1, 2], recording="a"), matched([3, 4], [3, 4], recording="b")])
    assert event_scores(table, ["HS"])["stride"]["n"] == 2
