"""What a result says that a model costs, against counts made another way."""

import itertools
import time

import numba
import numpy as np
import pytest

from gaitbench.models.reservoir.weights import unpack
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.stopwatch import thread_working_s, working_s
from gaitbench.training.fit_detector import fit_detector, untrained
from tests.support.fits import plan_for, trained
from tests.support.small_models import small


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


def test_the_stateful_networks_and_the_plain_ridge():
    two = "target.events=[HS,TO]"
    assert fresh("lstm_stateful", two).model.cost()["macs_per_sample"] == 4 * 96 * (6 + 96) + 96 * 4
    assert fresh("bigru_seq", two).model.cost()["macs_per_sample"] == 2 * (3 * 64 * (24 + 64) + 64 * 16) // 4
    assert fresh("ridge", two).model.cost()["macs_per_sample"] == (161 * 6 + 1) * 4


def test_the_clocks_of_a_fit_stand_still_while_numba_compiles():
    began_s, own_s, plain_s = working_s(), thread_working_s(), time.process_time()
    assert numba.njit(lambda values: np.sort(values)[0])(np.ones(3)) == 1
    compiling_s = time.process_time() - plain_s
    assert working_s()[1] - began_s[1] < 0.5 * compiling_s
    assert thread_working_s() - own_s < 0.5 * compiling_s


def test_a_fold_pays_for_the_sums_that_it_takes_from_another(monkeypatch):
    ticks = itertools.count(step=1000)
    monkeypatch.setattr("gaitbench.models.shared_sums.thread_working_s", lambda: next(ticks))
    plan, shared = plan_for("features.scaling=physical"), SharedSums()
    (fold,) = plan.folds
    fits = [fit_detector(plan, fold.train, fold.validation, shared_sums=shared) for _ in range(3)]
    people = len({r.subject for r in fold.train})
    assert [fitted.notes["fit_cpu_s"] // 1000 for fitted in fits] == [0, people, people]
