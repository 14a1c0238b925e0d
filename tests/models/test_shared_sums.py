"""Reusing one fold's ridge sums in the next."""

import itertools

import numpy as np
import pytest

from gaitbench.models.reservoir.sums import TrainingPass
from gaitbench.models.shared_sums import SharedSums
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for

pytestmark = pytest.mark.slow


def test_shared_sums_give_the_plain_answer_with_one_pass_over_each_person(monkeypatch):
    plan = plan_for("split=kfold", "features.scaling=physical", "model.ridge=[0.1,1]")
    shared = SharedSums()
    subjects_run = []
    plain_sums = TrainingPass.sums

    def noted_sums(training_pass, job):
        subjects_run.append(job[0].subject)
        return plain_sums(training_pass, job)

    for fold in plan.folds:
        plain = fit_detector(plan, fold.train, fold.validation).detector
        with monkeypatch.context() as patch:
            patch.setattr(TrainingPass, "sums", noted_sums)
            reused = fit_detector(plan, fold.train, fold.validation, shared_sums=shared).detector
        np.testing.assert_allclose(reused.model.readout, plain.model.readout, atol=1e-7)
        assert reused.predict(fold.test[0]).equals(plain.predict(fold.test[0]))
    assert len(subjects_run) == 5
    assert len(set(subjects_run)) == 5


def test_a_fold_pays_for_the_sums_that_it_takes_from_another(monkeypatch):
    # By this clock, each person's sums take 1,000 s.
    clock_s = itertools.count(step=1000)
    monkeypatch.setattr("gaitbench.models.shared_sums.thread_working_s", lambda: next(clock_s))
    plan = plan_for("features.scaling=physical")
    (fold,) = plan.folds
    shared = SharedSums()
    fits = [fit_detector(plan, fold.train, fold.validation, shared_sums=shared) for _ in range(3)]
    n_people = len({recording.subject for recording in fold.train})
    assert [fitted.notes["fit_cpu_s"] // 1000 for fitted in fits] == [0, n_people, n_people]
