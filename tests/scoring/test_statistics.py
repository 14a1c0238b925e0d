"""Intervals and tests over subjects."""

import numpy as np
import pytest
from scipy.stats import permutation_test

from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p


def test_one_subject_has_no_interval():
    assert bootstrap_interval(np.ones((1, 1)), np.ravel) is None


def test_an_interval_covers_95_percent():
    values = np.random.default_rng(0).normal(size=(200, 1))
    expected = values.mean() + np.array([-1.96, 1.96]) * values.std() / 200**0.5
    assert bootstrap_interval(values, np.ravel) == pytest.approx(expected, abs=0.01)


def test_the_permutation_test_agrees_with_scipy():
    differences = np.random.default_rng(1).normal(0.4, 1, 9)
    expected = permutation_test((differences,), np.mean, permutation_type="samples").pvalue
    assert paired_permutation_p(differences) == pytest.approx(expected)


def test_a_sampled_p_value_is_never_zero():
    assert 0 < paired_permutation_p(np.ones(40)) < 1e-4


def test_holms_correction_by_hand():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_a_corrected_p_value_is_never_over_one():
    assert holm([0.6, 0.7]) == [1, 1]
