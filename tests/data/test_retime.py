"""A transformed recording's reference follows its signals."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.retime import at_rate, looped, mirrored, retimed
from tests.support.spiky_walk import spiky_walk


@pytest.fixture
def walk():
    """Four seconds, with left heel strikes at 0.3, 1.3, 2.3 and 3.3 s. Its force counts the samples."""
    return replace(spiky_walk(4), rest={"sitting": [1, 2]}, force={"left": np.arange(400.0)[:, None]})


def test_at_half_speed_everything_comes_twice_as_late(walk):
    slow = retimed(walk, 2 * walk.times_s, 100)
    assert slow.n_samples == 799
    assert slow.rest["sitting"].tolist() == [[2, 4]]
    assert slow.force["left"][101, 0] == 50.5
    np.testing.assert_allclose(slow.events["HS", "left"], [0.6, 2.6, 4.6, 6.6])


def test_a_loop_repeats_its_events(walk):
    np.testing.assert_allclose(looped(walk, 50, 150, 3).events["HS", "left"], [0.8, 1.8, 2.8])


def test_a_mirror_swaps_the_sides_of_force_and_events(walk):
    mirror_image = mirrored(walk)
    assert list(mirror_image.force) == ["right"]
    assert mirror_image.events["HS", "right"][0] == 0.3


def test_a_lower_rate_moves_no_event(walk):
    resampled = at_rate(walk, 25)
    assert resampled.n_samples == 100
    assert resampled.events["HS", "left"][0] == pytest.approx(0.3)
