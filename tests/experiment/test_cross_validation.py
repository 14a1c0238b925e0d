"""What makes a run's score honest: who and what is learned from, what is scored, and how the folds add up."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.detector import Detector
from gaitbench.experiment import cross_validation
from gaitbench.experiment.build_result import assemble
from gaitbench.experiment.cross_validation import run_folds
from gaitbench.experiment.evaluation import Sideless
from gaitbench.progress import no_progress
from tests.support.fits import plan_for
from tests.support.small_models import small


def run(plan, folder):
    return run_folds(plan, folder, no_progress)


def count_trusted_strikes(recordings, after_s=0):
    count = 0
    for recording in recordings:
        for (event, _), times_s in recording.events.items():
            if event == "HS":
                count += (recording.trusted(times_s) & (times_s >= after_s)).sum()
    return count


def assert_scored_within(tally, start_s, end_s):
    """A detection may come a little before the reference that it hits."""
    times_s = tally.table()[["reference_s", "detected_s"]]
    assert start_s - 0.08 < times_s.min(axis=None) < times_s.max(axis=None) < end_s


@pytest.mark.slow
def test_within_scores_nothing_that_it_trained_or_validated_on(tmp_path):
    plan = plan_for(*small("esn_live"), "split=within")
    outcome = run(plan, tmp_path)
    assert_scored_within(outcome.validation, 6, 9)
    assert_scored_within(outcome.test, 9, 12)
    assert outcome.test.scores()["HS"]["n_reference"] == count_trusted_strikes(plan.recordings, after_s=8.985)
    assert assemble(plan, outcome, [])["data"]["same_person"]


def labelled_40_ms_late(recordings):
    late = []
    for recording in recordings:
        last_s = recording.duration_s - 0.04
        events = {key: times_s[times_s < last_s] + 0.04 for key, times_s in recording.events.items()}
        late.append(replace(recording, events=events))
    return late


@pytest.mark.slow
def test_the_sideless_bias_comes_from_validation_people(tmp_path):
    plan = plan_for(*small("esn_live"), "data.site=waist", "target.events=[HS]")
    fold = plan.folds[0]

    def bias_ms(name, **parts):
        changed = replace(plan, folds=[replace(fold, **parts)])
        (only_fold_ms,) = assemble(changed, run(changed, tmp_path / name), [])["sideless"]["bias_ms"]
        return only_fold_ms

    honest_ms = bias_ms("honest")
    assert bias_ms("test", test=labelled_40_ms_late(fold.test)) == honest_ms
    late_validation_ms = bias_ms("validation", validation=labelled_40_ms_late(fold.validation))
    assert late_validation_ms == pytest.approx(honest_ms - 40, abs=10)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "parts"), [("tkeo", ("train", "validation")), ("ridge_live", ("validation",))])
def test_a_rules_bias_is_learned_on_all_who_are_not_tested(model, parts, tmp_path, monkeypatch):
    learned_from = set()
    learn_bias = Sideless.learn_bias

    def noting_people(sideless, recordings, found):
        learned_from.update(recording.subject for recording in recordings)
        learn_bias(sideless, recordings, found)

    monkeypatch.setattr(Sideless, "learn_bias", noting_people)
    plan = plan_for(f"model={model}", "data.site=waist", "data.condition=fast")
    run(plan, tmp_path)
    subjects = plan.folds[0].subjects()
    assert learned_from == {subject for part in parts for subject in subjects[part]}


def test_a_test_recording_reaches_the_detector_whole_and_with_no_reference(tmp_path, monkeypatch):
    seen = []
    outputs = Detector.outputs

    def noting_recordings(detector, recordings):
        seen.extend(recordings)
        return outputs(detector, recordings)

    monkeypatch.setattr(Detector, "outputs", noting_recordings)
    plan = plan_for(*small("esn_live"))
    run(plan, tmp_path)
    tested = [recording for recording in seen if recording.subject == plan.folds[0].test[0].subject]
    assert len(tested) == 2
    for recording in tested:
        assert recording.n_samples == 1200
        assert recording.events == {}
        assert recording.force == {}
        assert recording.mask is None


@pytest.mark.slow
def test_folds_add_up_to_one_result(tmp_path, monkeypatch):
    monkeypatch.setattr(cross_validation, "RECORDINGS_AT_ONCE", 3)
    plan = plan_for(*small("esn"), "split=kfold", "split.k=2")
    outcome = run(plan, tmp_path)
    first_fold, second_fold = outcome.folds
    first_fold.update(fit_s=1, look_ahead_s=0.5)
    second_fold.update(fit_s=3, look_ahead_s=0.7)
    outcome.predict_cpu_s = 2
    result = assemble(plan, outcome, [])

    assert result["scores"]["HS"]["n_reference"] == count_trusted_strikes(plan.recordings)
    n_validated = sum(count_trusted_strikes(fold.validation) for fold in plan.folds)
    assert result["validation"]["HS"]["n_reference"] == n_validated
    matched_people = [sorted(set(rows["subject"])) for _, rows in outcome.test.table().groupby("fold")]
    assert matched_people == [fold["test"] for fold in result["folds"]]
    assert result["cost"]["fit_s"] == 2
    assert result["cost"]["look_ahead_ms"] == 700
    assert result["cost"]["times_real_time"] == 10 * 12 / 2
    assert not result["data"]["same_person"]


@pytest.mark.slow
def test_a_result_gives_the_nrmse_of_its_test_recordings(tmp_path):
    plan = plan_for("model=ridge_live", "model.reach_s=0.2", "data.condition=fast", "paper_modes=true")
    outcome = run(plan, tmp_path)
    detector = outcome.shown.detector
    nrmses = []
    for walk in plan.folds[0].test:
        ((output,),) = detector.outputs([walk])
        wanted = detector.target.encode(walk, walk.times_s)[walk.mask, 0]
        predicted = output.values[walk.mask, 0]
        nrmses.append(np.sqrt(np.mean((predicted - wanted) ** 2)) / wanted.std())
    stated = assemble(plan, outcome, [])["paper_modes"]["HS"]["chiasson_poirier_nrmse"]
    assert stated == pytest.approx(np.mean(nrmses), rel=1e-5)
