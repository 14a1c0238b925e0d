"""Naming the points of a scatter plot, so that no name covers a point or another name.

On crowded boards, adjustText writes a quarter of the names over a point, and textalloc sets many by the wrong one.
Names that end in `_pt` are in typographic points, and those that end in `_px` in pixels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from gaitbench.recording import FloatArray

POINTS_PER_INCH = 72
# A name this near its dot plainly belongs to it, and needs no line.
BESIDE_PT = 5
# The places that are tried, in order: near before far, and level or upright before slanted.
DISTANCES_PT = (BESIDE_PT, 12, 20, 30, 42, 56, 72)
ANGLES_DEG = (0, 180, 90, 270, 25, 335, 155, 205, 45, 315, 135, 225, 70, 290, 110, 250)
# About the radius of a dot, so that a name keeps clear of the whole dot and not just its centre.
DOT_CLEARANCE_PT = 3
# A line is checked at this many points, which even on the longest line are closer together than a name is high.
POINTS_ALONG_LINE = 30


@dataclass(frozen=True)
class _Place:
    """Where a name could go. The first two fields are offsets from its dot."""

    line_end_pt: FloatArray
    centre_pt: FloatArray
    box_px: Bbox
    line_px: FloatArray  # (POINTS_ALONG_LINE, 2)


def label_points(axes: Axes, points: Sequence[tuple[float, float]], names: Sequence[str]) -> None:
    """Write each name at the nearest free place, with a line to its point if that place is not beside it.

    Earlier names choose first, and one that finds no free place is left out. A line crosses a name only where nothing
    else is free. Call this last, when the limits of the axes are set.

    Args:
        axes: The panel that holds the points.
        points: Each point's (x, y), in the units of the data.
        names: A name for each point.
    """
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    dots_px = axes.transData.transform(points)
    taken: list[_Place] = []
    for point, dot_px, name in zip(points, dots_px, names, strict=True):
        # Write the name on its dot for a moment, to learn its size.
        trial = _write_name(axes, point, name, offset_pt=(0, 0))
        centred_box_px = trial.get_window_extent()
        trial.remove()

        place = _choose_place(axes, _places_around(axes, dot_px, centred_box_px), dots_px, taken)
        if place is not None:
            _draw(axes, point, name, place)
            taken.append(place)


def _places_around(axes: Axes, dot_px: FloatArray, centred_box_px: Bbox) -> Iterator[_Place]:
    """Yield the places for one name, nearest first."""
    px_per_pt = axes.figure.dpi / POINTS_PER_INCH
    half_size_pt = np.divide(centred_box_px.size, 2 * px_per_pt)
    for distance_pt in DISTANCES_PT:
        for angle in np.radians(ANGLES_DEG):
            direction = np.array([np.cos(angle), np.sin(angle)]).round(6)  # rounded so that cos(90°) is exactly 0
            line_end_pt = distance_pt * direction
            # An upright line ends at the name's top or bottom. Any other ends at its left or right.
            is_upright = direction[0] == 0
            axis = (0, 1) if is_upright else (1, 0)
            centre_pt = line_end_pt + np.sign(direction) * axis * half_size_pt
            yield _Place(
                line_end_pt=line_end_pt,
                centre_pt=centre_pt,
                box_px=centred_box_px.translated(*(centre_pt * px_per_pt)),
                line_px=np.linspace(dot_px, dot_px + line_end_pt * px_per_pt, POINTS_ALONG_LINE),
            )


def _choose_place(axes: Axes, places: Iterator[_Place], dots_px: FloatArray, taken: list[_Place]) -> _Place | None:
    """Return the first free place at which no line crosses a name, or else the first free place, or else None."""
    frame_px = axes.get_window_extent()
    clearance_px = DOT_CLEARANCE_PT * (axes.figure.dpi / POINTS_PER_INCH)
    taken_boxes_px = [other.box_px for other in taken]
    first_free = None
    for place in places:
        corners_px = place.box_px.corners()
        is_inside = frame_px.count_contains(corners_px) == len(corners_px)
        covers_a_name = place.box_px.count_overlaps(taken_boxes_px) > 0
        covers_a_dot = place.box_px.padded(clearance_px).count_contains(dots_px) > 0
        if not is_inside or covers_a_name or covers_a_dot:
            continue
        if not any(_cross(place, other) for other in taken):
            return place
        if first_free is None:
            first_free = place
    return first_free


def _cross(one: _Place, other: _Place) -> bool:
    """Say whether the line of either runs through the name of the other."""
    return bool(one.box_px.count_contains(other.line_px) or other.box_px.count_contains(one.line_px))


def _draw(axes: Axes, point: tuple[float, float], name: str, place: _Place) -> None:
    # Neither the name nor its line may count in the layout, which would shift the panel under the chosen places.
    label = _write_name(axes, point, name, offset_pt=tuple(place.centre_pt))
    label.set_in_layout(False)
    is_beside = np.hypot(*place.line_end_pt) <= BESIDE_PT + 1  # the extra point allows for rounding
    if not is_beside:
        style = {"arrowstyle": "-", "color": "0.6", "linewidth": 0.5, "shrinkA": 1, "shrinkB": 2}
        end_pt = tuple(place.line_end_pt)
        line = axes.annotate("", point, end_pt, textcoords="offset points", arrowprops=style, zorder=0)
        line.set_in_layout(False)


def _write_name(axes: Axes, point: tuple[float, float], name: str, *, offset_pt: tuple[float, float]) -> Annotation:
    return axes.annotate(name, point, offset_pt, textcoords="offset points", ha="center", va="center", size=7)
