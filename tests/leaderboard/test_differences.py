"""How far each entrant is from the leader, and what that is said to show."""

import shutil

import numpy as np
import pytest
from scipy import stats

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.differences import against_leader
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import PEOPLE, edited_result, entrant


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_of_the_difference_is_scipys_paired_bootstrap(seed):
    worse = PEOPLE - np.random.default_rng(seed).normal(0.03, 0.02, len(PEOPLE))
    _, difference = against_leader([entrant("a", PEOPLE), entrant("b", worse, seeds=3)])
    expected = stats.bootstrap([worse - PEOPLE], np.mean, confidence_level=0.9, method="percentile", random_state=0)
    assert difference.area == pytest.approx(np.mean(worse - PEOPLE))
    assert difference.low == pytest.approx(expected.confidence_interval.low, abs=7e-4)
    assert difference.high == pytest.approx(expected.confidence_interval.high, abs=7e-4)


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
    leader, other = against_leader([entrant("a", people), entrant("b", people - gaps)])
    assert leader.standing == "leader"
    assert other.standing == standing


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
