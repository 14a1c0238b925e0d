"""The look that the leaderboard's figures share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

ORANGE = "#d95f02"
BLUE = "#1f6fb2"


def one_panel(width_in: float, height_in: float) -> tuple[Figure, Axes]:
    """Return a new figure of the given size in inches, and its one panel."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    axes = figure.subplots()
    hide_top_and_right(axes)
    return figure, axes


def hide_top_and_right(axes: Axes) -> None:
    """Hide the two sides of a panel's frame that carry no scale."""
    axes.spines[["top", "right"]].set_visible(False)


def escape_dollars(text: str) -> str:
    r"""Keep matplotlib from reading a user's text as mathematics.

    >>> print(escape_dollars("a$b$"))
    a\$b\$
    """
    return text.replace("$", r"\$")
