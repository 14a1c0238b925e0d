"""The reservoir whose readout also sees delayed inputs, and the ring that it usually has."""

import numpy as np
import pytest

from gaitbench.data.examples import Example, Sequences
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.delayed_esn import DelayedESN
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import spectral_radius, unpack

SPEC = Spec(("acc_ap", "acc_v"), ("HS_own",), 100.0)
NOISE = np.random.default_rng(0).normal(size=(900, 2)).astype(np.float32)


def fitted(model, targets):
    examples = [Example(NOISE, targets[:, None].astype(np.float32), np.ones(len(NOISE), bool))]
    model.fit(Sequences(examples, examples))
    return model


def delayed(delay):
    """The second input, `delay` samples late, with its ends held."""
    return NOISE[(np.arange(len(NOISE)) - delay).clip(0, len(NOISE) - 1), 1]


def test_in_a_ring_each_unit_reads_only_the_one_before_it():
    model = fitted(ESN(SPEC, units=4, ring=True, spectral_radius=0.5), delayed(1))
    recurrent = unpack(model.matrices, n_inputs=2)[:, :4]
    assert recurrent.toarray().tolist() == [[0, 0, 0, 0.5], [0.5, 0, 0, 0], [0, 0.5, 0, 0], [0, 0, 0.5, 0]]
    assert spectral_radius(recurrent) == pytest.approx(0.5)


def test_a_ring_costs_one_multiply_add_a_unit():
    # For each unit: its neighbour, two inputs, a bias, its keep, its gain and its readout. Then the intercept.
    assert ESN(SPEC, units=50, ring=True, input_connectivity=1).cost()["macs_per_sample"] == 50 * 7 + 1


@pytest.mark.parametrize(("delay", "bidirectional"), [(32, False), (-32, True)])
def test_it_recalls_exactly_an_input_that_is_out_of_its_units_reach(delay, bidirectional):
    targets = 3 * delayed(delay) + 1
    settings = {"units": 5, "ring": True, "bidirectional": bidirectional, "ridge": 1e-6}
    model = fitted(DelayedESN(SPEC, reach_s=0.4, base=2, **settings), targets)
    np.testing.assert_allclose(model.predict([NOISE])[0][:, 0], targets, atol=1e-3)
    plain = fitted(ESN(SPEC, **settings), targets)
    assert np.abs(plain.predict([NOISE])[0][:, 0] - targets).mean() > 1


def test_its_units_still_give_what_no_weighted_sum_of_inputs_can():
    targets = np.square(delayed(0))
    model = fitted(DelayedESN(SPEC, units=80, ring=True, leak=1, spectral_radius=0.1, input_scale=0.5), targets)
    assert np.square(model.predict([NOISE])[0][:, 0] - targets).mean() < 0.2 * targets.var()
