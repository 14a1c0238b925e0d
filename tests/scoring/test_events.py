"""Event scores from the match table."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.scoring.events import event_scores, subject_scores
from tests.support.heel_strikes import matched


def heel_strike_scores(*tables):
    return event_scores(pd.concat(tables), ["HS"])["HS"]


def test_no_hits_leave_the_error_missing():
    assert heel_strike_scores(matched([1], [2]))["mae_ms"] is None


def test_no_reference_leaves_recall_missing():
    scores = heel_strike_scores(matched([], [1, 2]))
    assert scores["recall"] is None
    assert scores["precision"] == 0
    assert scores["n_detected"] == 2


def test_the_false_alarms_of_a_recording_with_no_reference_still_count():
    scores = heel_strike_scores(matched([], [1, 2], recording="a"), matched([1], [1], recording="b"))
    assert scores["recall"] == pytest.approx(1)
    assert scores["precision"] == pytest.approx(1 / 3)


def test_intervals_resample_subjects_not_events():
    times_s = np.arange(200)
    all_hit = matched(times_s, times_s, subject="a")
    all_missed = matched(times_s, times_s + 0.4, subject="b", recording="b")
    assert heel_strike_scores(all_hit, all_missed)["f1_ci"] == [0, 1]


def test_each_interval_belongs_to_its_own_score():
    scores = heel_strike_scores(matched([1], [1.045], subject="a"), matched([1], [1.025], subject="b", recording="b"))
    assert scores["f1_ci"] == [1, 1]
    assert scores["f1_area_ci"] == [0.6, 0.8]


def test_each_subject_is_scored_on_their_own_hits():
    table = pd.concat([matched([1, 2], [1.02, 2.09], subject="a"), matched([1], [1, 3], subject="b", recording="b")])
    scores = subject_scores(table, ["HS"], ["a", "b"])
    assert list(scores) == ["a", "b"]
    assert scores["a"]["HS"]["counts"][:3] == [2, 2, 1]
    assert scores["a"]["HS"]["mae_ms"] == pytest.approx(20)
    assert scores["b"]["HS"]["counts"][:3] == [1, 2, 1]
    assert scores["b"]["HS"]["mae_ms"] == 0


def test_no_stride_spans_a_masked_stretch():
    strikes_s = np.arange(1.0, 8)
    table = matched(strikes_s, strikes_s, trusted=lambda times_s: times_s != 4)
    assert event_scores(table, ["HS"])["stride"]["n"] == 4


def test_no_stride_spans_two_recordings():
    table = pd.concat([matched([1, 2], [1, 2], recording="a"), matched([3, 4], [3, 4], recording="b")])
    assert event_scores(table, ["HS"])["stride"]["n"] == 2
