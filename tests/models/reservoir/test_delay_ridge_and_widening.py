"""The plain ridge on delayed inputs, and the widening of a grid of ridge strengths whose best lies at its edge."""

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from gaitbench.data.examples import Example, Sequences
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for
from tests.support.small_models import small

SPEC = Spec(("a", "b"), ("y",), 100)


def noisy_example(*, seed, n_samples, noise):
    """The target is the first input, two samples late, with noise. A fifth of the samples have no label."""
    rng = np.random.default_rng(seed)
    inputs = rng.normal(size=(n_samples, 2)).astype(np.float32)
    targets = np.roll(inputs[:, :1], 2, axis=0) + noise * rng.normal(size=(n_samples, 1))
    known = rng.random(n_samples) < 0.8
    return Example(inputs, targets.astype(np.float32), known)


@pytest.mark.parametrize(("bidirectional", "lags"), [(False, range(-3, 1)), (True, range(-3, 4))])
def test_the_ridge_on_delayed_inputs_is_scikit_learns(bidirectional, lags):
    example = noisy_example(seed=0, n_samples=5000, noise=0.5)
    model = DelayRidge(SPEC, reach_s=0.03, bidirectional=bidirectional, ridge=40)
    model.fit(Sequences([example], [example]))

    samples = np.arange(5000)
    delayed = np.hstack([example.inputs[(samples + lag).clip(0, 4999)] for lag in lags]).astype(float)
    expected = Ridge(40).fit(delayed[example.known], example.targets[example.known, 0]).predict(delayed)
    np.testing.assert_allclose(model.predict([example.inputs])[0][:, 0], expected, atol=1e-5)


def chosen_ridge(grid, *, widen):
    train = noisy_example(seed=0, n_samples=150, noise=2)
    validation = noisy_example(seed=1, n_samples=3000, noise=2)
    model = DelayRidge(SPEC, reach_s=0.3, ridge=grid, widen_ridge=widen)
    model.fit(Sequences([train], [validation]))
    return model.chosen()["ridge"]


@pytest.mark.parametrize("grid", [[1e-3, 1e-2], [1e5, 1e6], [1e6]])
def test_a_ridge_at_the_edge_of_its_grid_is_widened_to_the_best_of_a_wide_one(grid):
    wide_grid = [10.0**power for power in range(-4, 8)]
    widened = chosen_ridge(grid, widen=True)
    assert chosen_ridge(grid, widen=False) in grid
    assert widened == chosen_ridge(wide_grid, widen=False)
    assert widened not in grid


@pytest.mark.slow
def test_a_reservoirs_ridge_is_widened_too():
    plan = plan_for(*small("esn_live"), "model.ridge=[1e7,1e8]", "model.widen_ridge=true")
    fold = plan.folds[0]
    assert fit_detector(plan, fold.train, fold.validation).notes["ridge"] < 1e4
