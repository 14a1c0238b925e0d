"""The measures that the report shows, each with its typical error, and those that it leaves out, each with a reason."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gaitbench.gait.bouts import regular_strides
from gaitbench.gait.measures import gait_measures, is_straight
from gaitbench.gait.reference_pairs import LEAST_STRIDES_FOR_SPREAD
from gaitbench.gait.report.typical_errors import TypicalError, decimals_for, error_text, typical_error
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
# A mean that is usually off by more than this share of itself could pass a patient for healthy, or the reverse.
LARGEST_ERROR_SHARE = 0.2
# An asymmetry counts from this many typical errors, which a sound walker's then exceeds about one time in twenty.
ERRORS_TO_TELL = 2.5
TOE_OFF_COLUMNS = ["stance_s", "swing_s", "double_support_s"]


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
        strides: The strides that were measured, with no toe-offs where those are rough.
        means: The averages, by their columns in the tables.
        spreads: Variability and asymmetry, in the same way.
        n_straight: The number of straight strides that the spreads are over, or None if they include turns.
        left_out: A sentence for each reason to leave a measure out.
        n_people: How many people each typical error was measured on.
    """

    strides: pd.DataFrame
    means: dict[str, Finding] = field(default_factory=dict)
    spreads: dict[str, Finding] = field(default_factory=dict)
    n_straight: int | None = None
    left_out: list[str] = field(default_factory=list)
    n_people: list[int] = field(default_factory=list)


def findings_of(tables: GaitTables) -> Findings:
    """Measure all of the walking, and keep what the report can stand behind."""
    strides = regular_strides(tables.strides, tables.bouts).copy()
    is_rough = ~tables.toe_offs_hold[strides["bout"]]
    strides.loc[is_rough, TOE_OFF_COLUMNS] = np.nan
    findings = Findings(strides)
    if strides.empty:
        return findings
    if is_rough.any():
        findings.left_out.append(
            "Stance, swing and double support are left out where the gait is very slow or like running, since the "
            "detector misplaces toe-offs there."
        )

    overall = gait_measures(strides, pd.Series(0, strides.index)).iloc[0]
    by_leg = gait_measures(strides, strides["side"]).reindex(["left", "right"])
    for measure in MEANS:
        error = typical_error(tables.source, measure.column)
        if np.isnan(overall[measure.column]):
            continue
        if error and error.share > LARGEST_ERROR_SHARE:
            findings.left_out.append(
                f"{measure.name} is left out, since at the {tables.source.site} it is usually off by {error.share:.0%}."
            )
            continue
        legs = by_leg[measure.column].tolist() if measure.by_leg and by_leg[measure.column].notna().all() else []
        findings.means[measure.column] = _finding(measure, overall[measure.column], error, legs)
        findings.n_people += [error.n_people] if error else []
    _add_spreads(findings, tables, overall)
    return findings


def _add_spreads(findings: Findings, tables: GaitTables, overall: pd.Series) -> None:
    strides = findings.strides
    knows_turns = strides["turning"].notna().any()
    n_strides = int(is_straight(strides).sum()) if knows_turns else len(strides)
    findings.n_straight = n_strides if knows_turns else None
    if n_strides < LEAST_STRIDES_FOR_SPREAD:
        kind = "straight strides" if knows_turns else "strides"
        findings.left_out.append(
            f"Variability and asymmetry are left out, since they need {LEAST_STRIDES_FOR_SPREAD} {kind} or more."
        )
        return
    for measure in SPREADS:
        column = f"straight_{measure.column}" if knows_turns else measure.column
        if np.isfinite(overall[column]):
            # Straight walking's error may be known for fewer people, and one person's would flatter it.
            errors = filter(None, (typical_error(tables.source, name) for name in (column, measure.column)))
            error = max(errors, key=lambda error: error.n_people, default=None)
            findings.spreads[measure.column] = _finding(measure, overall[column], error, [])
            findings.n_people += [error.n_people] if error else []


def _finding(measure: _Measure, value: float, error: TypicalError | None, legs: list[float]) -> Finding:
    decimals = decimals_for(error, measure.finest)
    is_asymmetry = measure.column.endswith("asymmetry_pct")
    number_format = f"{'+' if is_asymmetry else ''}z.{decimals}f"
    reading = ""
    if is_asymmetry and error:
        longer_side = "left" if value > 0 else "right"
        can_tell = abs(value) >= ERRORS_TO_TELL * error.size
        reading = f"The {longer_side} takes longer." if can_tell else "This is too small to tell from none."
    return Finding(
        name=measure.name,
        unit=measure.unit,
        value=format(value, number_format).replace("-", "−"),
        error=error_text(error.size, decimals) if error else "",
        number_format=number_format,
        legs=[format(leg, number_format) for leg in legs],
        reading=reading,
    )
