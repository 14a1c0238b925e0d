"""The papers' own metrics as leaderboard columns. They are shown on request, and never ranked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

# Arshad gives the share of events that are found within each of these numbers of 10 ms samples.
ARSHAD_TOLERANCES = (1, 2, 3, 4, 5, 6)
# By the key in a row, the title of the column and the format of its numbers.
PAPER_COLUMNS = {
    **{f"arshad_within_{samples}": (f"±{samples}", ".1f") for samples in ARSHAD_TOLERANCES},
    "chiasson_poirier_mae_ms": ("C-P MAE", ".1f"),
    "bach_mae_ms": ("Bach MAE", ".1f"),
    "chiasson_poirier_nrmse": ("C-P NRMSE", ".3f"),
}
PAPER_CAVEAT = (
    "the papers' own metrics flatter, and do not set the rank: ±1 to ±6 are Arshad's % of events found within that "
    "many 10 ms samples, with false alarms free; C-P MAE (Chiasson-Poirier) removes the test set's own bias; "
    "Bach MAE leaves out far-off events; C-P NRMSE is the output's own error, where a constant scores 1"
)


def paper_values(result: Mapping[str, Any], events: Sequence[str]) -> dict[str, float | None]:
    """Average each of `PAPER_COLUMNS` over the events. It is None where any of them lacks the value."""
    per_event = [_in_column_order(result["paper_modes"][event]) for event in events]
    means = np.array(per_event, float).mean(axis=0).tolist()  # None becomes NaN here
    return {key: mean if np.isfinite(mean) else None for key, mean in zip(PAPER_COLUMNS, means, strict=True)}


def _in_column_order(metrics: Mapping[str, Any]) -> list[float | None]:
    percents_found = [100 * share for share in metrics["arshad_accuracy"]]
    if not percents_found:  # there were no reference events
        percents_found = [None] * len(ARSHAD_TOLERANCES)
    return [
        *percents_found,
        metrics["chiasson_poirier_mae_ms"],
        metrics["bach_mae_ms"],
        metrics.get("chiasson_poirier_nrmse"),
    ]
