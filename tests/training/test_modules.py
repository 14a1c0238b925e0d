"""The loss that a network descends on."""

import pytest
import torch

from gaitbench.training.modules import Descent
from tests.support.fits import trained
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
