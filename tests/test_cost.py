"""What a result says that a model costs, against counts made another way."""

import numpy as np
import pytest
from conftest import plan_for, trained
from test_models import small

from gaitbench.models.reservoir.weights import unpack
from gaitbench.training.fold import untrained


def fresh(model, *overrides):
    plan = plan_for(f"model={model}", "data.site=waist", *overrides)
    return untrained(plan, plan.folds[0].train[:1])


def test_the_papers_networks():
    gates = 4 * 100 * (6 + 100)
    assert fresh("lstm").model.cost() == {
        "trained_parameters": gates + 800 + 202,
        "total_parameters": gates + 1002,
        "macs_per_sample": 80 * gates + 200,
    }
    assert fresh("stacked_gru").model.cost()["trained_parameters"] == 300 * (106 + 2) + 300 * (200 + 2) + 202
    assert fresh("cnn_bigru").model.cost()["trained_parameters"] == 32 * 19 + 2 * 1800 * (19 * 32 + 600 + 2) + 2402
    assert fresh("tcn").model.cost()["macs_per_sample"] == 6 * 48 + 5 * 5 * 48 * 48 + 48 * 12
    causal = fresh("tcn_live", "model.net.channels=40", "model.net.layers=7", "target.events=[HS,TO]")
    assert causal.model.cost()["macs_per_sample"] == 6 * 40 + 7 * 5 * 40 * 40 + 40 * 4


@pytest.mark.parametrize(("name", "passes"), [("esn", 1), ("esn_bi", 2)])
def test_a_reservoir_pays_for_each_weight_that_it_drew_on_each_pass(name, passes):
    model = trained(*small(name))[0].model
    units, outputs = model.design.units, len(model.spec.outputs)
    drawn = np.count_nonzero(unpack(model.matrices, len(model.spec.inputs)).toarray())
    readout = (passes * units + 1) * outputs
    assert model.cost() == {
        "trained_parameters": readout,
        "total_parameters": readout + drawn,
        "macs_per_sample": passes * (drawn + 2 * units) + readout,
    }


def test_the_kernel_reservoir_pays_for_the_readouts_that_it_kept():
    model = trained(*small("esn_kernel"), "model.centres=[2,3]")[0].model
    plain = super(type(model), model).cost()
    assert model.cost() == {name: count + 81 * len(model.chosen()["centres"]) for name, count in plain.items()}


def test_the_look_ahead_adds_up_resampler_network_delay_and_decoder():
    hasty = "target.confirm_s=0.05"
    assert fresh("esn", hasty).look_ahead_s == pytest.approx(0.1 + 0.05 + 0.005)
    assert fresh("tcn", hasty, "training.delay_s=0.03").look_ahead_s == pytest.approx(0.62 + 0.03 + 0.05 + 0.01)
    assert fresh("tcn_live", hasty, "training.delay_s=0.03").look_ahead_s == pytest.approx(0.03 + 0.02 + 0.05 + 0.01)
