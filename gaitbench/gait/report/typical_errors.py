"""How far each measure is usually off, and showing a value no more finely than that."""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gaitbench.gait.sensor_events import EventSource

# `benchmarks/measures.py` writes this file, from people whom the ready detectors never saw.
FILE = Path(__file__).with_name("typical_errors.json")
FROM_SPEED_MODEL = ("speed_mps", "stride_length_mean_m")


@dataclass(frozen=True)
class TypicalError:
    """One bout's mean absolute error: in the measure's unit, as a share of the reference, and over how many people."""

    size: float
    share: float
    n_people: int


def typical_error(source: EventSource, measure: str) -> TypicalError | None:
    """Return a measure's typical error, or None if it is not known, as for a detector of the user's own."""
    if not source.ready or (measure in FROM_SPEED_MODEL and not source.ready_speed):
        return None
    return _by_site().get(source.site, {}).get(measure)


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
def _by_site() -> dict[str, dict[str, TypicalError]]:
    sites = json.loads(FILE.read_text(encoding="utf-8"))["sites"]
    return {site: {name: TypicalError(**row) for name, row in rows.items()} for site, rows in sites.items()}
