"""How far each measure is usually off, and showing a value no more finely than that."""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from gaitbench.gait.sensor_events import EventSource

# `benchmarks/measures.py` writes this file, from people whom the ready detectors never saw.
FILE = Path(__file__).with_name("typical_errors.json")
FROM_SPEED_MODEL = ("speed_mps", "stride_length_mean_m")
# A walk has the first pace whose speed it is under, or, if it has no speed, whose stride time it is over. The speeds
# are those that part walkers at home, in the neighbourhood and beyond (Perry and others 1995).
PACES = {"very slow": (0.4, 1.9), "slow": (0.8, 1.4)}
BRISK = "brisk"
ANY_PACE = "any"
LEAST_PEOPLE = 3  # with fewer at a pace, the error is that of all paces


@dataclass(frozen=True)
class TypicalError:
    """One bout's mean absolute error: in the measure's unit, as a share of the reference, and over how many people."""

    size: float
    share: float
    n_people: int
    pace: str = ANY_PACE


def pace_of(speed_mps: float, stride_s: float) -> str:
    """Name a walk's pace. Its speed may be NaN.

    >>> pace_of(0.3, 1.2), pace_of(math.nan, 1.5), pace_of(1.1, 1.5)
    ('very slow', 'slow', 'brisk')
    """
    for pace, (fastest_mps, quickest_s) in PACES.items():
        if speed_mps < fastest_mps or (math.isnan(speed_mps) and stride_s > quickest_s):
            return pace
    return BRISK


def typical_error(source: EventSource, measure: str, pace: str) -> TypicalError | None:
    """Return a measure's typical error, or None if it is not known, as for a detector of the user's own."""
    if not source.ready or (measure in FROM_SPEED_MODEL and not source.ready_speed):
        return None
    by_pace = _by_site().get(source.site, {})
    at_pace = by_pace.get(pace, {}).get(measure)
    if at_pace and at_pace["n_people"] >= LEAST_PEOPLE:
        return TypicalError(**at_pace, pace=pace)
    at_any_pace = by_pace.get(ANY_PACE, {}).get(measure)
    return TypicalError(**at_any_pace) if at_any_pace else None


def decimals_for(error: TypicalError | None, finest: int) -> int:
    """Return how many decimals a value deserves: down to its error's first digit, and no more than `finest`.

    >>> decimals_for(TypicalError(5.2, 0.5, 9), finest=1), decimals_for(TypicalError(0.002, 0.002, 9), finest=2)
    (0, 2)
    """
    if error is None or error.size == 0:
        return finest
    first_digit = -math.floor(math.log10(float(f"{error.size:.1g}")))
    return min(max(first_digit, 0), finest)


def error_text(size: float, decimals: int) -> str:
    """Write an error to so many decimals. It is never rounded down to nothing.

    >>> error_text(0.074, 2), error_text(0.002, 2)
    ('± 0.07', '± 0.01')
    """
    return f"± {max(size, 10**-decimals):.{decimals}f}"


@cache
def _by_site() -> dict[str, Any]:
    return json.loads(FILE.read_text(encoding="utf-8"))["sites"]
