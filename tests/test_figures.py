"""What can be checked of a figure without looking at it."""

from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from gaitbench.report.point_labels import label_points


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
