"""Comparing two models: each entrant with its leader, and a track's two named ones."""

import shutil

import numpy as np
import pytest
from scipy import stats

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.comparisons import named_contrasts
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import PEOPLE, board, edited_result, entrant, track_board


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_the_difference_is_scipys_paired_bootstrap(seed):
    worse = PEOPLE - np.random.default_rng(seed).normal(0.03, 0.02, len(PEOPLE))
    _, row = rows(board(entrant("a", PEOPLE), entrant("b", worse, seeds=3)))
    expected = stats.bootstrap([worse - PEOPLE], np.mean, confidence_level=0.9, method="percentile", random_state=0)
    assert row["difference"] == pytest.approx(np.mean(worse - PEOPLE))
    assert row["difference_low"] == pytest.approx(expected.confidence_interval.low, abs=7e-4)
    assert row["difference_high"] == pytest.approx(expected.confidence_interval.high, abs=7e-4)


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


@pytest.mark.slow
@pytest.mark.parametrize(("n_comparisons", "standing"), [(2, "behind"), (3, "behind"), (4, "untested")])
def test_models_are_untested_where_the_corrected_test_could_find_no_difference(runs, n_comparisons, standing):
    """With seven people the least p is 1/64, which passes Holm's correction for three comparisons but not four."""
    for ridge in [1e16, 1e17, 1e18][: n_comparisons - 1]:
        copy = shutil.copytree(runs / "weak", runs / f"weak{ridge}")
        with edited_result(copy) as result:
            result["config"]["model"]["ridge"] = ridge
    boards, _ = collect(runs)
    _, *others = rows(boards[0])
    assert [row["standing"] for row in others] == [standing] * n_comparisons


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


def test_six_people_can_settle_one_contrast():
    (contrast,) = named_contrasts([track_board([0.03] * 6)])
    assert contrast.p_holm == 1 / 32
    assert contrast.verdict == "esn ahead"


def test_contrasts_are_corrected_together():
    six_people = track_board([0.03] * 6)
    lacks_a_named_model = track_board([0], name="x")
    found = named_contrasts([six_people, six_people, lacks_a_named_model])
    assert [contrast.p_holm for contrast in found] == [1 / 16, 1 / 16]
    assert [contrast.verdict for contrast in found] == ["unresolved", "unresolved"]
