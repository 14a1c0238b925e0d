"""What can be checked of a figure without looking at it."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure

from gaitbench.leaderboard.cost_figure import cost_figure
from gaitbench.leaderboard.point_labels import label_points


def test_a_crowd_of_points_is_named_with_nothing_covered_or_cut_off():
    crowd = np.random.default_rng(0).normal(0.5, 0.03, (12, 2)).tolist()
    points, names = [*map(tuple, crowd), (0.99, 0.99)], [f"model_{number}" for number in range(13)]
    axes = Figure(figsize=(7, 4.6)).subplots()
    axes.set(xlim=(0, 1), ylim=(0, 1))
    label_points(axes, points, names)
    labels = [text for text in axes.texts if text.get_text()]
    boxes = [label.get_window_extent() for label in labels]
    assert [(label.get_text(), label.xy) for label in labels] == list(zip(names, points, strict=True))
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert not any(box.count_contains(axes.transData.transform(points)) for box in boxes)
    assert all(axes.get_window_extent().count_contains(box.corners()) == 4 for box in boxes)


@pytest.mark.parametrize(("crowded", "named"), [(3, [5]), (12, [2, 12])])
def test_only_a_crowd_gets_a_close_up_and_each_entrant_is_named_once(crowded, named):
    crowd = np.random.default_rng(0).uniform((30, 0.85), (100, 0.9), (crowded, 2))
    points, names = np.vstack([crowd, [(0.1, 0.4), (1, 0.6)]]), [f"model_{number}" for number in range(crowded + 2)]
    figure = cost_figure(points, np.zeros(len(points), bool), names)
    panels = [[text.get_text() for text in axes.texts if text.get_text()] for axes in figure.axes]
    assert [len(panel) for panel in panels] == named
    assert sorted(name for panel in panels for name in panel) == sorted(names)
