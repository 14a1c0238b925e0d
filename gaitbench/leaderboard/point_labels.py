"""Naming the points of a scatter plot, so that no name covers a point or another name."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from gaitbench.recording import FloatArray

BESIDE_PT = 5
DISTANCES_PT = (BESIDE_PT, 12, 20, 30, 42, 56, 72)
ANGLES_DEG = (0, 180, 90, 270, 25, 335, 155, 205, 45, 315, 135, 225, 70, 290, 110, 250)


def label_points(axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """In order, each name takes the nearest free place, with a line to its point if that is not beside it.

    Call it last, when the limits are set. A line crosses a name only where nothing else is free.
    """
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    dots, frame, pixels = axes.transData.transform(points), axes.get_window_extent(), axes.figure.dpi / 72
    taken: list[Bbox] = []
    lines = np.empty((0, 2))
    for point, dot, name in zip(points, dots, names, strict=True):
        label = axes.annotate(name, point, (0, 0), textcoords="offset points", ha="center", va="center", size=7)
        centred = label.get_window_extent()
        label.remove()
        for may_cross, (end, centre) in product((False, True), _places(np.divide(centred.size, 2 * pixels))):
            box, line = centred.translated(*centre * pixels), np.linspace(dot, dot + end * pixels, 30)
            inside = frame.count_contains(box.corners()) == 4
            covers = box.count_overlaps(taken) or box.padded(3 * pixels).count_contains(dots)
            crosses = box.count_contains(lines) or any(other.count_contains(line) for other in taken)
            if inside and not covers and (may_cross or not crosses):
                _draw(axes, point, name, end, centre)
                taken.append(box)
                lines = np.concatenate([lines, line])
                break


def _places(half: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Offsets in points, nearest first: where a line would end, and the centre of a name of size 2 × `half`."""
    for distance in DISTANCES_PT:
        for angle in np.radians(ANGLES_DEG):
            direction = np.array([np.cos(angle), np.sin(angle)]).round(6)
            side = np.sign(direction) * ((1, 0) if direction[0] else (0, 1))
            yield distance * direction, distance * direction + side * half


def _draw(axes: Axes, point: tuple[float, float], name: str, end: FloatArray, centre: FloatArray) -> None:
    parts = [axes.annotate(name, point, tuple(centre), textcoords="offset points", ha="center", va="center", size=7)]
    if np.hypot(*end) > BESIDE_PT + 1:
        style = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 1, "shrinkB": 2}
        parts.append(axes.annotate("", point, tuple(end), textcoords="offset points", arrowprops=style, zorder=0))
    for part in parts:
        part.set_in_layout(False)
