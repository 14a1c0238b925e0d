"""The contrast at equal cost, on entrants with chosen scores."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from gaitbench.leaderboard import frontier
from gaitbench.leaderboard.entrants import Entrant, people_scores
from gaitbench.leaderboard.figures.frontier import frontier_figure
from tests.support.boards import PEOPLE, board, entrant, write_track_result

NAMES = [f"p{number:02}" for number in range(len(PEOPLE))]
FRONTIER = {"matched": {"track": "frontier"}, "frontier": {"limits": [1000, 5000]}}


def sized(label, instructions, gain, validation_scores=(0.5, 0.5)):
    """An entrant of two folds, which is `gain` above the usual for everyone. Its label tells its kind."""
    (run,) = entrant(label, PEOPLE + gain, config=FRONTIER).runs
    result = run.result
    del result["config"]["model"]["spectral_radius"]  # a user's file need not name it
    result["family"] = {"esn": "reservoir", "tcn": "network", "rid": "ridge"}.get(label[:3], "other")
    result["cost"] |= {"model_rate_hz": 100, "macs_per_sample": 9600}
    tested = (NAMES[:6], NAMES[6:])
    result["folds"] = [
        {"test": people, "trials": [{"score": 0.0}, {"score": score}]}
        for people, score in zip(tested, validation_scores, strict=True)
    ]
    device = {"instructions_per_sample": instructions, "flash_bytes": 2048, "ram_bytes": 512}
    return Entrant(label, [replace(run, subjects={name: {} for name in NAMES}, device=device)])


def differences(*entrants):
    found = frontier.contrasts_at_equal_cost([board(*entrants)])
    return {limit: contrast.scores[0] - contrast.scores[1] for limit, contrast in found}


def test_only_entrants_within_a_limit_compete_there():
    entrants = [sized("esn", 1000, 0.01), sized("tcn small", 900, 0), sized("tcn large", 1001, 0.04, (0.6, 0.6))]
    assert differences(*entrants) == pytest.approx({1000: 0.01, 5000: -0.03})


def test_a_limit_with_no_network_has_no_contrast_and_a_ridge_is_not_one():
    assert list(differences(sized("esn", 500, 0), sized("ridge", 500, 0), sized("tcn", 2000, 0))) == [5000]


def test_a_model_of_no_family_is_named():
    assert frontier.of_no_family([board(sized("esn", 500, 0), sized("ridge", 500, 0), sized("mine", 500, 0))]) == [
        "mine"
    ]


def test_a_limit_for_which_no_larger_model_was_run_has_no_contrast():
    assert list(differences(sized("esn", 500, 0), sized("tcn", 900, 0), sized("ridge", 2000, 0))) == [1000]


def test_each_fold_chooses_on_its_validation_people_and_not_by_the_test_score():
    best_on_test = sized("esn_ring", 500, 0.04, validation_scores=(0.9, 0.1))
    other = sized("esn_live", 500, 0.0, validation_scores=(0.1, 0.9))
    ((_, contrast),) = frontier.contrasts_at_equal_cost([board(best_on_test, other, sized("tcn", 500, 0))])
    np.testing.assert_allclose(people_scores(contrast.entrants[0], None) - PEOPLE, [0.04] * 6 + [0] * 6, atol=1e-9)


def test_the_share_of_the_core_by_hand():
    """Of 32,000 instructions, 9,600 take three cycles. That is 51,200 cycles, 100 times a second."""
    (_, table) = frontier.grids([board(sized("esn", 32_000, 0))])[0]
    assert table.loc["esn", "core"] == "8.0%"


@pytest.mark.slow
def test_the_page_names_sizes_and_says_which_result_was_not_measured(cli, tmp_path):
    runs = tmp_path / "runs"
    runs.mkdir()
    for units in (10, 20, 30):
        write_track_result(runs, "esn", [f"model.units={units}"], model={"units": units}, **FRONTIER)
    assert "python benchmarks/frontier.py runs" in cli("leaderboard", "runs", "--frontier").err

    for number in (0, 1):
        path = runs / f"esn{number}/result.json"
        result = json.loads(path.read_text())
        result["cost"]["model_rate_hz"] = 100
        path.write_text(json.dumps(result))
        device = {"instructions_per_sample": 1234 * (number + 1), "flash_bytes": 2048, "ram_bytes": 512}
        path.with_name("device.json").write_text(json.dumps(device))
    status, out, err = cli("leaderboard", "runs", "--frontier", "--format", "md", "--figure", "frontier.png")
    assert status == 0
    assert "| esn model.units=20 |" in out
    assert "| 2,468 |" in out
    assert err.startswith("left out esn2: its cost on the device was not measured")
    assert (tmp_path / "frontier.png").stat().st_size > 10_000


def test_the_figure_shows_the_best_size_of_a_model_that_is_far_behind():
    behind = sized("esn", 500, -0.3)
    axes = frontier_figure([board(behind, sized("tcn", 900, 0))]).axes[0]
    assert axes.get_ylim()[0] < behind.area


def test_the_figure_marks_costs_that_span_less_than_a_power_of_ten():
    axes = frontier_figure([board(sized("esn", 1100, 0), sized("tcn", 2500, 0))]).axes[0]
    left, right = axes.get_xlim()
    assert any(left <= tick <= right for tick in axes.get_xticks())


def test_the_figures_legend_keeps_each_family_together_and_in_one_colour():
    entrants = [sized(label, 900, 0) for label in ("esn_a", "ridge_a", "tcn_a", "esn_b", "tcn_b")]
    (legend,) = frontier_figure([board(*entrants)]).legends
    lines = legend.get_lines()
    assert [line.get_label() for line in lines] == ["tcn_a", "tcn_b", "esn_a", "esn_b", "ridge_a"]
    assert len({line.get_color() for line in lines}) == 3
    assert len({(line.get_color(), line.get_marker()) for line in lines}) == 5


@pytest.mark.parametrize(("cheapest", "dearest"), [(5000, 110_000), (500, 130_000), (2000, 1_000_000), (50, 3_000_000)])
def test_the_labels_of_cost_do_not_run_into_each_other(cheapest, dearest):
    panel = board(sized("esn", cheapest, 0), sized("tcn", dearest, 0))
    figure = frontier_figure([panel, panel])
    figure.draw_without_rendering()
    instruction_axes = figure.axes[0]
    for axes in (instruction_axes, *instruction_axes.child_axes):
        left, right = axes.get_xlim()
        shown = [label for label in axes.get_xticklabels() if left <= label.get_position()[0] <= right]
        boxes = [label.get_window_extent() for label in shown]
        assert len(boxes) >= 3
        assert all(first.x1 < second.x0 for first, second in pairwise(boxes))
