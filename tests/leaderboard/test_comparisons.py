"""Comparing two models: each entrant with its leader, and a track's two named ones."""

import numpy as np
import pytest
from scipy import stats

from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.comparisons import named_contrasts
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import PEOPLE, board, entrant, track_board


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_the_difference_is_scipys_paired_t_interval(seed):
    worse = PEOPLE - np.random.default_rng(seed).normal(0.03, 0.02, len(PEOPLE))
    _, row = rows(board(entrant("a", PEOPLE), entrant("b", worse, seeds=3)))
    expected = stats.ttest_rel(worse, PEOPLE)
    assert row["difference"] == pytest.approx(np.mean(worse - PEOPLE))
    assert [row["difference_low"], row["difference_high"]] == pytest.approx(expected.confidence_interval())
    assert row["p"] == pytest.approx(expected.pvalue)


def test_a_gap_that_one_folds_fit_made_is_no_finding():
    gaps = np.tile([0.06, 0.002, 0.001], 4)
    standings = [
        rows(board(entrant("a", PEOPLE, n_folds=n_folds), entrant("b", PEOPLE - gaps, n_folds=n_folds)))[1]["standing"]
        for n_folds in (1, 3)
    ]
    assert standings == ["behind", "unresolved"]


@pytest.mark.parametrize("seed", range(20))
def test_a_row_is_behind_exactly_when_its_interval_lies_below_zero(seed):
    worse = PEOPLE - np.random.default_rng(seed).normal(0.03, 0.04, len(PEOPLE))
    _, row = rows(board(entrant("a", PEOPLE, n_folds=4), entrant("b", worse, n_folds=4)))
    assert (row["standing"] == "behind") == (row["difference_high"] < 0) == (row["p"] < 0.05)


def test_a_pooled_score_and_the_peoples_mean_cannot_disagree_unnoticed():
    leader = entrant("a", [0.9] + [0.7] * 11)
    other = entrant("b", [0.8] + [0.75] * 11)
    assert not rows(board(other, leader))[1]["pooled_disagrees"]
    for one in (leader, other):
        one.runs[0].counts[0] *= 100  # the first person walks far, and so decides the rank
    ranked = board(leader, other)
    first, second = rows(ranked)
    assert first["f1_area"] > second["f1_area"]
    assert second["difference"] == pytest.approx(second["f1_area_by_person"] - first["f1_area_by_person"])
    assert second["standing"] == "ahead"
    assert cells(ranked, [first, second])["vs leader"][1].text.endswith("‡")


@pytest.mark.parametrize(
    ("gaps", "standing"),
    [
        ([0.0] * 12, "equivalent"),
        ([0.009] * 12, "equivalent"),
        ([0.011] * 12, "behind"),
        ([0.05, -0.049] * 6, "unresolved"),
        ([0.4] * 3 + [-0.01] * 9, "unresolved"),
        ([0.0] * 6, "equivalent"),
        ([0.0] * 5, "untested"),
        ([0.3], "untested"),
    ],
)
def test_only_a_narrow_interval_over_enough_people_is_equivalent(gaps, standing):
    people = PEOPLE[: len(gaps)]
    leader, other = rows(board(entrant("a", people), entrant("b", people - gaps)))
    assert leader["standing"] == "leader"
    assert other["standing"] == standing


def test_a_standing_does_not_change_with_the_other_rows():
    worse = entrant("b", PEOPLE - np.tile([0.045, -0.005], 6))
    others = [entrant(f"c{number}", PEOPLE - np.tile([0.2, -0.15], 6)) for number in range(8)]
    alone = rows(board(entrant("a", PEOPLE), worse))[1]
    among_many = rows(board(entrant("a", PEOPLE), worse, *others))[1]
    assert alone["standing"] == among_many["standing"] == "behind"
    assert alone["p"] == among_many["p"] < 0.05 < among_many["p_holm"]


@pytest.mark.parametrize(
    ("gaps", "verdict"),
    [
        ([0.03] * 12, "esn ahead"),
        ([-0.03] * 12, "tcn ahead"),
        ([-0.005] * 12, "equivalent"),
        ([0.04, -0.05] * 6, "unresolved"),
        ([-0.3] * 5, "untested"),
    ],
)
def test_the_contrast_is_the_named_pair_whoever_leads(gaps, verdict):
    (contrast,) = named_contrasts([track_board(gaps)])
    assert contrast.verdict == verdict
    assert contrast.texts["difference"].split()[0] == f"{np.mean(gaps):+.3f}"


def test_a_contrast_does_not_change_with_the_other_tracks():
    six_people = track_board([0.05, 0.01] * 3)
    lacks_a_named_model = track_board([0], name="x")
    (alone,) = named_contrasts([six_people])
    found = named_contrasts([six_people] * 5 + [lacks_a_named_model])
    assert alone.verdict == "esn ahead"
    assert [contrast.texts for contrast in found] == [alone.texts] * 5
