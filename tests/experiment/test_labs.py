"""The scores by person that a track over labs keeps, and the shift that keeps a lab's own timing out of them."""

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.data.splits import Fold
from gaitbench.experiment.labs import lab_scores

STRIKES_S = np.arange(1.0, 11)


def walk(subject, dataset):
    events = {("HS", "left"): STRIKES_S}
    return Recording(
        signals=np.zeros((1200, 6)), rate_hz=100, name=subject, subject=subject, dataset=dataset, events=events
    )


def strike_scores(late_s, learned_from, side="left"):
    """By person of the lab `new`, the scores of detections that are so many seconds late."""
    found = [
        pd.DataFrame({"time_s": STRIKES_S + its_s, "event": "HS", "side": side, "recording": subject})
        for subject, its_s in late_s.items()
    ]
    fold = Fold([walk("teacher", learned_from)], [], [walk(subject, "new") for subject in late_s])
    return {name: person["events"]["HS"] for name, person in lab_scores([fold], pd.concat(found), ["HS"]).items()}


def test_a_labs_own_moment_for_an_event_costs_a_new_lab_nothing():
    scores = strike_scores(dict.fromkeys("abc", 0.075), learned_from="old")
    assert scores["a"] == {"shift_ms": -75, "counts": [10] * 13, "wide_counts": [10] * 3}


def test_nobodys_own_labels_move_their_detections():
    scores = strike_scores({"a": 0.15, "b": 0.02, "c": 0.04}, learned_from="old")
    assert [scores[name]["shift_ms"] for name in "abc"] == pytest.approx([-30, -95, -85])
    assert scores["a"]["counts"] == [10, 10] + [0] * 11
    assert scores["a"]["wide_counts"] == [10] * 3


@pytest.mark.parametrize(("people", "learned_from"), [("abc", "new"), ("a", "old")])
def test_nothing_is_moved_in_a_known_lab_or_for_someone_alone(people, learned_from):
    assert strike_scores(dict.fromkeys(people, 0.075), learned_from)["a"]["shift_ms"] == 0


def test_the_wide_score_requires_the_leg():
    assert strike_scores(dict.fromkeys("ab", 0), "old", side="right")["a"]["wide_counts"] == [10, 10, 0]
