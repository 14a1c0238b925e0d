"""Adapting to test people lets nothing leak, and its scores reach the result and the leaderboard."""

from dataclasses import replace

import pytest

from gaitbench.data.splits import by_wearer, part_trials
from gaitbench.errors import InputError
from gaitbench.experiment.personal import PersonalScores
from gaitbench.training.adaptation import Readout
from tests.support.fits import SMALL, plan_for, result_in, trained

pytestmark = pytest.mark.slow
RIDGE = ("model=ridge_live", "model.reach_s=0.1", "target.events=[HS,TO]")
PERSONAL = ("personal.ways=[readout]", "personal.strides=[4,1000]")


def personal_rows(fold):
    detector, _ = trained(*RIDGE)
    scores = PersonalScores(plan_for(*RIDGE, *PERSONAL))
    scores.add_fold(detector, fold)
    return scores.content()


@pytest.fixture(scope="module")
def fold():
    return trained(*RIDGE)[1]


def test_no_scored_trial_is_ever_learned_from(fold, monkeypatch):
    learned_from = set()
    adapt = Readout.adapt

    def watched(way, labelled, strength):
        learned_from.update(recording.trial for recording in labelled)
        return adapt(way, labelled, strength)

    monkeypatch.setattr(Readout, "adapt", watched)
    rows = personal_rows(fold)
    for subject, recordings in by_wearer(fold.test).items():
        kept_back = [recording for recording in recordings if recording.trial not in learned_from]
        assert kept_back == part_trials(recordings)[1]
        n_strikes = sum(len(recording.events["HS", recording.side]) for recording in kept_back)
        assert [row["subjects"][subject]["HS"]["counts"][0] for row in rows] == [n_strikes] * 3


def test_the_test_people_choose_no_strength(fold):
    def late(walk):
        return replace(walk, events={key: times_s[:-1] + 0.2 for key, times_s in walk.events.items()})

    rows = personal_rows(fold)
    with_other_labels = personal_rows(replace(fold, test=[late(walk) for walk in fold.test]))
    assert [row["folds"] for row in with_other_labels] == [row["folds"] for row in rows]
    assert with_other_labels[1]["subjects"] != rows[1]["subjects"]


def test_a_split_that_tests_known_people_is_refused():
    with pytest.raises(InputError, match="new to the model"):
        plan_for(*RIDGE, *PERSONAL, "split=within")


def test_from_a_fit_to_the_page_and_its_figure(cli, tmp_path):
    contrast = ("personal.contrasts=[[ridge_live/readout,ridge_live/none]]", "personal.contrast_strides=4")
    assert cli("fit", *SMALL, *RIDGE, *PERSONAL, *contrast, "split=kfold", "split.k=3", "out=run").status == 0
    unadapted, few, many = result_in(tmp_path / "run")["personal"]
    assert (unadapted["way"], unadapted["strides"]) == ("none", 0)
    assert [wearer["strides"] for wearer in few["wearers"].values()] == [4] * 5
    assert all(4 < wearer["strides"] < 1000 for wearer in many["wearers"].values())

    status, out, err = cli("leaderboard", "run", "--personal", "--format", "md", "--figure", "curves.png")
    assert (status, err) == (0, "")
    assert "ridge_live/readout at 4 against ridge_live/none" in out
    assert "## synthetic, foot, asymmetric, SIMULATED (1 person): F1 area" in out
    assert (tmp_path / "curves.png").stat().st_size > 10_000
