"""What can be checked of the names in a scatter plot without looking at it."""

from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from gaitbench.leaderboard.figures.point_labels import label_points


def test_a_crowd_of_points_is_named_with_nothing_covered_or_cut_off():
    crowd = np.random.default_rng(0).normal(0.5, 0.03, (12, 2))
    in_the_corner = (0.99, 0.99)
    points = [(x, y) for x, y in crowd.tolist()] + [in_the_corner]
    names = [f"model_{number}" for number in range(len(points))]
    axes = Figure(figsize=(7, 4.6)).subplots()
    axes.set(xlim=(0, 1), ylim=(0, 1))

    label_points(axes, points, names)

    labels = [text for text in axes.texts if text.get_text()]  # the others are lines
    assert [label.get_text() for label in labels] == names
    assert [label.xy for label in labels] == points
    boxes = [label.get_window_extent() for label in labels]
    for one, other in combinations(boxes, 2):
        assert not one.overlaps(other)
    for box in boxes:
        assert box.count_contains(axes.transData.transform(points)) == 0
        assert axes.get_window_extent().count_contains(box.corners()) == 4
