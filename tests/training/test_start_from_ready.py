"""Adapting a ready detector with `training.start_from`."""

import numpy as np
import pytest

from gaitbench import Detector
from gaitbench.datasets import synthetic
from tests.support.fits import SMALL
from tests.support.walks import ready

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")]
TWO_STEPS = ("budget.max_steps=2", "budget.epoch_steps=2", "model.batch_size=2")
FIT = ("fit", *SMALL, "model=tcn_live", "target.events=[HS,TO]", *TWO_STEPS)


def test_a_network_starts_from_a_ready_detector_but_never_tests_people_that_it_knows(cli):
    status, _, err = cli(*FIT, "training.start_from=foot-live", "model.learning_rate=1e-9", "split=all", "out=run")
    assert status == 0, err
    walk = synthetic.load(site="foot", people=1, duration_s=8)[2]
    adapted = Detector.load("run/detector.safetensors").outputs([walk])[0][0]
    np.testing.assert_allclose(adapted.values, ready("foot-live").outputs([walk])[0][0].values, atol=1e-3)

    _, _, err = cli(*FIT, "training.start_from=run/detector.safetensors")
    assert "already learned from sim" in err


@pytest.mark.parametrize(("start", "reason"), [("foot", "Use model=tcn_daily"), ("shank-live", "at the shank")])
def test_a_start_of_another_kind_is_refused(cli, start, reason):
    _, _, err = cli(*FIT, f"training.start_from={start}")
    assert reason in err
