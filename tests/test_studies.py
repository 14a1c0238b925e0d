"""What the papers' studies need of splits, loaders and scores."""

import numpy as np
import pytest

from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.build_result import assemble
from gaitbench.experiment.config import resolve
from gaitbench.experiment.cross_validation import run_folds
from gaitbench.experiment.evaluation import Sideless
from gaitbench.scoring.signals import output_nrmse
from tests.support.fits import plan_for
from tests.support.paths import needs


def test_within_can_train_on_one_group_and_test_on_all():
    (whole,), (fold,) = plan_for("split=within").folds, plan_for("split=within", "split.train=asymmetric").folds
    assert {r.group for r in fold.train + fold.validation} == {"asymmetric"}
    assert [(r.name, r.mask.sum()) for r in fold.test] == [(r.name, r.mask.sum()) for r in whole.test]


def test_the_outputs_nrmse_is_one_for_the_best_constant():
    wanted = np.array([0, 0, 1, 0.0])
    assert output_nrmse(wanted, np.full(4, 0.25)) == pytest.approx(1)
    assert output_nrmse(wanted, wanted / 2) == pytest.approx(0.25 / np.sqrt(3 / 16))
    assert np.isnan(output_nrmse(np.zeros(4), wanted))


def test_a_result_gives_the_nrmse_of_its_test_recordings(tmp_path):
    plan = plan_for("model=ridge_live", "model.reach_s=0.2", "data.condition=fast", "paper_modes=true")
    outcome = run_folds(plan, tmp_path, lambda text, done: None)
    detector, errors = outcome.shown.detector, []
    for walk in plan.folds[0].test:
        ((output,),) = detector.outputs([walk])
        wanted, got = (own[walk.mask, 0] for own in (detector.target.encode(walk, walk.times_s), output.values))
        errors.append(np.sqrt(np.mean((got - wanted) ** 2)) / wanted.std())
    stated = assemble(plan, outcome, [])["paper_modes"]["HS"]["chiasson_poirier_nrmse"]
    assert stated == pytest.approx(np.mean(errors), rel=1e-5)


@pytest.mark.parametrize(("model", "parts"), [("tkeo", ("train", "validation")), ("ridge_live", ("validation",))])
def test_a_rules_bias_is_learned_on_all_who_are_not_tested(model, parts, tmp_path, monkeypatch):
    people, learn = set(), Sideless.learn_bias
    monkeypatch.setattr(Sideless, "learn_bias", lambda *own: people.update(r.subject for r in own[1]) or learn(*own))
    plan = plan_for(f"model={model}", "data.site=waist", "data.condition=fast")
    run_folds(plan, tmp_path, lambda text, done: None)
    assert people == {subject for part in parts for subject in plan.folds[0].subjects()[part]}


@needs("bliss")
def test_bliss_at_a_lower_rate_holds_no_future(monkeypatch):
    from gaitbench.datasets import bliss

    read = bliss._legs
    monkeypatch.setattr(bliss, "_legs", lambda path, group: read(path, group) if "AB950" in path.name else [])
    data = resolve(["data=bliss"])["data"]
    fast, slow = load_dataset(data)[0], load_dataset(data | {"rate_hz": 100})[0]
    np.testing.assert_allclose(slow.signals[7], fast.signals[31:36].mean(axis=0), rtol=1e-5)
    assert (slow.rate_hz, slow.events["HS", "left"].tolist()) == (100, fast.events["HS", "left"].tolist())
