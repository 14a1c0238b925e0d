"""A view reads the recording itself, and gives what numpy gives."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.features import Features
from tests.support.simulated_feet import nine_people

FEATURES = Features(channels=("gyr_ml", "acc_ml"), rate_hz=100, center=True, offset=(1, 2), scale=(3, 4))


@pytest.fixture
def right_foot():
    """It has a gap from sample 100 to 110, and was given its signals in Fortran order."""
    recording = nine_people()[0]
    signals = np.array(recording.signals, order="F")
    signals[100:110, 1] = np.nan
    return replace(recording, signals=signals, side="right")


@pytest.fixture
def expected_after_gap(right_foot):
    mirrored = right_foot.signals[110:, [4, 1]].astype(float) * [1, -1]
    return (mirrored - mirrored.mean(axis=0) - [1, 2]) / [3, 4]


def test_a_gap_parts_two_views(right_foot):
    before, after = FEATURES.views(right_foot)
    assert len(before.values) == 100
    assert after.start_s == 1.1


def test_a_view_holds_no_copy_of_the_signals(right_foot):
    _, after = FEATURES.views(right_foot)
    assert np.shares_memory(after.values.source, right_foot.signals)


def test_a_slice_is_mirrored_centred_and_scaled(right_foot, expected_after_gap):
    _, after = FEATURES.views(right_foot)
    np.testing.assert_allclose(after.values[5:], expected_after_gap[5:], atol=1e-6)


def test_the_first_sample_is_held_before_the_start(right_foot, expected_after_gap):
    _, after = FEATURES.views(right_foot)
    np.testing.assert_allclose(after.values.held(-2, 4), expected_after_gap[[0, 0, 0, 1]], atol=1e-6)
