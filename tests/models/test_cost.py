"""What a result says that a model costs, against counts made another way."""

import numpy as np
import pytest

from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import unpack
from gaitbench.training.fit_detector import untrained
from tests.support.fits import plan_for, trained
from tests.support.small_models import NETWORKS, small

TWO_EVENTS = "target.events=[HS,TO]"


def at_the_waist(model, *overrides):
    """An untrained detector at its full size."""
    plan = plan_for(f"model={model}", "data.site=waist", *overrides)
    return untrained(plan, plan.folds[0].train[:1])


def test_the_papers_lstm():
    gates = 4 * 100 * (6 + 100)
    assert at_the_waist("lstm").model.cost() == {
        "trained_parameters": gates + 800 + 202,
        "total_parameters": gates + 1002,
        "macs_per_sample": 80 * gates + 200,
    }


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("stacked_gru", 300 * (106 + 2) + 300 * (200 + 2) + 202),
        ("cnn_bigru", 32 * 19 + 2 * 1800 * (19 * 32 + 600 + 2) + 2402),
    ],
)
def test_the_trained_parameters_of_the_papers_networks(model, expected):
    assert at_the_waist(model).model.cost()["trained_parameters"] == expected


@pytest.mark.parametrize(
    ("model", "overrides", "expected"),
    [
        ("tcn", [], 6 * 48 + 5 * 5 * 48 * 48 + 48 * 12),
        ("tcn_live", ["model.net.channels=40", "model.net.layers=7", TWO_EVENTS], 6 * 40 + 7 * 5 * 40 * 40 + 40 * 4),
        ("gru", ["model.net.hidden=2", "model.window=20"], 20 * 3 * 2 * (6 + 2) + 2 * 2),
        ("lstm_stateful", [TWO_EVENTS], 4 * 96 * (6 + 96) + 96 * 4),
        ("bigru_seq", [TWO_EVENTS], 2 * (3 * 64 * (24 + 64) + 64 * 16) // 4),
        ("ridge", [TWO_EVENTS], (161 * 6 + 1) * 4),
    ],
)
def test_the_multiply_adds_of_a_sample(model, overrides, expected):
    assert at_the_waist(model, *overrides).model.cost()["macs_per_sample"] == expected


@pytest.mark.slow
@pytest.mark.parametrize("model", NETWORKS)
def test_every_layer_of_a_built_in_network_is_counted(model):
    assert trained(*small(model))[0].model.cost()["macs_per_sample"] > 0


@pytest.mark.parametrize(("name", "passes"), [("esn", 1), pytest.param("esn_bi", 2, marks=pytest.mark.slow)])
def test_a_reservoir_pays_for_each_weight_that_it_drew_on_each_pass(name, passes):
    detector, _ = trained(*small(name))
    model = detector.model
    units = model.design.units
    drawn = np.count_nonzero(unpack(model.matrices, len(model.spec.inputs)).toarray())
    readout = (passes * units + 1) * len(model.spec.outputs)
    assert model.cost() == {
        "trained_parameters": readout,
        "total_parameters": readout + drawn,
        "macs_per_sample": passes * (drawn + 2 * units) + readout,
    }


@pytest.mark.slow
def test_the_kernel_reservoir_pays_for_the_readouts_that_it_kept():
    detector, _ = trained(*small("esn_kernel"), "model.centres=[2,3]")
    model = detector.model
    kernel_weights = (80 + 1) * len(model.chosen()["centres"])
    assert model.cost() == {name: count + kernel_weights for name, count in ESN.cost(model).items()}


@pytest.mark.parametrize(
    ("model", "overrides", "expected_s"),
    [
        ("esn", [], 0.1 + 0.05 + 0.005),
        ("tcn", ["training.delay_s=0.03"], 0.62 + 0.03 + 0.05 + 0.01),
        ("tcn_live", ["training.delay_s=0.03"], 0.03 + 0.02 + 0.05 + 0.01),
    ],
)
def test_the_look_ahead_adds_up_resampler_network_delay_and_decoder(model, overrides, expected_s):
    assert at_the_waist(model, "target.confirm_s=0.05", *overrides).look_ahead_s == pytest.approx(expected_s)
