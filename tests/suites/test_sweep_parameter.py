"""A swept parameter has W&B's grid points and distributions."""

from collections import Counter

import numpy as np
import optuna
import pytest
from scipy import stats

from gaitbench.suites.sweep_file import read_sweep
from tests.support.suites import write_sweep

# Each distribution's settings in a sweep file, and the same distribution in scipy.
DISTRIBUTIONS = {
    "log_uniform": ({"min": -2, "max": 1}, stats.loguniform(np.exp(-2), np.exp(1))),
    "inv_log_uniform": ({"min": -2, "max": 1}, stats.loguniform(np.exp(-1), np.exp(2))),
    "log_uniform_values": ({"min": "1e-3", "max": 1}, stats.loguniform(1e-3, 1)),
    "normal": ({"mu": 3, "sigma": 2}, stats.norm(3, 2)),
    "log_normal": ({"sigma": 0.5}, stats.lognorm(0.5)),
    "beta": ({"a": 2, "b": 5}, stats.beta(2, 5)),
}


@pytest.mark.parametrize(
    ("parameter", "values"),
    [
        ({"min": 100, "max": 1000, "q": 100}, np.arange(100, 1000, 100)),
        ({"distribution": "q_uniform", "min": 0.1, "max": 0.45, "q": 0.1}, [0.1, 0.2, 0.3, 0.4]),
        ({"min": 1, "max": 3}, [1, 2, 3]),
        ({"value": None}, ["null"]),
    ],
)
def test_a_grid_has_the_points_of_wandb(tmp_path, parameter, values):
    sweep = read_sweep(write_sweep(tmp_path, method="grid", parameters={"x": parameter}))
    assert list(sweep.grid()) == [[f"x={value}"] for value in values]
    assert sweep.grid_size == len(values)


@pytest.fixture(scope="module")
def draws(tmp_path_factory):
    """200 draws of each parameter, as the text of their overrides' values."""
    parameters = {name: {"distribution": name, **settings} for name, (settings, _) in DISTRIBUTIONS.items()}
    parameters["weighted"] = {"values": [1, 2, 3], "probabilities": [0.8, 0, 0.2]}
    parameters["stepped"] = {"distribution": "q_uniform", "min": 0.1, "max": 0.4, "q": 0.1}
    sweep = read_sweep(write_sweep(tmp_path_factory.mktemp("draws"), parameters=parameters))
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))

    values_of = {name: [] for name in parameters}
    for _ in range(200):
        for override in sweep.suggest(study.ask()):
            name, value = override.split("=")
            values_of[name].append(value)
    return values_of


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_draws_follow_the_distribution(draws, name):
    _, expected = DISTRIBUTIONS[name]
    values = [float(value) for value in draws[name]]
    assert stats.kstest(values, expected.cdf).pvalue > 0.001


def test_values_are_drawn_with_their_probabilities(draws):
    assert Counter(draws["weighted"]) == pytest.approx({"1": 160, "3": 40}, abs=18)


def test_draws_are_multiples_of_q_from_min_to_max(draws):
    assert set(draws["stepped"]) == {"0.1", "0.2", "0.3", "0.4"}
