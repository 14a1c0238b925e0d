"""The curves that are logged during training: they cost the fit nothing, and their score on excerpts is sound."""

import time
from dataclasses import replace

import numpy as np
import pytest
import torch

from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.curves import Excerpts
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, same_weights, trained

pytestmark = pytest.mark.slow

NETWORK = ("model=mlp", "model.net.hidden=12", "model.window=20", "model.batch_size=16", "budget=quick")


@pytest.mark.parametrize("precision", ["32", "64", "bf16-true"])
def test_logging_changes_no_weight_and_is_not_charged_to_the_fit(precision, monkeypatch):
    plan = plan_for(*NETWORK, "budget.max_steps=40", f"trainer.precision={precision}")
    train = plan.folds[0].train[:1]
    validation = plan.folds[0].validation[:1]
    logged = []
    # On this clock, each call of the logger takes 1000 s, and nothing else takes any time.
    monkeypatch.setattr(time, "process_time", lambda: 1000.0 * len(logged))

    without_log = fit_detector(plan, train, validation, log=None)
    with_log = fit_detector(plan, train, validation, log=lambda values, step: logged.append(values))

    assert same_weights(with_log.detector.model.state_dict(), without_log.detector.model.state_dict())
    assert with_log.notes["fit_cpu_s"] == 0
    excerpt_scores = [values for values in logged if "validation/excerpt_f1_area" in values]
    assert len(excerpt_scores) == 2
    assert {weights.dtype for weights in with_log.detector.model.parameters()} == {torch.float32}


def f1_area_of_whole(detector, walk):
    detected = by_event_and_side(detector.predict(walk))
    table = match_table(reference=walk.events, detected=detected, events=["HS", "TO"], trusted=walk.trusted)
    return np.mean([event_scores(table, [event])[event]["f1_area"] for event in ("HS", "TO")])


def test_the_excerpts_score_is_near_that_of_the_whole_recording():
    detector, fold = trained()
    walk = fold.validation[0]
    assert Excerpts(detector, [walk]).f1_area() == pytest.approx(f1_area_of_whole(detector, walk), abs=0.05)


def test_the_excerpts_score_sees_a_wrong_reference():
    detector, fold = trained()
    walk = fold.validation[0]
    labelled_late = replace(walk, events={key: times_s[:-1] + 0.25 for key, times_s in walk.events.items()})
    assert f1_area_of_whole(detector, walk) > 0.3
    assert Excerpts(detector, [labelled_late]).f1_area() < 0.3
