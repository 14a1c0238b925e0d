"""The look that the leaderboard's figures share."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.experiment.result_format import family_of
from gaitbench.leaderboard.entrants import Entrant

# Each family has its colour in every figure, and nothing else has those colours. The lines serve in grey print.
COLOURS = {"trained network": "#1f6fb2", "reservoir": "#d95f02", "ridge, rule or other": "0.45"}
LINES = {"trained network": "--", "reservoir": "-", "ridge, rule or other": ":"}
MARKERS = "os^Dv*Xp<>"
COLOUR_KEY = "blue: trained network\norange: reservoir"


def family(entrant: Entrant) -> str:
    """Return the family that an entrant is drawn in, which is a key of `COLOURS`."""
    drawn_as = {"reservoir": "reservoir", "network": "trained network"}
    return drawn_as.get(family_of(entrant.result), "ridge, rule or other")


def line_looks(families: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """Return the look of each name's line, given its family. A family's lines come together, and differ in markers."""
    looks = {}
    for its_family, colour in COLOURS.items():
        names = [name for name in families if families[name] == its_family]
        for name, marker in zip(names, cycle(MARKERS)):
            looks[name] = {"color": colour, "ls": LINES[its_family], "lw": 1.2, "marker": marker, "markersize": 5}
    return looks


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
