"""How a fit ends."""

import signal

import pytest

from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for
from tests.support.several_processes import FOUR_STEP_NETWORK


def test_a_job_that_is_told_to_stop_does_not_exit_as_finished():
    plan = plan_for(*FOUR_STEP_NETWORK)
    walks = plan.folds[0].train[:1]
    with pytest.raises(SystemExit) as stop:
        fit_detector(plan, walks, walks, progress=lambda text, done, total: signal.raise_signal(signal.SIGTERM))
    assert stop.value.code == 143
