"""The torchmetrics metrics."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.scoring.events import event_scores
from gaitbench.scoring.metrics import EventScores, MeanScores
from tests.support.heel_strikes import matched


def test_the_metric_accumulates_to_the_whole_tables_scores():
    tables = [
        matched([1, 2, 3], [1.02, 2.2], subject="a", recording="a"),
        matched([1], [1, 4], subject="b", recording="b"),
    ]
    metric = EventScores(["HS"])
    for table in tables:
        metric.update(table)
    assert metric.compute() == event_scores(pd.concat(tables), ["HS"])


def test_signal_scores_are_means_over_the_recordings_that_have_them():
    metric = MeanScores()
    for r2 in (0.0, 0.9, np.nan, 0.9):
        metric.update({"r2": r2})
    assert metric.compute() == pytest.approx({"r2": 0.6})
