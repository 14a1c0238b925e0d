"""Aligning a reference's clock with a sensor's."""

import pytest

from gaitbench.reference.clock import clock_offset_s
from tests.support.decoding import waist_walk


def test_cross_correlation_recovers_a_clock_offset():
    walk = waist_walk()
    force = walk.force["left"][:, 2] + walk.force["right"][:, 2]
    assert clock_offset_s(force[137:] * 9.8, force, 100, near_s=1.3, within_s=0.2) == pytest.approx(1.37)
