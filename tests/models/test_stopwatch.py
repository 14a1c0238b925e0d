"""The clocks that time a fit."""

import time

import numba
import numpy as np
import pytest

from gaitbench.models.stopwatch import thread_working_s, working_s


@pytest.mark.slow
def test_the_clocks_of_a_fit_stand_still_while_numba_compiles():
    _, process_began_s = working_s()
    thread_began_s = thread_working_s()
    plain_began_s = time.process_time()
    smallest = numba.njit(lambda values: np.sort(values)[0])
    assert smallest(np.ones(3)) == 1
    compiling_s = time.process_time() - plain_began_s
    _, process_ended_s = working_s()
    assert process_ended_s - process_began_s < 0.5 * compiling_s
    assert thread_working_s() - thread_began_s < 0.5 * compiling_s
