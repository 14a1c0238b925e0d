"""The curves that are logged during training: they cost the fit nothing, and their score on excerpts is sound."""

import time
from dataclasses import replace

import numpy as np
import pytest
import torch

from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.curves import Excerpts, FoldLogger
from gaitbench.training.fit_detector import fit_detector
from gaitbench.training.modules import Descent
from tests.support.fits import plan_for, same_weights, trained
from tests.support.wandb_logs import RunInMemory

pytestmark = pytest.mark.slow

NETWORK = ("model=mlp", "model.net.hidden=12", "model.window=20", "model.batch_size=16", "budget=quick")


@pytest.mark.parametrize("precision", ["32", "64", "bf16-true"])
def test_logging_changes_no_weight_and_is_not_charged_to_the_fit(precision, monkeypatch):
    plan = plan_for(*NETWORK, "budget.max_steps=40", f"trainer.precision={precision}")
    train = plan.folds[0].train[:1]
    validation = plan.folds[0].validation[:1]
    run = RunInMemory()
    # On this clock, each call of the logger takes 1000 s, and nothing else takes any time.
    monkeypatch.setattr(time, "process_time", lambda: 1000.0 * len(run.rows))

    without_log = fit_detector(plan, train, validation)
    with_log = fit_detector(plan, train, validation, logger=FoldLogger(run, 0))

    assert same_weights(with_log.detector.model.state_dict(), without_log.detector.model.state_dict())
    assert with_log.notes["fit_cpu_s"] == 0
    assert len(run.values("validation/excerpt_f1_area/fold0")) == 2
    assert {weights.dtype for weights in with_log.detector.model.parameters()} == {torch.float32}


@pytest.mark.parametrize("batches_a_step", [1, 2])
def test_a_point_of_the_training_curve_is_the_mean_loss_of_ten_steps(batches_a_step, monkeypatch):
    losses = []
    training_step = Descent.training_step

    def noting_step(module, batch, index):
        losses.append(training_step(module, batch, index))
        return losses[-1]

    monkeypatch.setattr(Descent, "training_step", noting_step)
    plan = plan_for(*NETWORK, "budget.max_steps=20", f"trainer.accumulate_grad_batches={batches_a_step}")
    walks = plan.folds[0].train[:1]
    run = RunInMemory()
    fit_detector(plan, walks, walks, logger=FoldLogger(run, 3))
    assert run.values("train_loss/fold3") == pytest.approx(torch.stack(losses).reshape(2, -1).mean(dim=1).tolist())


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
