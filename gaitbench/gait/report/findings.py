"""The measures that the report shows, each with its typical error."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.gait.blanks import blank_because
from gaitbench.gait.measures import LEGS, gait_measures, is_straight
from gaitbench.gait.report.typical_errors import TypicalError, decimals_for, error_text, pace_of, typical_error
from gaitbench.gait.tables import GaitTables


class _Measure(NamedTuple):
    column: str
    name: str
    unit: str
    finest: int  # the most decimals that are shown, however small the error
    by_leg: bool = False


MEANS = (
    _Measure("speed_mps", "Walking speed", "m/s", 2),
    _Measure("stride_length_mean_m", "Stride length", "m", 2),
    _Measure("cadence_spm", "Cadence", "steps a minute", 0),
    _Measure("steady_speed_mps", "Steady speed", "m/s", 2),
    _Measure("steady_stride_length_m", "Steady stride length", "m", 2),
    _Measure("steady_cadence_spm", "Steady cadence", "steps a minute", 0),
    _Measure("stride_mean_s", "Stride time", "s", 2),
    _Measure("step_mean_s", "Step time", "s", 2, by_leg=True),
    _Measure("stance_mean_s", "Stance", "s", 2, by_leg=True),
    _Measure("swing_mean_s", "Swing", "s", 2, by_leg=True),
    _Measure("double_support_mean_s", "Double support", "s", 2),
)
SPREADS = (
    _Measure("stride_cv_pct", "Stride variability", "%", 1),
    _Measure("step_asymmetry_pct", "Step asymmetry", "%", 1),
    _Measure("stance_asymmetry_pct", "Stance asymmetry", "%", 1),
    _Measure("swing_asymmetry_pct", "Swing asymmetry", "%", 1),
)
# A steady measure is lent the typical error of the same measure over all strides.
OVER_ALL_STRIDES = {
    "steady_speed_mps": "speed_mps",
    "steady_stride_length_m": "stride_length_mean_m",
    "steady_cadence_spm": "cadence_spm",
}
# An asymmetry counts from this many typical errors, which a sound walker's then exceeds about one time in twenty.
ERRORS_TO_TELL = 2.5


@dataclass(frozen=True)
class Finding:
    """One row of the report's tables, as text. `error` is empty where it is not known."""

    name: str
    unit: str
    value: str
    error: str
    number_format: str
    legs: list[str]
    reading: str = ""


@dataclass
class Findings:
    """What the report says of the walking as a whole.

    Attributes:
        strides: The strides that were measured.
        pace: That of the walking as a whole, for which the typical errors are given.
        means: The averages, by their columns in the tables.
        spreads: Variability and asymmetry, in the same way.
        n_straight: The number of straight strides that the spreads are over, or None if they include turns.
        blank_because: Why any measure is missing.
        errors: The typical errors that are shown.
    """

    strides: pd.DataFrame
    pace: str
    means: dict[str, Finding] = field(default_factory=dict)
    spreads: dict[str, Finding] = field(default_factory=dict)
    n_straight: int | None = None
    blank_because: str = ""
    errors: list[TypicalError] = field(default_factory=list)


def findings_of(tables: GaitTables) -> Findings:
    """Measure all of the walking together."""
    in_bouts = tables.strides.dropna(subset="bout")
    strides = in_bouts[in_bouts["measured"]]
    measures = gait_measures(strides, pd.Series(0, strides.index)).reindex([0])
    reasons = blank_because(measures, in_bouts, pd.Series(0, in_bouts.index)).item()
    overall = measures.iloc[0]
    pace = pace_of(overall["speed_mps"], overall["stride_mean_s"])
    findings = Findings(strides, pace, blank_because=reasons)

    for measure in MEANS:
        if np.isfinite(overall[measure.column]):
            error = typical_error(tables.source, OVER_ALL_STRIDES.get(measure.column, measure.column), pace)
            legs = [overall[f"{leg}_{measure.column}"] for leg in LEGS if measure.by_leg]
            findings.means[measure.column] = _finding(measure, overall[measure.column], error, legs)
            findings.errors += [error] if error else []
    _add_spreads(findings, tables, overall)
    return findings


def _add_spreads(findings: Findings, tables: GaitTables, overall: pd.Series) -> None:
    knows_turns = findings.strides["turning"].notna().any()
    findings.n_straight = int(is_straight(findings.strides).sum()) if knows_turns else None
    for measure in SPREADS:
        column = f"straight_{measure.column}" if knows_turns else measure.column
        if np.isfinite(overall[column]):
            # Straight walking's error may be known for fewer people, and one person's would flatter it.
            errors = [typical_error(tables.source, name, findings.pace) for name in (column, measure.column)]
            error = max(filter(None, errors), key=lambda one: (one.pace == findings.pace, one.n_people), default=None)
            findings.spreads[measure.column] = _finding(measure, overall[column], error, [])
            findings.errors += [error] if error else []


def _finding(measure: _Measure, value: float, error: TypicalError | None, legs: list[float]) -> Finding:
    decimals = decimals_for(error, measure.finest)
    is_asymmetry = measure.column.endswith("asymmetry_pct")
    number_format = f"{'+' if is_asymmetry else ''}z.{decimals}f"
    reading = ""
    if is_asymmetry and error:
        longer_side = "left" if value > 0 else "right"
        can_tell = abs(value) >= ERRORS_TO_TELL * error.size
        too_small = f"At under {ERRORS_TO_TELL} times its error, this is too small to tell from none."
        reading = f"The {longer_side} takes longer." if can_tell else too_small
    return Finding(
        name=measure.name,
        unit=measure.unit,
        value=format(value, number_format).replace("-", "−"),
        error=error_text(error.size, decimals) if error else "",
        number_format=number_format,
        legs=[format(leg, number_format) for leg in legs] if np.isfinite(legs).all() else [],
        reading=reading,
    )
