"""Random rotations of a model's scaled inputs."""

import numpy as np
import pytest

from gaitbench.data.augmentation.rotation import random_rotation, rotated_copies
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.data.gather import Views
from gaitbench.recording import CHANNELS
from tests.support.simulated_feet import nine_people


@pytest.fixture
def features():
    return Features(channels=CHANNELS, rate_hz=100).fitted(nine_people()[:2])


def acc_dot_gyr(signals):
    """This stays the same only if both sensors are turned alike."""
    return (signals[:, :3] * signals[:, 3:]).sum(axis=1)


def test_rotation_turns_both_sensors_alike(features):
    scaled = features(nine_people()[0])[0].values
    (turned,) = random_rotation(features, 20)(scaled[None].copy(), np.random.default_rng(0))
    before = scaled * features.scale + features.offset
    after = turned * features.scale + features.offset
    assert np.abs(after - before).max() > 1
    np.testing.assert_allclose(acc_dot_gyr(after), acc_dot_gyr(before), atol=1e-3)


def test_a_rotated_copy_is_turned_when_read_and_leaves_its_original_alone(features):
    recording = nine_people()[0]
    view = features.views(recording)[0].values
    augment = random_rotation(features, 20)
    original = Example(view, np.zeros((len(view), 1), np.float32), np.ones(len(view), bool))
    (copy,) = rotated_copies([original], augment, seed=3)
    assert copy.inputs.source is view.source

    both = Views([original.inputs, copy.inputs])
    plain, turned = both.windows(which=np.arange(2), first=np.zeros(2, int), length=len(view))
    np.testing.assert_array_equal(plain, features(recording)[0].values)
    rng_of_unnamed_subject = np.random.default_rng([3, 0])
    np.testing.assert_array_equal(turned, augment(plain[None].copy(), rng_of_unnamed_subject)[0])
