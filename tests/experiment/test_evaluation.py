"""Scoring a detector's predictions."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.features import Stretch
from gaitbench.experiment.evaluation import Sideless, Tally
from gaitbench.training.fit_detector import untrained
from tests.support.fits import plan_for
from tests.support.heel_strikes import STRIKES_S, found_strikes, labelled_walk
from tests.support.small_models import small


def test_each_folds_own_bias_is_subtracted_even_beyond_the_tolerance():
    sideless = Sideless()
    last_is_later_s = np.where(STRIKES_S > 8, 0.04, 0)  # which would move a mean, but does not move the median
    for fold, lag_s in enumerate((0.15, -0.03)):
        sideless.learn_bias([labelled_walk()], [found_strikes(STRIKES_S + lag_s + last_is_later_s)])
        sideless.add(labelled_walk(name=str(fold)), found_strikes(STRIKES_S + lag_s), fold)
    content = sideless.content()
    assert content["bias_ms"] == pytest.approx([150, -30])
    assert content["raw"]["scores"]["HS"]["f1"] == pytest.approx(0.5, abs=1e-6)
    assert content["debiased"]["scores"]["HS"]["f1"] == pytest.approx(1, abs=1e-6)
    assert content["debiased"]["scores"]["HS"]["mae_ms"] == pytest.approx(0, abs=1e-6)


def test_the_delay_runs_from_the_true_event_to_its_report():
    plan = plan_for(*small("esn_live"))
    detector = untrained(plan, plan.folds[0].train)
    tally = Tally(["HS"])
    tally.add(detector, labelled_walk(), [], found_strikes(STRIKES_S + 0.02, wait_s=0.1), 0)
    assert tally.delay_ms() == pytest.approx({"median": 120, "p95": 120})


@pytest.mark.parametrize(("target", "error"), [("force", "nrmse"), ("percent", "mae")])
def test_signals_are_scored_where_they_are_trusted(target, error):
    plan = plan_for(*small("esn_live"), f"target={target}")
    detector = untrained(plan, plan.folds[0].train)
    recording = replace(plan.folds[0].test[0], mask=np.arange(1200) < 600)
    output = np.nan_to_num(detector.target.encode(recording, recording.times_s))
    output[600:] = 3
    tally = Tally(["HS"])
    tally.add(detector, recording, [Stretch(output, 0.0, 100.0)], found_strikes(STRIKES_S), 0)
    assert tally.scores()[target][error] == pytest.approx(0, abs=1e-4)
