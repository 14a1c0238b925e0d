"""Scaling, mirroring and filtering a recording into a model's inputs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from gaitbench import Recording
from gaitbench.data.features import Features, running_mean
from gaitbench.recording import ACC, CHANNELS
from tests.support.simulated_feet import nine_people


@pytest.fixture
def both_feet():
    return nine_people()[2:4]


def inputs(features, recording):
    return features(recording)[0].values


def test_standard_scaling_gives_the_training_inputs_a_mean_of_0_and_a_deviation_of_1(both_feet):
    features = Features(channels=CHANNELS, rate_hz=100).fitted(both_feet)
    values = np.vstack([inputs(features, foot) for foot in both_feet])
    np.testing.assert_allclose(values.mean(axis=0), [0] * 6, atol=1e-4)
    np.testing.assert_allclose(values.std(axis=0), [1] * 6, atol=1e-4)


def test_a_mirror_image_on_the_right_gives_the_same_inputs_as_the_left(both_feet):
    features = Features(channels=CHANNELS, rate_hz=100).fitted(both_feet)
    left = both_feet[0]
    right = replace(left, signals=left.signals * [1, -1, 1, -1, 1, -1], side="right")
    np.testing.assert_array_equal(inputs(features, right), inputs(features, left))


def test_a_band_that_reaches_past_the_nyquist_frequency_still_filters():
    recording = nine_people()[0]
    features = Features(channels=CHANNELS, rate_hz=25, band_hz=(0.5, 20)).fitted([recording])
    assert np.isfinite(inputs(features, recording)).all()


def test_principal_features_are_acceleration_and_its_two_integrals():
    angle = 2 * np.pi * 4 * np.arange(2000) / 100
    shaken = Recording(signals=np.outer(10 * np.cos(angle), [-0.6, 0.8, 0]) + 3, rate_hz=100, channels=ACC)
    features = Features(channels=ACC, rate_hz=100, principal=True, scaling="none").fitted([])
    values = features(shaken)[0].values

    middle = slice(500, 1500)
    for column, expected in enumerate([np.cos(angle), np.sin(angle), -np.cos(angle)]):
        assert np.corrcoef(values[middle, column], expected[middle])[0, 1] > 0.99


@pytest.mark.parametrize(("n_samples", "width"), [(5000, 401), (30, 401), (1, 5), (10, 1)])
def test_the_running_mean_is_scipys_even_where_the_window_is_longer_than_the_signal(n_samples, width):
    signal = np.random.default_rng(0).normal(9.8, 2, n_samples)
    np.testing.assert_allclose(running_mean(signal, width), uniform_filter1d(signal, width), rtol=1e-12)
