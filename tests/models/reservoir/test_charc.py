"""CHARC's measures on cases whose answer is known."""

import numpy as np
import pytest

from gaitbench.models.reservoir.charc import memory_capacity, rank


def test_the_rank_leaves_out_the_last_percent():
    assert rank(np.diag([60.0, 39.5, 0.5])) == 2


def test_a_delay_line_remembers_as_many_inputs_as_it_has_delays():
    signal = np.random.default_rng(0).uniform(-1, 1, 4000)
    delay_line = np.column_stack([np.roll(signal, delay) for delay in (0, 1, 2, 3, 3, 3)])
    assert memory_capacity(delay_line, signal) == pytest.approx(3, abs=0.02)
