"""The phases of the gait cycle."""

import numpy as np

from gaitbench.strides import phase_of


def test_the_eight_phases():
    fractions = np.array([0, 0.079, 0.08, 0.35, 0.45, 0.55, 0.7, 0.8, 0.99])
    assert phase_of(fractions).tolist() == [0, 0, 1, 2, 3, 4, 5, 6, 7]
