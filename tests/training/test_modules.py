"""The loss that a network descends on."""

import pytest
import torch

from gaitbench.models.networks.network import Network
from gaitbench.models.predictor import Spec
from gaitbench.training.fit_detector import training_data, untrained
from gaitbench.training.modules import Descent
from tests.support.fits import plan_for, trained
from tests.support.small_models import small


@pytest.mark.slow
@pytest.mark.parametrize("model", ["tcn", "tcn_live"])
def test_a_sequence_networks_loss_leaves_out_the_steps_that_are_not_known(model):
    detector, _ = trained(*small(model))
    network = detector.model
    span = network.receptive_field.span
    inputs = torch.randn(2, network.receptive_field.length, 6)
    targets = torch.zeros(2, span, 2)
    known = torch.zeros(2, span, 1)
    known[:, :100] = 1
    unknown = 1 - known

    def loss(targets):
        return Descent(network).loss((inputs, targets, known)).item()

    assert loss(targets + unknown) == loss(targets)
    assert loss(targets + known) != loss(targets)


def test_a_relative_loss_weighs_an_error_more_where_the_target_is_small():
    spec = Spec(inputs=("acc_v",), outputs=("speed_mps",), rate_hz=50)
    network = Network(spec, net={"_target_": "mlp", "hidden": 2}, window=4, relative_above=0.2)
    network.raw = lambda inputs: inputs

    def loss(speed_mps):
        targets = torch.full((1, 1, 1), speed_mps)
        return Descent(network).loss((targets + 0.1, targets, torch.ones(1, 1, 1))).item()

    assert [loss(0.2), loss(1.4)] == pytest.approx([0.01 / 0.4, 0.01 / 1.6], rel=1e-4)


def test_toe_offs_can_be_learned_later_than_they_are_labelled():
    def peaks(*overrides):
        plan = plan_for(*small("tcn_small"), "split=all", *overrides)
        fold = plan.folds[0]
        targets = (
            training_data(plan, untrained(plan, fold.train), fold.train, fold.validation).examples.train[0].targets
        )
        return 100 + targets[100:190].argmax(axis=0)

    assert (peaks("training.toe_off_shift_s=0.03") - peaks()).tolist() == [0, 3]
