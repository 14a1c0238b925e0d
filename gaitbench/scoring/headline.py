"""The one number that sums up a detector's event scores. This module imports nothing heavy."""

from collections.abc import Mapping
from typing import Any

RANKED_EVENTS = ("HS", "TO")


def headline(scores: Mapping[str, Any]) -> float | None:
    """Return the mean `f1_area` of HS and TO, or of whichever events were scored if neither was.

    Args:
        scores: The `scores` object of a result.

    Returns:
        A fraction from 0 to 1, or None if no event has an F1 area.

    >>> headline({"HS": {"f1_area": 1.0}, "TO": {"f1_area": 0.5}, "FF": {"f1_area": 0.1}})
    0.75
    """
    areas = {name: entry["f1_area"] for name, entry in scores.items() if entry.get("f1_area") is not None}
    ranked = [areas[event] for event in RANKED_EVENTS if event in areas] or list(areas.values())
    return sum(ranked) / len(ranked) if ranked else None
