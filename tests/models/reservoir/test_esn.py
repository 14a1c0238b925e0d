"""Fitting and running an echo state network."""

from dataclasses import replace

import numpy as np
import pytest
from reservoirpy.nodes import Ridge

from gaitbench import Detector
from gaitbench.errors import InputError
from gaitbench.models.reservoir import esn
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import draw
from gaitbench.settings import build
from tests.support.memory import peak_bytes
from tests.support.paths import ROOT
from tests.support.reservoirs import SPEC, fitted_esn, random_examples, reservoirpy_states


@pytest.mark.parametrize("settings", [{}, {"units": 203, "connectivity": 0.03, "leak": (0.05, 0.9)}])
def test_states_and_readout_agree_with_reservoirpy(settings):
    train = random_examples([300] * 16 + [611, 40, 251])
    model = fitted_esn(train, ridge=0.01, **settings)
    their_states = [reservoirpy_states(model, example.inputs) for example in train]
    targets = np.vstack([example.targets for example in train]).astype(float)
    their_ridge = Ridge(0.01).fit(np.vstack(their_states), targets)

    longest = 16
    inputs = [train[longest].inputs]
    identity_readout = np.eye(model.design.units + 1, model.design.units)
    np.testing.assert_allclose(model.run(inputs, identity_readout)[0], their_states[longest], atol=5e-6)
    np.testing.assert_allclose(model.readout[:-1], their_ridge.Wout, atol=2e-3)
    np.testing.assert_allclose(model.predict(inputs)[0], their_ridge.run(their_states[longest]), atol=1e-4)


def test_a_refit_waits_until_validation_is_over():
    train = random_examples([300])
    validation = random_examples([300], seed=1)
    model = fitted_esn(train, validation, ridge=1.0, refit=True)
    np.testing.assert_array_equal(model.readout, fitted_esn(train, ridge=1.0).readout)
    model.finish()
    np.testing.assert_allclose(model.readout, fitted_esn(train + validation, ridge=1.0).readout, atol=1e-9)


def test_no_state_passes_from_one_sequence_to_the_next():
    first, second = random_examples([500, 300])
    model = fitted_esn(random_examples([400]), bidirectional=True, ridge=1.0)
    _, after_the_first = model.predict([first.inputs, second.inputs])
    (alone,) = model.predict([second.inputs])
    np.testing.assert_array_equal(after_the_first, alone)


@pytest.fixture(scope="module")
def large_esn():
    return fitted_esn(random_examples([50]), units=1000, connectivity=0.002, ridge=1.0)


@pytest.mark.slow
def test_the_memory_of_training_does_not_grow_with_the_data(large_esn):
    short = random_examples([1000])
    long = random_examples([10_000])
    training_pass = large_esn.training_pass(training=True)
    assert peak_bytes(lambda: training_pass.sums(long)) < 1.05 * peak_bytes(lambda: training_pass.sums(short))


@pytest.mark.slow
def test_a_prediction_keeps_no_states(large_esn):
    """An hour's states at 1,000 units would take 1.4 GB."""
    (hour,) = random_examples([360_000])
    assert peak_bytes(lambda: large_esn.predict([hour.inputs])) < 2 * hour.inputs.nbytes


def test_a_reservoir_too_large_to_hold_is_refused_at_once():
    with pytest.raises(InputError, match=r"weights does not fit .* Lower model.units"):
        ESN(SPEC, units=10**7)


def test_a_reservoir_too_large_to_fit_here_still_opens(monkeypatch, tmp_path):
    stored = Detector.load(ROOT / "tests/stored/format1/esn.safetensors")
    config = stored.model_config | {"units": 8000, "ring": True}
    model = build(config, "model", spec=stored.model.spec)
    for buffer, drawn in zip(model.matrices, draw(model.design, seed=0), strict=True):
        buffer[:] = drawn
    model.readout[-1] = 0.5
    replace(stored, model=model, model_config=config).save(tmp_path / "large.safetensors")

    monkeypatch.setattr(esn, "_memory_bytes", lambda: 2 * esn.GB)
    opened = Detector.load(tmp_path / "large.safetensors").model
    (outputs,) = opened.predict([np.ones((10, len(opened.spec.inputs)), np.float32)])
    np.testing.assert_equal(outputs, 0.5)
    with pytest.raises(InputError, match=r"GB of memory limit it to [\d,]+\. Lower model.units"):
        opened.fit(None)
