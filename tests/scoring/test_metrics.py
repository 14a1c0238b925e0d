"""The torchmetrics metrics."""

import numpy as np
import pandas as pd
import pytest
import torch

import gaitbench
from gaitbench import EventF1, Recording
from gaitbench.errors import InputError
from gaitbench.scoring.metrics import MeanScores


def table(times_s, event="HS", side="left"):
    return pd.DataFrame({"time_s": times_s, "event": event, "side": side})


def test_a_call_gives_its_own_score_and_loses_no_earlier_counts():
    metric = EventF1()
    assert metric(table([1.02, 2.2]), table([1, 2, 3])) == pytest.approx(2 * 1 / 5)
    assert metric(table([1, 4]), table([1])) == pytest.approx(2 * 1 / 3)
    assert metric.compute() == pytest.approx(2 * 2 / 8)
    metric.reset()
    assert metric([1.0], [1.0]) == metric.compute() == 1


def test_the_counts_of_processes_add_up():
    elsewhere = EventF1()
    elsewhere.update([5.0, 6.0, 7.0], [5.0])
    metric = EventF1(distributed_available_fn=lambda: True, dist_sync_fn=lambda own, group: [own, elsewhere.counts])
    metric.update(torch.tensor([1.0]), torch.tensor([1.0]))
    assert metric.compute() == pytest.approx(2 * 2 / 6)


def test_it_is_the_mean_over_events_of_what_score_gives():
    rng = np.random.default_rng(0)
    reference = pd.concat([table(np.arange(40.0)), table(np.arange(9) + 0.6, "TO"), table([3.5], side="right")])
    detected = reference.assign(time_s=reference["time_s"] + rng.normal(0, 0.05, 50))[3:]
    scores = gaitbench.score(reference=reference, detected=detected, tolerance_ms=30)
    for key, metric in {"f1": EventF1(tolerance_ms=30), "f1_area": EventF1(area=True)}.items():
        assert metric(detected, reference) == pytest.approx((scores["HS"][key] + scores["TO"][key]) / 2)


def test_of_a_recording_only_the_trusted_time_and_the_labelled_events_count():
    events = {("HS", "left"): [1.0, 2.0, 7.0]}
    walk = Recording(signals=np.zeros((100, 6)), rate_hz=10, side="left", events=events, mask=np.arange(100) < 50)
    assert EventF1()(pd.concat([table([1.0, 2.0, 9.0]), table([1.6], "TO")]), walk) == 1
    assert EventF1()(table([1.0, 2.0], side="right"), walk) == 0


@pytest.mark.parametrize(
    ("detected", "reference", "message"),
    [
        (torch.zeros(5, 2), torch.zeros(5, 2), "times in seconds"),
        ([1.0], table([1.0]), "plain times name no event"),
        (table([1.0, 2.0]).assign(recording=["a", "b"]), table([1.0]), "several recordings"),
    ],
)
def test_what_is_not_one_recordings_events_is_refused(detected, reference, message):
    with pytest.raises(InputError, match=message):
        EventF1().update(detected, reference)


def test_signal_scores_are_means_over_the_recordings_that_have_them():
    metric = MeanScores()
    for r2 in (0.0, 0.9, np.nan, 0.9):
        metric.update({"r2": r2})
    assert metric.compute() == pytest.approx({"r2": 0.6})
