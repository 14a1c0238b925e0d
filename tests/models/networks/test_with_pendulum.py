"""A network's speed, averaged with the pendulum rule's."""

import numpy as np
import pytest
import torch

from gaitbench.errors import InputError
from gaitbench.models.export import c_model_of
from gaitbench.models.networks.with_pendulum import WithPendulum
from gaitbench.models.predictor import Spec
from gaitbench.recording import CHANNELS
from tests.support.bobbing import RATE_HZ, bobbing

NETWORKS_SPEED_MPS = 1.0


@pytest.fixture
def model():
    """Its network gives the same speed whatever it reads."""
    spec = Spec(CHANNELS, ("speed_mps",), RATE_HZ)
    model = WithPendulum(spec, factor=1, horizon=0, net={"_target_": "tcn", "channels": 2, "layers": 1})
    torch.nn.init.zeros_(model.net.head.weight)
    torch.nn.init.constant_(model.net.head.bias, NETWORKS_SPEED_MPS)
    return model


def test_the_answer_is_midway_between_the_two(model):
    (speeds_mps,) = model.predict([bobbing(0.7, 0.5).signals])
    assert np.median(speeds_mps) == pytest.approx((1.4 + NETWORKS_SPEED_MPS) / 2, rel=0.02)


def test_where_the_rule_finds_no_step_the_network_stands_alone(model):
    (speeds_mps,) = model.predict([np.tile(np.float32([0, 0, 9.81, 0, 0, 0]), (800, 1))])
    assert speeds_mps == pytest.approx(NETWORKS_SPEED_MPS)


def test_in_slow_walking_the_network_stands_alone(model):
    torch.nn.init.constant_(model.net.head.bias, 0.5)
    (speeds_mps,) = model.predict([bobbing(0.7, 0.5).signals])
    assert speeds_mps == pytest.approx(0.5)


def test_no_export_leaves_the_rule_out(model):
    with pytest.raises(InputError, match="model=tcn_speed"):
        model.onnx_model()
    with pytest.raises(InputError):
        c_model_of(model)
