"""What a model says of itself is checked."""

import numpy as np
import pytest
import torch
from torch import nn

import gaitbench
from gaitbench.errors import InputError
from gaitbench.experiment import cross_validation
from gaitbench.models.networks.network import Network
from gaitbench.models.predictor import Spec
from gaitbench.training.claims import measured_look_ahead
from tests.support.own_models import BRIEF, TINY, Shifted

SPEC = Spec(inputs=("acc_ap", "acc_v"), outputs=("HS_own",), rate_hz=100)


class Peeking(nn.Module):
    """It says that it is causal, but pads both ends, and so reads 40 samples ahead."""

    context = 20
    causal = True

    def __init__(self, n_inputs, n_outputs, admits: bool = False):
        super().__init__()
        self.convolution = nn.Conv1d(n_inputs, n_outputs, 81, padding="same")
        self.needs_future = "its padding" if admits else None

    def forward(self, signals):
        return self.convolution(signals.transpose(1, 2)).transpose(1, 2)[:, 40:]


class ByFourier(Peeking):
    """A causal convolution, whose rounding does depend on later samples."""

    def forward(self, signals):
        n = 2 * signals.shape[1]
        spectrum = torch.fft.rfft(signals, n, dim=1) * torch.fft.rfft(self.convolution.weight[0, :, :41].T, n, dim=0)
        return torch.fft.irfft(spectrum, n, dim=1)[:, 40 : signals.shape[1]].sum(dim=2, keepdim=True)


class InPairs(Peeking):
    """Each pair of samples gets its mean, so every second output reads one sample ahead."""

    def forward(self, signals):
        means = nn.functional.avg_pool1d(signals[:, 40:, :1].transpose(1, 2), 2, ceil_mode=True)
        return means.repeat_interleave(2, dim=2).transpose(1, 2)[:, : signals.shape[1] - 40]


class AcrossTheBatch(nn.Module):
    """A window net that forgot batch_first, and so runs both ways along the neighbouring windows."""

    def __init__(self, n_inputs):
        super().__init__()
        self.rnn = nn.GRU(n_inputs, 1, bidirectional=True)

    def forward(self, windows):
        return self.rnn(windows)[0][:, -1].sum(dim=1)


def measured(model):
    return measured_look_ahead(model, np.random.default_rng(1).normal(size=(300, 2)).astype(np.float32))


def around(net):
    return Network(SPEC, net={"_target_": f"{__name__}.{net.__name__}"}, horizon=0, window=8)


@pytest.mark.parametrize(("net", "expected"), [(Peeking, 40), (ByFourier, 0), (InPairs, 1)])
def test_a_networks_look_ahead_is_measured_to_the_sample(net, expected):
    assert measured(around(net)) == expected


def test_a_window_net_that_mixes_its_batch_reads_ahead():
    assert measured(around(AcrossTheBatch)) > 1


def test_a_model_that_never_repeats_itself_is_told_so():
    class Noisy(gaitbench.Model):
        def predict(self, sequences):
            return [np.random.default_rng().random((len(inputs), 1)) for inputs in sequences]

    with pytest.raises(InputError, match="run again on the same inputs"):
        measured(Noisy(SPEC))


@pytest.mark.slow
def test_a_network_that_is_not_causal_is_refused_before_it_trains(tmp_path, monkeypatch):
    monkeypatch.setattr(cross_validation, "fit_detector", None)
    with pytest.raises(InputError, match=r"Peeking claims to read 0 ms ahead, but .* 400 ms later"):
        gaitbench.fit(*TINY, *BRIEF, "model.horizon=0", model=Peeking, out=tmp_path / "run")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_network_that_admits_it_is_offline(tmp_path):
    settings = ("model.horizon=0", "model.net.admits=true", "budget.max_steps=2", "budget.epoch_steps=2")
    cost = gaitbench.fit(*TINY, *BRIEF, *settings, model=Peeking, out=tmp_path)["cost"]
    assert (cost["live"], cost["offline_because"]) == (False, "its padding")


@pytest.mark.slow
def test_a_closed_form_model_is_held_to_its_look_ahead(tmp_path):
    with pytest.raises(InputError, match=r"claims to read 70 ms ahead, but .* 80 ms later"):
        gaitbench.fit(*TINY, "model.ahead=8", "model.claimed=7", model=Shifted, out=tmp_path / "run")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_model_whose_weights_would_be_lost_is_refused(tmp_path):
    class Forgetful(Shifted):
        def fit(self, sequences):
            self.solved = self.solve(sequences.train)

        def predict(self, sequences):
            return [self.states(inputs) @ getattr(self, "solved", self.weights.numpy()) for inputs in sequences]

    with pytest.raises(InputError, match=r"does not come back from its detector file.*register_buffer"):
        gaitbench.fit(*TINY, model=Forgetful, out=tmp_path / "run")
    assert list(tmp_path.iterdir()) == []
