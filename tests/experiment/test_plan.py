"""A plan keeps the test data away from everything that is learned."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.experiment import plan as plan_module
from gaitbench.experiment.config import resolve
from gaitbench.experiment.cross_validation import run_folds
from gaitbench.experiment.plan import make_plan
from gaitbench.progress import no_progress
from tests.support.fits import SMALL, same_weights
from tests.support.small_models import small


def spoiled(recording, first_sample, rng):
    """From `first_sample` on, signals and force are 1000 times as large, and events fall at random times."""
    factor = np.ones((recording.n_samples, 1), dtype=int)
    factor[first_sample:] = 1000
    start_s = first_sample / recording.rate_hz
    events = {}
    for key, times_s in recording.events.items():
        random_times_s = rng.uniform(start_s, recording.duration_s, len(times_s))
        events[key] = np.where(times_s >= start_s, random_times_s, times_s)
    force = {side: values * factor for side, values in recording.force.items()}
    return replace(recording, signals=recording.signals * factor, events=events, force=force)


def with_test_data_spoiled(plan):
    """Return the plan's recordings, with all that its first fold tests on spoiled."""
    rng = np.random.default_rng(0)
    tested = {recording.name: recording for recording in plan.folds[0].test}
    is_cut_in_time = plan.config["split"]["name"] == "within"
    recordings = []
    for recording in plan.recordings:
        if recording.name in tested:
            first_tested_sample = tested[recording.name].mask.argmax() if is_cut_in_time else 0
            recordings.append(spoiled(recording, first_tested_sample, rng))
        else:
            recordings.append(recording)
    return recordings


@pytest.mark.slow
@pytest.mark.parametrize("model", ["esn", "esn_bi", "esn_kernel", "esn_force", "mlp"])
@pytest.mark.parametrize("split", ["holdout", "within"])
def test_nothing_of_the_test_data_reaches_the_detector(model, split, monkeypatch, tmp_path):
    overrides = [*SMALL, *small(model), f"split={split}", "data.people=4"]
    if model == "esn_bi":
        overrides.append("model.refit=true")
    clean_plan = make_plan(resolve(overrides))
    monkeypatch.setattr(plan_module, "load_dataset", lambda config: with_test_data_spoiled(clean_plan))
    spoiled_plan = make_plan(resolve(overrides))

    clean_run = run_folds(clean_plan, tmp_path / "clean", no_progress)
    spoiled_run = run_folds(spoiled_plan, tmp_path / "spoiled", no_progress)
    assert spoiled_run.test.scores() != clean_run.test.scores()

    clean_detector = clean_run.shown.detector
    spoiled_detector = spoiled_run.shown.detector
    assert spoiled_detector.features == clean_detector.features
    assert spoiled_detector.target == clean_detector.target
    assert same_weights(spoiled_detector.model.state_dict(), clean_detector.model.state_dict())
