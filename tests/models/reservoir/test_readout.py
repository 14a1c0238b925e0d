"""Ridge regression from the sums."""

import numpy as np
import pytest

from gaitbench.models.reservoir.readout import solve, squared_errors
from gaitbench.models.reservoir.sums import TrainingPass
from tests.support.reservoirs import fitted_esn, random_examples

TRAIN = random_examples([130])
VALIDATION = random_examples([400], seed=1)


@pytest.mark.parametrize("ridge", [0, 1e-14, 1e-8])
def test_collinear_states_and_a_tiny_ridge_give_accurate_weights(ridge):
    independent = np.random.default_rng(0).normal(size=(20_000, 3))
    states = np.column_stack([independent, independent, independent.sum(axis=1)]) + 5
    states_and_one = np.column_stack([states, np.ones(len(states))])
    target = (independent @ [1.0, -2, 3] + 7)[:, None]
    rows = np.hstack([states_and_one, target])
    weights = solve(rows.T @ rows, n_states=7, ridge=ridge)
    assert np.abs(weights).max() < 100
    np.testing.assert_allclose(states_and_one @ weights, target, atol=1e-6)


def validation_error(model):
    (example,) = VALIDATION
    (outputs,) = model.predict([example.inputs])
    return ((outputs - example.targets) ** 2).sum()


def test_validation_chooses_the_ridge_with_the_lowest_error():
    ridges = [1e-9, 1e-3, 1e-1, 1e5]
    errors = [validation_error(fitted_esn(TRAIN, ridge=ridge)) for ridge in ridges]
    chosen = fitted_esn(TRAIN, VALIDATION, ridge=ridges).chosen()["ridge"]
    assert chosen == ridges[np.argmin(errors)]
    assert chosen != ridges[0]


def test_the_error_from_the_sums_is_that_of_the_predictions():
    model = fitted_esn(TRAIN, ridge=1e5)
    sums = TrainingPass(model.matrices).sums(VALIDATION)
    assert squared_errors(sums, model.readout.numpy()).sum() == pytest.approx(validation_error(model), rel=1e-4)
