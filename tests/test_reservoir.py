from dataclasses import replace

import numpy as np
import pytest
from reservoirpy.nodes import Reservoir, Ridge

from gaitbench.data.examples import Example, Sequences
from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.reservoir import charc
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.readout import solve, squared_errors
from gaitbench.models.reservoir.sums import Pass
from gaitbench.models.reservoir.weights import Design, draw, pack, spectral_radius, unpack
from gaitbench.models.shared_sums import SharedSums
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, trained
from tests.support.memory import peak_bytes

SPEC = Spec(("a", "b", "c"), ("y", "z"), 100.0)


def examples(lengths, seed=0, masked=False):
    rng, made = np.random.default_rng(seed), []
    for length in lengths:
        inputs = rng.uniform(-1, 1, (length, 3)).astype("f4")
        known = rng.random(length) > 0.3 * masked
        made.append(Example(inputs, np.roll(inputs[:, :2], 1, axis=0) ** 2 * known[:, None], known))
    return made


def fitted(train, validation=(), **settings):
    model = ESN(SPEC, **settings)
    model.fit(Sequences(train, list(validation)))
    return model


def their_states(model, inputs):
    units, matrix = model.design.units, unpack(model.matrices, 3).toarray().astype(float)
    given = {"W": matrix[:, :units], "Win": matrix[:, units:-1], "bias": matrix[:, -1]}
    return Reservoir(units, lr=1 - model.matrices.keep[:units].astype(float), **given).run(inputs.astype(float))


@pytest.mark.parametrize("settings", [{}, {"units": 203, "connectivity": 0.03, "leak": (0.05, 0.9)}])
def test_states_and_readout_agree_with_reservoirpy(settings):
    train = examples([300] * 16 + [611, 40, 251])
    model = fitted(train, ridge=0.01, **settings)
    units, states = model.design.units, [their_states(model, e.inputs) for e in train]
    np.testing.assert_allclose(model.run([train[16].inputs], np.eye(units + 1, units))[0], states[16], atol=5e-6)
    ridge = Ridge(0.01).fit(np.vstack(states), np.vstack([e.targets for e in train]).astype(float))
    np.testing.assert_allclose(model.readout[:-1], ridge.Wout, atol=2e-3)
    np.testing.assert_allclose(model.predict([train[16].inputs])[0], ridge.run(states[16]), atol=1e-4)


def test_bidirectional_sums_over_ragged_masked_recordings_equal_the_plain_product():
    train = examples([700, 260, 30], masked=True)
    model = fitted(train, units=20, bidirectional=True, ridge=1.0)
    rows = []
    for e in train:
        both = their_states(model, e.inputs), their_states(model, e.inputs[::-1])[::-1]
        rows.append(np.column_stack([*both, np.ones(len(e)), e.targets])[e.known])
    plain = np.vstack(rows)
    np.testing.assert_allclose(Pass(model.matrices, bidirectional=True).sums(train), plain.T @ plain, atol=2e-3)
    np.testing.assert_allclose(
        model.predict([train[0].inputs])[0][train[0].known], rows[0][:, :41] @ model.readout.numpy(), atol=1e-4
    )


def test_bachs_update_has_no_gain_on_the_tanh():
    from scipy.sparse import csr_array

    from gaitbench.models.reservoir.runner import Runner, dense_blocks

    matrices = pack(csr_array([[0.0, 1.0, 0.0]]), np.array([0.5]), np.array([1.0]))
    inputs = np.linspace(-12, 12, 2001)[:, None]
    states = Runner(matrices, dense_blocks(matrices, 1), np.eye(1), settle=0).outputs(inputs, np.zeros(1))
    np.testing.assert_allclose(states[1:] - 0.5 * states[:-1], np.tanh(inputs[1:]), atol=1e-6)
    assert draw(replace(ESN(SPEC).design, leak_gain=False), 0).gain[:100].tolist() == [1] * 100


@pytest.mark.parametrize(("units", "connectivity"), [(100, 0.21), (500, 0.02)])
def test_matrices_have_the_radius_and_connectivity_asked_for(units, connectivity):
    matrix = unpack(draw(Design(units, 3, (0.1, 0.1), 0.7471, connectivity, 2.3, 0.41, 2.911), 0), 3)
    recurrent = matrix[:, :units].astype(float)
    assert np.abs(np.linalg.eigvals(recurrent.toarray())).max() == pytest.approx(0.7471, rel=1e-5)
    assert spectral_radius(recurrent) == pytest.approx(0.7471, rel=1e-5)
    assert (recurrent.nnz, matrix.nnz - recurrent.nnz) == (connectivity * units**2, round(0.41 * 4 * units))


@pytest.mark.parametrize("ridge", [0, 1e-14, 1e-8])
def test_collinear_states_and_a_tiny_ridge_give_accurate_weights(ridge):
    base = np.random.default_rng(0).normal(size=(20_000, 3))
    states = np.column_stack([base, base, base.sum(axis=1)]) + 5
    rows = np.column_stack([states, np.ones(len(base)), base @ [1.0, -2, 3] + 7])
    weights = solve(rows.T @ rows, 7, ridge)
    assert np.abs(weights).max() < 100
    np.testing.assert_allclose(rows[:, :8] @ weights, rows[:, 8:], atol=1e-6)


def test_validation_chooses_the_ridge_from_the_sums():
    train, validation, ridges = examples([130]), examples([400], seed=1), [1e-9, 1e-3, 1e-1, 1e5]
    errors = []
    for ridge in ridges:
        model = fitted(train, ridge=ridge)
        errors.append(((model.predict([validation[0].inputs])[0] - validation[0].targets) ** 2).sum())
    assert fitted(train, validation, ridge=ridges).chosen()["ridge"] == ridges[np.argmin(errors)] != ridges[0]
    from_sums = squared_errors(Pass(model.matrices).sums(validation), model.readout.numpy()).sum()
    assert from_sums == pytest.approx(errors[-1], rel=1e-4)


def test_a_refit_waits_until_validation_is_over():
    train, validation = examples([300]), examples([300], seed=1)
    model = fitted(train, validation, ridge=1.0, refit=True)
    np.testing.assert_array_equal(model.readout, fitted(train, ridge=1.0).readout)
    model.finish()
    np.testing.assert_allclose(model.readout, fitted(train + validation, ridge=1.0).readout, atol=1e-9)


def test_b_after_a_is_b_alone():
    a, b = (e.inputs for e in examples([500, 300]))
    model = fitted(examples([400]), bidirectional=True, ridge=1.0)
    np.testing.assert_array_equal(model.predict([a, b])[1], model.predict([b])[0])


def test_memory_does_not_grow_with_the_data():
    """An hour's states at 1,000 units would take 1.4 GB."""
    model = fitted(examples([50]), units=1000, connectivity=0.002, ridge=1.0)
    short, long, hour = examples([1000]), examples([10_000]), examples([360_000])[0].inputs
    run = Pass(model.matrices)
    assert peak_bytes(lambda: run.sums(long)) < 1.05 * peak_bytes(lambda: run.sums(short))
    assert peak_bytes(lambda: model.predict([hour])) < 2 * hour.nbytes


def test_shared_sums_give_the_plain_answer(monkeypatch):
    plan, shared, passes, plain_sums = (
        plan_for("split=kfold", "features.scaling=physical", "model.ridge=[0.1,1]"),
        SharedSums(),
        [],
        Pass.sums,
    )
    for fold in plan.folds:
        plain = fit_detector(plan, fold.train, fold.validation).detector
        with monkeypatch.context() as patch:
            patch.setattr(Pass, "sums", lambda self, job: passes.append(job[0].subject) or plain_sums(self, job))
            reused = fit_detector(plan, fold.train, fold.validation, shared_sums=shared).detector
        np.testing.assert_allclose(reused.model.readout, plain.model.readout, atol=1e-7)
        assert reused.predict(fold.test[0]).equals(plain.predict(fold.test[0]))
    assert len(passes) == len(set(passes)) == 5


def test_a_reservoir_too_large_for_memory_is_refused_at_once():
    with pytest.raises(InputError, match=r"GB of memory limit it to [\d,]+\. Lower model.units"):
        ESN(SPEC, units=10**7)


def test_the_kernel_readout_follows_predicted_timing_and_leaves_events_alone():
    from gaitbench.strides import Timing

    detector, fold = trained("model=esn_kernel")
    model, inputs = detector.model, [detector.features(fold.test[0])[0].values]
    fast, slow, none = (model.predict_timed(inputs, lambda _, s=s: Timing(s, 0.6))[0] for s in (0.7, 1.4, np.nan))
    np.testing.assert_array_equal(fast[:, :-1], slow[:, :-1])
    np.testing.assert_array_equal(none, model.predict(inputs)[0])
    assert np.abs(fast[:, -1] - slow[:, -1]).mean() > 0.02
    blind = fold.test[0].without_reference()
    assert detector.predict_signal(blind).equals(detector.predict_signal(fold.test[0]))


def test_charc_on_known_cases():
    assert charc.rank(np.diag([60.0, 39.5, 0.5])) == 2
    signal = np.random.default_rng(0).uniform(-1, 1, 4000)
    delay_line = np.column_stack([np.roll(signal, delay) for delay in (0, 1, 2, 3, 3, 3)])
    assert charc.memory_capacity(delay_line, signal) == pytest.approx(3, abs=0.02)


def test_the_charc_search_prints_overrides_that_fit_takes(cli):
    status, out, _ = cli("charc", "model.units=30", "--count", 8)
    ratios = [float(line.split()[2]) for line in out.splitlines()[2:7]]
    assert (status, ratios) == (0, sorted(ratios, reverse=True))
    assert cli("fit", "--cfg", *out.splitlines()[-1].split()[1:])[0] == 0
