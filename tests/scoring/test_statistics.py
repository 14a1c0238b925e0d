"""Intervals and tests over subjects."""

import numpy as np
import pytest

from gaitbench.scoring.statistics import bootstrap_interval, holm


def test_one_subject_has_no_interval():
    assert bootstrap_interval(np.ones((1, 1)), np.ravel) is None


def test_an_interval_covers_95_percent():
    values = np.random.default_rng(0).normal(size=(200, 1))
    expected = values.mean() + np.array([-1.96, 1.96]) * values.std() / 200**0.5
    assert bootstrap_interval(values, np.ravel) == pytest.approx(expected, abs=0.01)


def test_an_interval_over_eight_people_covers_nearly_as_often_as_it_claims():
    samples = np.random.default_rng(1).normal(size=(400, 8, 1))
    assert 0.925 < np.mean([np.prod(bootstrap_interval(values, np.ravel)) < 0 for values in samples]) < 0.975


def test_holms_correction_by_hand():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_a_corrected_p_value_is_never_over_one():
    assert holm([0.6, 0.7]) == [1, 1]
