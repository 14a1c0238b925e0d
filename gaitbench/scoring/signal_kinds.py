"""The kinds of signal score that a result can hold, and how each is shown.

Every target is scored on its events. Some also predict a signal, such as force, whose scores stand beside the
events' in a result's `scores`. The target computes them (see `Target.signal_scores`), and `SIGNAL_KINDS` tells the
terminal and the leaderboard how to show them. So a new kind needs one entry here, and no change to either.

This module imports nothing heavy, because the leaderboard uses it.

>>> force = SIGNAL_KINDS["force"]
>>> scores = {"force": {"r2": 0.9512, "nrmse": 0.0634}}
>>> [f"{measure.label} {scores[force.key][measure.key]:{measure.spec}}" for measure in force.measures]
['R² 0.951', 'NRMSE 6.3%']
>>> [value.row_key for value in force.board_values]
['force_r2', 'force_mae_cycle', 'force_mae_10_18', 'force_mae_44_52', 'force_ap_r2', 'force_ml_r2']
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Measure:
    """One number among a signal's scores: its `key` such as `r2`, its `label` such as `R²`, and its format `spec`."""

    key: str
    label: str
    spec: str


@dataclass(frozen=True)
class BoardValue:
    """A number that the leaderboard takes from a result: `scores[scores_key][measure_key]`."""

    scores_key: str
    measure_key: str

    @property
    def row_key(self) -> str:
        """Its key in a leaderboard's row, which is also its column in the CSV."""
        return f"{self.scores_key}_{self.measure_key}"


@dataclass(frozen=True, kw_only=True)
class BoardColumn:
    """A column of the leaderboard's tables.

    Attributes:
        title: The column's heading.
        values: The numbers in a cell, joined by " / ". The first sorts the column, and a cell without it is blank.
        spec: The format specification of each number.
        in_brief: Whether the brief form of a table has the column too.
        unit_suffixes: What follows the numbers, by the run's `target.unit`. Any other unit adds nothing.
    """

    title: str
    values: tuple[BoardValue, ...]
    spec: str
    in_brief: bool
    unit_suffixes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class SignalKind:
    """How one kind of signal score is named and shown.

    Attributes:
        key: Its key in a result's `scores`.
        titles: The title of each line in the terminal, by key in `scores`. Force has one for each axis.
        measures: The measures on each of those lines, in order.
        headline: The measure that sums the kind up in one number.
        higher_is_better: Whether a higher headline is the better one.
        replaces_f1_area: Whether models that all give this signal are contrasted by its headline, and not by F1 area.
        columns: Its columns in the leaderboard's tables, in order.
        csv_only: Further numbers, which only the leaderboard's CSV has.
    """

    key: str
    titles: Mapping[str, str]
    measures: tuple[Measure, ...]
    headline: Measure
    higher_is_better: bool
    replaces_f1_area: bool
    columns: tuple[BoardColumn, ...]
    csv_only: tuple[BoardValue, ...] = ()

    @property
    def board_values(self) -> list[BoardValue]:
        """Every number of this kind that a leaderboard's row holds."""
        shown = [value for column in self.columns for value in column.values]
        return shown + list(self.csv_only)


_R2 = Measure("r2", "R²", ".3f")
_CIRCULAR_MAE = Measure("circular_mae", "circular", ".2f")
_SPEED_MAE = Measure("mae", "bout MAE", ".3f")

SIGNAL_KINDS = {
    "force": SignalKind(
        key="force",
        titles={"force": "Force, vertical", "force_ap": "Force, ap", "force_ml": "Force, ml"},
        measures=(_R2, Measure("nrmse", "NRMSE", ".1%")),
        headline=_R2,
        higher_is_better=True,
        replaces_f1_area=True,
        columns=(
            BoardColumn(
                title="force R²",
                values=(BoardValue("force", "r2"),),
                spec=".3f",
                in_brief=True,
                # R² on z-scored force is not comparable with R² in body weights.
                unit_suffixes={"z": " (z)"},
            ),
            BoardColumn(
                title="zone MAE",
                values=(
                    BoardValue("force", "mae_cycle"),
                    BoardValue("force", "mae_10_18"),
                    BoardValue("force", "mae_44_52"),
                ),
                spec=".3f",
                in_brief=False,
            ),
            BoardColumn(
                title="R² ap / ml",
                values=(BoardValue("force_ap", "r2"), BoardValue("force_ml", "r2")),
                spec=".3f",
                in_brief=False,
            ),
        ),
    ),
    "percent": SignalKind(
        key="percent",
        titles={"percent": "Percent of cycle"},
        measures=(Measure("mae", "MAE", ".2f"), _CIRCULAR_MAE, _R2),
        headline=_CIRCULAR_MAE,
        higher_is_better=False,
        replaces_f1_area=False,
        columns=(
            BoardColumn(title="cycle %", values=(BoardValue("percent", "circular_mae"),), spec=".1f", in_brief=True),
        ),
        csv_only=(BoardValue("percent", "mae"),),
    ),
    "speed": SignalKind(
        key="speed",
        titles={"speed": "Speed, m/s"},
        measures=(_SPEED_MAE, Measure("bias", "bias", "+.3f"), Measure("sample_mae", "sample MAE", ".3f")),
        headline=_SPEED_MAE,
        higher_is_better=False,
        replaces_f1_area=True,
        columns=(
            BoardColumn(title="speed MAE", values=(BoardValue("speed", "mae"),), spec=".3f", in_brief=True),
            BoardColumn(title="speed bias", values=(BoardValue("speed", "bias"),), spec="+.3f", in_brief=True),
        ),
        csv_only=(BoardValue("speed", "sample_mae"),),
    ),
}


def signal_of(scores: Mapping[str, object]) -> SignalKind | None:
    """Return the kind of signal among a result's `scores` that models are compared by in place of F1 area, if any."""
    return next((kind for kind in SIGNAL_KINDS.values() if kind.replaces_f1_area and kind.key in scores), None)
