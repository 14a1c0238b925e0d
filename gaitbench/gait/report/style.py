"""What the gait report's figures share."""

from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

SIDE_COLOURS = {"left": "#1f6fb2", "right": "#c2410c", "unknown": "#4b5563"}
WIDTH_IN = 10


def new_figure(height_in: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its panels. Panels above one another share their time axis."""
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, sharex=columns == 1).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def add_legend(figure: Figure, handles: Sequence[Patch | Line2D]) -> None:
    """Put a legend above the figure, no wider than a phone."""
    figure.legend(handles=handles, loc="outside upper right", ncols=3, frameon=False)


def side_patches(sides: Iterable[str], alpha: float | None = None) -> list[Patch]:
    """A legend entry for each side that occurs."""
    return [
        Patch(color=SIDE_COLOURS[side], alpha=alpha, label="side not known" if side == "unknown" else side)
        for side in sorted(set(sides))
    ]
