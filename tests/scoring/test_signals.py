"""Scores of a predicted signal."""

import numpy as np
import pytest

from gaitbench.scoring.signals import force_scores, output_nrmse, percent_scores

IMPULSE = np.array([0, 0, 1, 0.0])


def test_force_scores_by_hand():
    reference = np.array([0.0, 1, 2, 1])
    errors = np.array([0, 0.4, 0, -0.2])
    scores = force_scores(reference=reference, predicted=reference + errors, cycle=np.array([0, 0.15, 0.3, 0.5]))
    expected = {"r2": 0.9, "nrmse": 0.05**0.5 / 2, "mae_cycle": 0.15, "mae_10_18": 0.4, "mae_44_52": 0.2}
    assert scores == pytest.approx(expected)


def test_the_nrmse_of_force_is_over_its_range():
    scores = force_scores(reference=np.array([-1.0, 1]), predicted=np.array([-0.5, 1.5]), cycle=np.zeros(2))
    assert scores["nrmse"] == 0.25


def test_percent_scores_by_hand():
    scores = percent_scores(reference=np.array([0.99, 0.52]), predicted=np.array([0.01, 0.56]))
    assert scores["mae"] == pytest.approx(51)
    assert scores["circular_mae"] == pytest.approx(3)
    assert scores["phase_accuracy"] == pytest.approx(0.5)


def test_the_outputs_nrmse_is_one_for_the_best_constant():
    assert output_nrmse(IMPULSE, np.full(4, 0.25)) == pytest.approx(1)


def test_the_outputs_nrmse_by_hand():
    assert output_nrmse(IMPULSE, IMPULSE / 2) == pytest.approx(0.25 / np.sqrt(3 / 16))


def test_a_constant_target_has_no_nrmse():
    assert np.isnan(output_nrmse(np.zeros(4), IMPULSE))
