"""`gaitbench.score`, on event tables that can be scored by hand."""

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.errors import InputError, InputWarning


def events(side="left", **times_s):
    rows = []
    for event, event_times_s in times_s.items():
        rows += [(time_s, event, side) for time_s in event_times_s]
    return pd.DataFrame(rows, columns=["time_s", "event", "side"])


@pytest.fixture(scope="module")
def worked():
    """Errors of +10, -30 and +80 ms, a miss at 4 s, and false alarms at 4.5 and 6 s."""
    return gaitbench.score(reference=events(HS=[1, 2, 3, 4]), detected=events(HS=[1.01, 1.97, 3.08, 4.5, 6]))


def test_precision_recall_and_f1_by_hand(worked):
    assert worked["HS"]["precision"] == pytest.approx(2 / 5)
    assert worked["HS"]["recall"] == pytest.approx(2 / 4)
    assert worked["HS"]["f1"] == pytest.approx(4 / 9)


def test_timing_errors_by_hand(worked):
    deviation_ms = 800**0.5
    assert worked["HS"]["mae_ms"] == pytest.approx(20)
    assert worked["HS"]["bias_ms"] == pytest.approx(-10)
    assert worked["HS"]["loa_ms"] == pytest.approx([-10 - 1.96 * deviation_ms, -10 + 1.96 * deviation_ms])


def test_the_curve_and_its_area_by_hand(worked):
    hits = np.array([1, 1, 2, 2, 2, 2, 2, 3, 3, 3])
    assert worked["HS"]["curve"]["f1"] == pytest.approx(hits * 2 / 9)
    assert worked["HS"]["f1_area"] == pytest.approx(2.1 * 2 / 9)


def test_only_a_stride_between_two_hits_is_scored(worked):
    assert worked["stride"]["n"] == 1
    assert worked["stride"]["bias_ms"] == pytest.approx(-40)


def test_stance_and_swing_errors():
    scores = gaitbench.score(reference=events(HS=[1, 2], TO=[1.6]), detected=events(HS=[1.01, 2], TO=[1.64]))
    assert scores["stride"]["bias_ms"] == pytest.approx(-10)
    assert scores["stance"]["bias_ms"] == pytest.approx(30)
    assert scores["swing"]["bias_ms"] == pytest.approx(-40)


def test_an_error_on_the_bound_is_a_hit():
    times_s = np.arange(1, 300) * 1.01
    scores = gaitbench.score(reference=events(HS=times_s), detected=events(HS=times_s + 0.06), tolerance_ms=60)
    assert scores["HS"]["f1"] == 1


@pytest.fixture(scope="module")
def near_the_bound():
    """Errors of 65 and 66 ms, and two false alarms."""
    return gaitbench.score(reference=events(HS=[1, 2]), detected=events(HS=[1.065, 2.066, 5, 6]))["HS"]


def test_the_tolerance_is_65_ms(near_the_bound):
    assert near_the_bound["n_hits"] == 1


def test_the_curve_tells_precision_from_recall(near_the_bound):
    at_60_and_70_ms = slice(5, 7)
    assert near_the_bound["curve"]["precision"][at_60_and_70_ms] == [0, 0.5]
    assert near_the_bound["curve"]["recall"][at_60_and_70_ms] == [0, 1]


def test_sides_are_matched_apart():
    with pytest.warns(InputWarning, match="only one file has the side"):
        scores = gaitbench.score(reference=events(HS=[1]), detected=events("right", HS=[1]))
    assert scores["HS"]["f1"] == 0


def test_sides_are_ignored_if_one_is_unknown():
    with pytest.warns(InputWarning, match="without regard to side"):
        scores = gaitbench.score(reference=events(HS=[1]), detected=events("unknown", HS=[1]))
    assert scores["HS"]["f1"] == 1


def test_recordings_are_matched_apart():
    reference = events(HS=[1, 2]).assign(recording=["a", "b"])
    detected = reference.assign(recording=["b", "a"])
    assert gaitbench.score(reference=reference, detected=detected)["HS"]["f1"] == 0


def test_several_recordings_must_be_named_in_both_tables():
    reference = events(HS=[1, 2]).assign(recording=["a", "b"])
    with pytest.raises(InputError, match="needs a recording column"):
        gaitbench.score(reference=reference, detected=events(HS=[1]))
