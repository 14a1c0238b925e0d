"""Running a reservoir over one recording."""

import numpy as np
from scipy.sparse import csr_array

from gaitbench.models.reservoir.update import Runner, dense_blocks
from gaitbench.models.reservoir.weights import pack


def test_with_a_gain_of_one_a_unit_adds_the_whole_tanh_to_what_it_keeps():
    one_unit_fed_by_its_input = csr_array([[0.0, 1.0, 0.0]])
    matrices = pack(one_unit_fed_by_its_input, keep=np.array([0.5]), gain=np.array([1.0]))
    inputs = np.linspace(-12, 12, 2001)[:, None]
    states = Runner(matrices, dense_blocks(matrices, 1), np.eye(1), settle=0).outputs(inputs, np.zeros(1))
    np.testing.assert_allclose(states[1:] - 0.5 * states[:-1], np.tanh(inputs[1:]), atol=1e-6)
