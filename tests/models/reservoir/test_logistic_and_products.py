"""The logistic readout, and the next-generation reservoir's products."""

import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import LogisticRegression

from gaitbench.data.examples import Example, Sequences
from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.delayed_esn import DelayedESN
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.kernel_readout import KernelESN
from gaitbench.models.reservoir.next_generation import NextGeneration

SPEC = Spec(("acc_ap", "acc_v"), ("HS_own", "TO_own"), 100.0, chances=True)


def example(seed, n_samples=3000):
    """Noise, with rare marks whose log-odds are linear in it. The first hundred samples are not known."""
    rng = np.random.default_rng(seed)
    inputs = rng.normal(1, 1, (n_samples, 2)).astype(np.float32)
    chances = expit(inputs @ [[2, 0], [-1, 1]] - 3)
    return Example(inputs, (rng.random(chances.shape) < chances).astype(np.float32), np.arange(n_samples) >= 100)


def fitted(model, train):
    model.fit(Sequences(train, [example(99)]))
    return model


def scikit_learns_chances(states, learned, ridge):
    readouts = [LogisticRegression(C=1 / ridge, tol=1e-9, max_iter=2000) for _ in SPEC.outputs]
    return np.column_stack(
        [
            readout.fit(states[learned.known], marks[learned.known]).predict_proba(states)[:, 1]
            for readout, marks in zip(readouts, learned.targets.T, strict=True)
        ]
    )


@pytest.mark.parametrize("ridge", [0.1, 100])
def test_a_reservoirs_logistic_readout_is_scikit_learns(ridge):
    learned = example(0)
    model = fitted(ESN(SPEC, units=12, leak=0.8, input_scale=0.5, ridge=ridge, cross_entropy=True), [learned])
    (states,) = model.run([learned.inputs], np.eye(13, 12))
    expected = scikit_learns_chances(states.astype(float), learned, ridge)
    np.testing.assert_allclose(model.predict([learned.inputs])[0], expected, atol=0.01)


def test_from_a_share_of_the_samples_it_still_finds_the_true_weights():
    model = DelayRidge(SPEC, reach_s=0, ridge=0.01, cross_entropy=True, states_gb=2 * 20_000 / 2**28)
    fitted(model, [example(0, 100_000), example(1)])
    np.testing.assert_allclose(model.readout, [[2, 0], [-1, 1], [-3, -3]], atol=0.12)


def test_validation_people_choose_the_ridge_beyond_the_list():
    few = [example(0, 300)]
    model = fitted(DelayRidge(SPEC, reach_s=0.3, ridge=[1e-3, 1e-2], widen_ridge=True, cross_entropy=True), few)
    assert 1 <= model.chosen()["ridge"] <= 100


def test_an_output_that_never_fires_stays_silent_with_no_ridge():
    learned = example(0)
    learned.targets[:, 1] = 0
    model = fitted(ESN(SPEC, units=12, ridge=0, cross_entropy=True), [learned])
    assert model.predict([learned.inputs])[0][:, 1].max() < 1e-3


def test_a_target_that_is_no_chance_keeps_its_ridge():
    spec = Spec(SPEC.inputs, SPEC.outputs, 100.0)
    plain, asked = (fitted(ESN(spec, units=8, cross_entropy=flag), [example(0)]) for flag in (False, True))
    assert plain.readout.equal(asked.readout)


@pytest.mark.parametrize(("kind", "settings"), [(ESN, {"refit": True}), (ESN, {"noise": 0.1}), (KernelESN, {})])
def test_what_needs_ridge_sums_is_refused(kind, settings):
    with pytest.raises(InputError, match="cross_entropy=false"):
        kind(SPEC, cross_entropy=True, **settings)


def squashed_mean(signal, ages):
    mean = np.mean([signal[(np.arange(len(signal)) - age).clip(0, len(signal) - 1)] for age in ages], axis=0)
    return 2 * mean / (1 + np.abs(mean))


@pytest.mark.parametrize(("kind", "settings"), [(NextGeneration, {}), (DelayedESN, {"units": 4})])
@pytest.mark.parametrize("newest", [0, -3])
def test_a_product_of_two_means_is_recalled_exactly(kind, settings, newest):
    examples = []
    for inputs in (example(0, 700).inputs, example(1, 400).inputs):
        product = squashed_mean(inputs[:, 0], range(newest, 2)) * squashed_mean(inputs[:, 1], range(2, 7))
        examples.append(Example(inputs, np.column_stack([product, inputs[:, 0]]), np.arange(len(inputs)) % 3 > 0))
    model = kind(
        SPEC, reach_s=0.03, means_s=(newest / 100, 0.02, 0.07), bidirectional=newest < 0, ridge=1e-6, **settings
    )
    predicted = fitted(model, examples).predict([examples[1].inputs])[0]
    np.testing.assert_allclose(predicted, examples[1].targets, atol=1e-3)


@pytest.mark.parametrize(("means_s", "words"), [((0.1,), "two ages"), ((0, 0.001), "a sample"), ((-1, 0), "future")])
def test_means_that_cannot_be_taken_are_refused(means_s, words):
    with pytest.raises(InputError, match=words):
        NextGeneration(SPEC, means_s=means_s)


def test_the_means_and_products_count_as_cost():
    model = NextGeneration(SPEC, reach_s=0.01, means_s=(0, 0.1))
    # Two delays of two inputs and three products are read out twice. The means take 20, their squashing 2.
    assert model.cost()["macs_per_sample"] == (4 + 3 + 1) * 2 + 20 + 2 + 3
