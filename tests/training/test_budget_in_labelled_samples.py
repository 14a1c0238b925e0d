"""A budget that is given in labelled samples, so that networks of any batch and window learn from as much."""

import pytest

from gaitbench.training.fit_detector import fit_detector
from gaitbench.training.modules import Descent
from tests.support.fits import plan_for
from tests.support.small_models import small


@pytest.fixture
def labelled_by_step(monkeypatch):
    """A list that gets the number of labelled samples in each batch that is trained on."""
    counts = []
    training_step = Descent.training_step

    def counting_step(module, batch, *more):
        is_labelled = batch[2]
        counts.append(is_labelled.sum())
        return training_step(module, batch, *more)

    monkeypatch.setattr(Descent, "training_step", counting_step)
    return counts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "overrides"), [("mlp", ["model.batch_size=500"]), ("tcn", []), ("lstm_stateful", [])]
)
def test_networks_learn_from_as_many_labelled_samples_as_the_budget_says(model, overrides, labelled_by_step):
    without_budget = [override for override in small(model) if not override.startswith("budget")]
    plan = plan_for(*without_budget, "budget=matched", "budget.max_samples=40000", *overrides)
    # Short walks, so that much of a long window has no label.
    walks = [walk.cut(300, 600) for walk in plan.folds[0].train]
    notes = fit_detector(plan, walks, walks[:1]).notes
    assert sum(labelled_by_step) == pytest.approx(notes["labelled_samples"], rel=0.03)
    assert sum(labelled_by_step) == pytest.approx(40_000, rel=0.1)
    assert len(notes["validation_losses"]) == 10
