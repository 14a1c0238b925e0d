"""The figure of accuracy against the time to fit."""

import numpy as np
import pytest

from gaitbench.leaderboard.figures.cost import Point, cost_figure


@pytest.mark.parametrize(("n_crowded", "names_a_panel"), [(3, [5]), (12, [2, 12])])
def test_only_a_crowd_gets_a_close_up_and_each_entrant_is_named_once(n_crowded, names_a_panel):
    crowd = np.random.default_rng(0).uniform((30, 0.85), (100, 0.9), (n_crowded, 2))
    far_off = [(0.1, 0.4), (1, 0.6)]
    points = np.vstack([crowd, far_off])
    names = [f"model_{number}" for number in range(len(points))]

    figure = cost_figure([Point(name, *point, False, "0.5") for name, point in zip(names, points, strict=True)])

    all_written = []
    for axes, expected_count in zip(figure.axes, names_a_panel, strict=True):
        written = [text.get_text() for text in axes.texts if text.get_text()]
        assert len(written) == expected_count
        all_written += written
    assert sorted(all_written) == sorted(names)
