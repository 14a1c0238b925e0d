"""The papers' own metrics, which are shown on request and never ranked."""

import pytest

from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.ranking import rows
from tests.support.boards import edited_result

pytestmark = pytest.mark.slow


def add_paper_metrics(run_folder, *, strikes_found, offs_found, bach_mae_ms):
    """The two shares are those of the events that are found within one sample."""
    with edited_result(run_folder) as result:
        result["paper_modes"] = {
            event: {"arshad_accuracy": [share] + [1] * 5, "chiasson_poirier_mae_ms": 5, "bach_mae_ms": bach_mae_ms}
            for event, share in (("HS", strikes_found), ("TO", offs_found))
        }


@pytest.fixture
def paper_runs(runs):
    """By the papers' metrics, the weak model is the better one."""
    add_paper_metrics(runs / "a0", strikes_found=0.2, offs_found=0.4, bach_mae_ms=10)
    add_paper_metrics(runs / "a1", strikes_found=0.4, offs_found=0.6, bach_mae_ms=20)
    add_paper_metrics(runs / "weak", strikes_found=1, offs_found=1, bach_mae_ms=None)
    return runs


def test_results_without_the_metrics_are_refused_with_the_remedy(runs, cli):
    _, _, err = cli("leaderboard", runs, "--paper-modes")
    assert "Fit with paper_modes=true" in err


def test_the_metrics_are_averaged_over_events_and_seeds_and_do_not_set_the_rank(paper_runs):
    (board,), _ = collect(paper_runs, paper_modes=True)
    first, second = rows(board)
    assert first["model"] == "esn"
    assert first["arshad_within_1"] == pytest.approx(40)
    assert first["bach_mae_ms"] == 15
    assert second["model"] == "esn model.ridge=1e15"
    assert second["arshad_within_1"] == 100
    assert second["bach_mae_ms"] is None


def test_the_metrics_come_with_their_caveat(paper_runs, cli):
    _, out, _ = cli("leaderboard", paper_runs, "--paper-modes")
    assert "false alarms free" in out


def test_the_metrics_are_not_shown_unasked(paper_runs, cli):
    _, out, _ = cli("leaderboard", paper_runs)
    assert "±1" not in out


def test_a_result_with_damaged_metrics_is_left_out(paper_runs, cli):
    with edited_result(paper_runs / "a1") as result:
        result["paper_modes"]["HS"]["arshad_accuracy"] = [1]
    _, _, err = cli("leaderboard", paper_runs, "--paper-modes")
    assert "left out a1" in err
