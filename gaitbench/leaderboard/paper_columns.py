"""The papers' own metrics as leaderboard columns. They are shown on request, and never ranked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

# A row's key, and its column's title.
PAPER_COLUMNS = {f"arshad_within_{n}": f"±{n}" for n in range(1, 7)} | {
    "chiasson_poirier_mae_ms": "C-P MAE",
    "bach_mae_ms": "Bach MAE",
    "chiasson_poirier_nrmse": "C-P NRMSE",
}
PAPER_CAVEAT = (
    "the papers' own metrics flatter, and do not set the rank: ±1 to ±6 are Arshad's % of events found within that "
    "many 10 ms samples, with false alarms free; C-P MAE (Chiasson-Poirier) removes the test set's own bias; "
    "Bach MAE leaves out far-off events; C-P NRMSE is the output's own error, where a constant scores 1"
)


def paper_values(result: Mapping[str, Any], events: Sequence[str]) -> dict[str, float | None]:
    """By the keys of `PAPER_COLUMNS`, the mean over `events`. None where an event lacks the value."""
    per_event = []
    for own in (result["paper_modes"][event] for event in events):
        shares = [100 * share for share in own["arshad_accuracy"]] or [None] * 6
        per_event.append(
            [*shares, own["chiasson_poirier_mae_ms"], own["bach_mae_ms"], own.get("chiasson_poirier_nrmse")]
        )
    means = np.array(per_event, float).mean(axis=0).tolist()
    return {key: mean if np.isfinite(mean) else None for key, mean in zip(PAPER_COLUMNS, means, strict=True)}
