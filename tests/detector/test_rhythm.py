"""Which movement has the rhythm of walking."""

import numpy as np

from gaitbench import Recording
from gaitbench.detector.movement import find_movements, is_rhythmic

TIMES_S = np.arange(2000) / 100


def verdicts(acc_x, acc_y, acc_z):
    """Whether each block of the one movement is rhythmic."""
    recording = Recording(signals=np.column_stack([acc_x, acc_y, acc_z, np.zeros((2000, 3))]), rate_hz=100)
    (movement,) = find_movements(recording, [(0, 2000)], with_fidgets=False)
    return {is_rhythmic(recording, block) for block in movement.blocks}


def test_rolling_over_has_no_rhythm():
    roll = 0.7 * np.exp(-(((TIMES_S - 10) / 1.5) ** 2)) * np.sin(2 * (TIMES_S - 10))
    assert verdicts(9.8 * np.cos(roll), 9.8 * np.sin(roll), np.zeros(2000)) == {False}


def test_bouncing_has_one():
    bounce = 2 * np.sin(4 * np.pi * TIMES_S)
    assert verdicts(9.8 + bounce, np.zeros(2000), bounce) == {True}
