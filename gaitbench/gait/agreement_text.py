"""The measures' agreement with a reference, as a table of text."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gaitbench.gait.reference_pairs import MEASURES

TITLES = ["people", "bouts", "blank", "reference", "bias", "limits", "error", "ICC"]
MISSING = "–"
LEGEND = (
    "Bias is detected minus reference, and the limits hold 95 % of people's biases. Error is one bout's mean absolute "
    "error. Limits and ICC need three people. Blank counts the bouts that got no value."
)


def agreement_table(measures: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row of text for each measure of what `agreements` returned, under its name for a reader."""
    rows = {}
    for name, scores in measures.items():
        decimals = 3 if name.endswith(("_s", "_m", "_mps")) else 1
        limits = scores["limits"]
        rows[MEASURES[name]] = [
            *(str(scores[key]) for key in ("n_people", "n_bouts", "n_blank")),
            _text(scores["reference_mean"], f"z.{decimals}f"),
            _text(scores["bias"], f"+z.{decimals}f"),
            " to ".join(_text(limit, f"+z.{decimals}f") for limit in limits) if limits else MISSING,
            _text(scores["error"], f".{decimals}f"),
            _text(scores["icc"], "z.2f"),
        ]
    return pd.DataFrame.from_dict(rows, orient="index", columns=TITLES)


def _text(value: float | None, number_format: str) -> str:
    return MISSING if value is None else format(value, number_format)
