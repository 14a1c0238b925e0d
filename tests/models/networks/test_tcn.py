"""The TCN's quicker ways through one sequence, against the way that it is trained."""

import numpy as np
import pytest
import torch

from gaitbench.models.networks.tcn import TCN


@pytest.fixture(params=[False, True], ids=["both ways", "causal"])
def net(request, length):
    torch.manual_seed(length)
    return TCN(n_inputs=3, n_outputs=2, channels=4, layers=5, causal=request.param)


def with_ends_held(net, signals):
    """A batch of one sequence, padded for as far as the net reads."""
    ends = (2 * net.context, 0) if net.causal else (net.context, net.context)
    return torch.from_numpy(np.pad(signals, (ends, (0, 0)), mode="edge"))[None]


@pytest.mark.parametrize("length", [1, 5, 128, 300])
def test_a_tcn_that_repeats_its_constant_ends_gives_what_computing_them_does(net, length):
    signals = torch.randn(length, 3)
    torch.testing.assert_close(net.with_held_ends(signals), net(with_ends_held(net, signals))[0])


@pytest.mark.parametrize("length", [1, 300])
def test_a_tcn_predicts_what_it_gives_in_training(net, length):
    padded = with_ends_held(net, torch.randn(length, 3))
    in_training = net(padded)
    with torch.inference_mode():
        predicted = net(padded)
    torch.testing.assert_close(predicted, in_training)


@pytest.mark.parametrize("settings", [{"causal": True}, {}, {"fold": 4}], ids=str)
def test_channels_last_changes_no_output_and_no_gradient(settings):
    results = []
    for channels_last in (False, True):
        torch.manual_seed(0)
        net = TCN(n_inputs=3, n_outputs=2, channels=4, layers=3, channels_last=channels_last, **settings)
        outputs = net(torch.randn(2, 2 * net.context + 41, 3))
        outputs.square().sum().backward()
        results.append([outputs, *(weights.grad for weights in net.parameters())])
    torch.testing.assert_close(*results, atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("fold", [2, 4])
def test_a_folded_tcn_gives_every_sample_an_output_from_the_samples_about_it(fold):
    torch.manual_seed(0)
    net = TCN(n_inputs=1, n_outputs=1, channels=16, layers=2, fold=fold)
    signals = torch.randn(1, 2 * net.context + 101, 1, requires_grad=True)
    outputs = net(signals)
    assert outputs.shape == (1, 101, 1)
    outputs[0, 40, 0].backward()
    read = signals.grad.flatten().nonzero().flatten() - net.context
    assert (read.min(), read.max()) == (40 - net.context, 40 + net.context + fold - 1)
