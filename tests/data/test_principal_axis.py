"""Bach's features along the principal axis."""

import numpy as np

from gaitbench import Recording
from gaitbench.data.features import Features
from gaitbench.recording import ACC


def test_principal_features_are_acceleration_and_its_two_integrals():
    angle = 2 * np.pi * 4 * np.arange(2000) / 100
    shaken = Recording(signals=np.outer(10 * np.cos(angle), [-0.6, 0.8, 0]) + 3, rate_hz=100, channels=ACC)
    features = Features(channels=ACC, rate_hz=100, principal=True, scaling="none").fitted([])
    values = features(shaken)[0].values

    middle = slice(500, 1500)
    for column, expected in enumerate([np.cos(angle), np.sin(angle), -np.cos(angle)]):
        assert np.corrcoef(values[middle, column], expected[middle])[0, 1] > 0.99
