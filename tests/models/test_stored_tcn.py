"""A stored TCN in numpy, against the torch model that it was trained as."""

import numpy as np
import pytest

from gaitbench.detector.ready import READY_SPEED
from gaitbench.models.base import in_torch
from gaitbench.models.networks.network import Network
from gaitbench.models.stored_tcn import StoredTCN
from tests.support.walks import ready, walk_of


@pytest.mark.parametrize("name", ["waist", "shank-live", READY_SPEED])
def test_numpy_gives_what_torch_does(name, monkeypatch):
    monkeypatch.setattr("gaitbench.models.stored_tcn.SAMPLES_AT_ONCE", 400)
    detector = ready(name)
    stored = detector.model
    network = in_torch(stored)
    assert isinstance(stored, StoredTCN)
    assert isinstance(network, Network)
    for attribute in ("needs_future", "look_ahead", "least_samples", "takes_statistics"):
        assert getattr(stored, attribute) == getattr(network, attribute)
    assert stored.receptive_field.behind == network.receptive_field.behind
    assert stored.to_safetensors() == network.to_safetensors()

    inputs = detector.features(walk_of("simulated", detector.site, seconds=20))[0].values
    sequences = [inputs[:1], inputs[:300], inputs]
    for in_numpy, expected in zip(stored.predict_timed(sequences, None), network.predict(sequences), strict=True):
        assert in_numpy.dtype == expected.dtype
        np.testing.assert_allclose(in_numpy, expected, atol=1e-5)
    if not stored.needs_future:
        np.testing.assert_allclose(stored.stream()(inputs), network.stream()(inputs), atol=1e-5)
