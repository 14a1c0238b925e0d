"""Networks that keep their state through a recording."""

import numpy as np
import pytest
import torch

from tests.support.fits import trained
from tests.support.small_models import small


@pytest.mark.slow
@pytest.mark.parametrize("model", ["bigru_seq", "lstm_stateful"])
def test_a_stateful_network_predicts_what_one_long_training_window_gives(model):
    detector, _ = trained(*small(model))
    network = detector.model
    inputs = np.random.default_rng(0).normal(size=(400, 6)).astype(np.float32)
    long_window = torch.from_numpy(network.receptive_field.padded(inputs))[None]
    np.testing.assert_allclose(network.predict([inputs])[0], network(long_window)[0].detach(), atol=1e-5)
