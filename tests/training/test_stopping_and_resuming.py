"""A network's training stops when it no longer improves, and resumes after an interruption."""

import numpy as np
import pytest

from gaitbench.training.curves import FoldLogger
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, same_weights, trained
from tests.support.small_models import small
from tests.support.wandb_logs import RunInMemory

pytestmark = pytest.mark.slow


def test_interrupted_training_resumes_to_the_same_weights(tmp_path):
    plan = plan_for(*small("gru"))
    fold = plan.folds[0]
    checkpoint = tmp_path / "c.ckpt"
    reported_steps = []

    def crash_halfway(text, done, total):
        if done > total / 2:
            raise RuntimeError("power cut")

    def note_step(text, done, total):
        reported_steps.append(text.split(",")[0])

    with pytest.raises(RuntimeError, match="power cut"):
        fit_detector(plan, fold.train, fold.validation, checkpoint=checkpoint, progress=crash_halfway)
    resumed = fit_detector(plan, fold.train, fold.validation, checkpoint=checkpoint, progress=note_step)

    assert reported_steps == ["step 40", "step 60"]
    assert resumed.notes["resumed"] is True
    unbroken, _ = trained(*small("gru"))
    assert same_weights(resumed.detector.model.state_dict(), unbroken.model.state_dict())


def test_patience_stops_training_and_restores_the_best_weights():
    patience = 2

    def fit(*overrides):
        budget = ("budget.max_steps=null", "budget.epoch_steps=5", f"budget.patience={patience}")
        plan = plan_for(*small("mlp"), *budget, *overrides)
        return fit_detector(plan, plan.folds[0].train, plan.folds[0].validation)

    stopped_early = fit()
    losses = stopped_early.notes["validation_losses"]
    epochs_to_best = len(losses) - patience
    assert stopped_early.notes["stopped_by_cap"] is False
    assert np.argmin(losses) == epochs_to_best - 1

    capped_at_best = fit(f"trainer.max_epochs={epochs_to_best}")
    assert capped_at_best.notes["stopped_by_cap"]
    assert same_weights(capped_at_best.detector.model.state_dict(), stopped_early.detector.model.state_dict())


def test_the_converged_budget_slows_down_and_then_stops_where_the_loss_is_flat():
    flat = ("budget=converged", "budget.epoch_steps=5", "budget.least_progress=0.05")
    plan = plan_for(*(override for override in small("mlp") if override != "budget=quick"), *flat)
    run = RunInMemory()
    notes = fit_detector(plan, plan.folds[0].train, plan.folds[0].validation, logger=FoldLogger(run, 0)).notes
    rates = run.values("learning_rate/fold0")
    losses = notes["validation_losses"]
    patience = plan.budget.patience
    assert notes["stopped_by_cap"] is False
    assert min(losses[-patience:]) > 0.95 * losses[-patience - 1]
    assert losses[-patience - 1] < 0.5 * losses[0]
    assert rates[0] == pytest.approx(0.01)
    assert rates[-1] < 0.001
