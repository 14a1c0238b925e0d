"""A network's multiply-adds are right or blank."""

import pytest
import torch
from scipy.signal import lfilter
from torch import nn

from gaitbench.errors import InputError
from gaitbench.models.networks.network import Network
from gaitbench.models.predictor import Spec
from gaitbench.settings import import_path

SPEC = Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100)
WINDOW = 16
HEAD = WINDOW * 2  # the multiply-adds of the last layer
FRONTS = {
    "nothing": lambda windows: windows,
    "norm": lambda windows: nn.functional.layer_norm(windows, (2,)).relu(),
    "fft": lambda windows: torch.fft.irfft(torch.fft.rfft(windows, dim=1), dim=1),
    "by hand": lambda windows: (windows[:, :, None] * torch.ones(WINDOW, 1)).sum(dim=1),
    "scipy": lambda windows: torch.from_numpy(lfilter([1, 1], [1], windows.numpy(), axis=1)).float(),
}


class Fronted(nn.Module):
    def __init__(self, front, stated=None):
        super().__init__()
        self.front = FRONTS[front]
        self.macs_per_sample = stated
        self.head = nn.Linear(WINDOW * 2, 1)

    def forward(self, windows):
        return self.head(self.front(windows).flatten(1))


class Attending(nn.Module):
    def __init__(self, context=None):
        super().__init__()
        self.context = context
        self.layer = nn.TransformerEncoderLayer(2, nhead=2, dim_feedforward=8, batch_first=True)

    def forward(self, signals):
        return self.layer(signals)[:, :, :1] if self.context == 0 else self.layer(signals)[:, -1, :1]


class Strided(nn.Module):
    context = 0

    def __init__(self):
        super().__init__()
        self.convolution = nn.Conv1d(2, 4, 4, stride=4)

    def forward(self, signals):
        return self.convolution(signals.transpose(1, 2)).transpose(1, 2).reshape(1, -1, 1)


def macs(net, **settings):
    network = Network(SPEC, net={"_target_": import_path(net), **settings}, window=WINDOW, horizon=0)
    return network.cost()["macs_per_sample"]


@pytest.mark.parametrize(
    ("front", "expected"), [("nothing", HEAD), ("norm", HEAD), ("fft", None), ("by hand", None), ("scipy", None)]
)
def test_work_that_cannot_be_counted_leaves_the_cost_blank(front, expected):
    assert macs(Fronted, front=front) == expected


def test_a_net_may_state_its_cost_but_not_under_what_is_counted():
    assert macs(Fronted, front="fft", stated=500) == 500
    with pytest.raises(InputError, match=f"states 5 multiply-adds a sample, but .* take {HEAD}"):
        macs(Fronted, front="fft", stated=5)


def test_attention_is_counted_within_a_window_and_has_no_fixed_cost_over_a_sequence():
    projections = WINDOW * 4 * 2 * 2
    scores_and_their_sum = 2 * WINDOW * WINDOW * 2
    feed_forward = WINDOW * 2 * 2 * 8
    assert macs(Attending) == projections + scores_and_their_sum + feed_forward
    assert macs(Attending, context=0) is None


def test_a_layer_that_runs_at_every_fourth_sample_costs_a_quarter():
    assert macs(Strided) == 2 * 4 * 4 / 4
