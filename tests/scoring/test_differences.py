"""The one method of comparing two models, against scipy, textbook formulas and simulation."""

import numpy as np
import pytest
from scipy import stats

from gaitbench.scoring.differences import mean_difference, pooled_difference


def drawn(rng, n_people=15, n_draws=3, fold_size=0.7):
    """Differences whose true mean is 0, and their three folds in each draw."""
    folds = np.array([rng.permutation(n_people) % 3 for _ in range(n_draws)])
    of_folds = np.take_along_axis(rng.normal(0, fold_size, (n_draws, 3)), folds, axis=1)
    return rng.normal(size=n_people) + of_folds + rng.normal(0, 0.5, folds.shape), folds


@pytest.mark.parametrize("folds", [np.zeros(9, int), np.arange(9)], ids=["one fold", "a fold each"])
def test_where_no_fold_is_shared_by_some_it_is_a_t_test(folds):
    gaps = np.random.default_rng(0).normal(0.4, 1, 9)
    found = mean_difference(gaps[None], folds[None])
    expected = stats.ttest_1samp(gaps, 0)
    assert found.p == pytest.approx(expected.pvalue)
    assert found.interval(90) == pytest.approx(expected.confidence_interval(0.9))


def test_with_one_draw_it_is_a_t_test_of_the_folds_means():
    gaps, folds = drawn(np.random.default_rng(1), n_draws=1, fold_size=2)
    expected = stats.ttest_1samp([gaps[folds == fold].mean() for fold in range(3)], 0)
    assert mean_difference(gaps, folds).interval() == pytest.approx(expected.confidence_interval())


def test_folds_that_agree_by_chance_give_no_narrow_interval():
    gaps = np.array([[3.0, -1, 1, -3, 5, 1.001]])
    found = mean_difference(gaps, np.array([[0, 0, 1, 2, 2, 1]]))
    assert found.interval() == pytest.approx(stats.ttest_1samp(gaps[0], 0).confidence_interval())


def test_testing_the_same_people_again_does_not_make_them_more():
    rng = np.random.default_rng(2)
    gaps = rng.normal(size=12)
    _, folds = drawn(rng, n_people=12, n_draws=5)
    found = mean_difference(np.tile(gaps, (5, 1)), folds)
    assert found.interval() == pytest.approx(stats.ttest_1samp(gaps, 0).confidence_interval())


def test_labs_weigh_as_the_roots_of_their_people_and_pool_as_in_welchs_test():
    rng = np.random.default_rng(3)
    small, large = rng.normal(1, 1, 4), rng.normal(0, 3, 36)
    found = pooled_difference([mean_difference(lab[None], np.zeros((1, len(lab)), int)) for lab in (small, large)])
    expected = stats.ttest_ind(0.25 * small, -0.75 * large, equal_var=False)
    assert found.n_people == 40
    assert found.interval() == pytest.approx(expected.confidence_interval())


def test_one_person_gives_no_interval_and_no_finding():
    alone = mean_difference(np.array([[0.3]]), np.zeros((1, 1), int))
    for found in (alone, pooled_difference([alone, mean_difference(*drawn(np.random.default_rng(0)))])):
        assert (found.interval(), found.p) == (None, 1)


@pytest.mark.parametrize(("n_labs", "n_draws"), [(1, 1), (1, 3), (3, 3)])
def test_with_no_true_difference_it_errs_one_time_in_twenty(n_labs, n_draws):
    rng = np.random.default_rng(4)
    trials = [[drawn(rng, n_draws=n_draws, fold_size=1.5) for _ in range(n_labs)] for _ in range(700)]
    ours = [pooled_difference([mean_difference(*lab) for lab in labs]).p for labs in trials]
    blind_to_folds = [stats.ttest_1samp(np.hstack([gaps.mean(axis=0) for gaps, _ in labs]), 0)[1] for labs in trials]
    assert 0.03 < np.mean(np.array(ours) < 0.05) < 0.075
    assert np.mean(np.array(blind_to_folds) < 0.05) > 0.12
