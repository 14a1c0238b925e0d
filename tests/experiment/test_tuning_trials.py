"""Trying a few values of one setting inside each fold."""

from dataclasses import dataclass, replace

import pytest

from gaitbench.errors import InputError
from gaitbench.experiment import cross_validation
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import SMALL, plan_for

TUNED = ("model=ridge_live", "data.condition=fast", "tuning.key=model.reach_s", "tuning.values=[0,0.3,0.01]")


@dataclass
class Fit:
    reach_s: float
    seed: int
    people: set


@pytest.fixture
def fits(monkeypatch):
    """A list that gets a `Fit` for each detector that is fitted."""
    seen = []

    def noting_fit(plan, train, validation, **options):
        people = {recording.subject for recording in train + validation}
        seen.append(Fit(plan.config["model"]["reach_s"], plan.config["seed"], people))
        return fit_detector(plan, train, validation, **options)

    monkeypatch.setattr(cross_validation, "fit_detector", noting_fit)
    return seen


@pytest.mark.slow
def test_tuning_keeps_the_best_trial_and_needs_no_test_person(fits, tmp_path):
    plan = plan_for(*TUNED)
    (fold,) = plan.folds
    plan_without_test = replace(plan, folds=[replace(fold, test=None)])

    fitted = cross_validation.fit_fold(plan_without_test, 0, tmp_path, None, print)

    first, second, third = (trial["score"] for trial in fitted.notes["trials"])
    assert second > max(first, third)
    assert fitted.notes["tuned"] == {"model.reach_s": 0.3}
    assert fitted.detector.model.behind == 30
    assert [fit.reach_s for fit in fits] == [0, 0.3, 0.01]
    assert [fit.seed for fit in fits] == [0, 0, 0]
    test_people = {recording.subject for recording in fold.test}
    for fit in fits:
        assert fit.people.isdisjoint(test_people)


@pytest.mark.slow
def test_a_suites_seeds_share_their_trials_but_its_folds_do_not(fits, cli, tmp_path):
    (tmp_path / "s.yaml").write_text("parts: [&a {seed: [1, 0]}]\ngrids: [{<<: *a, split: kfold, split.k: 2}]")
    status, _, _ = cli("benchmark", "suite=s.yaml", "out=runs", *SMALL, *TUNED)
    assert status == 0
    # Seed 1 comes first, and runs each fold's three trials with seed 0. Seed 0 then only fits the chosen value.
    fold_of_seed_1 = [(0, 0), (0.3, 0), (0.01, 0), (0.3, 1)]
    fold_of_seed_0 = [(0.3, 0)]
    assert [(fit.reach_s, fit.seed) for fit in fits] == 2 * fold_of_seed_1 + 2 * fold_of_seed_0


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["tuning.key=model.units"], "go together"),
        (["tuning.key=model.unit", "tuning.values=[1]"], "not one of the model"),
        (["tuning.key=split.test", "tuning.values=[0.5]"], "not one of the model"),
        (["tuning.key=model", "tuning.values=[1]"], "not one of the model"),
        (["matched.contrast=[esn]"], "matched.contrast"),
    ],
)
def test_bad_tuning_is_refused_before_any_fit(overrides, message):
    with pytest.raises(InputError, match=message):
        plan_for(*overrides)
