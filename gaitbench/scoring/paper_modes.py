"""The papers' own event metrics. Each flatters in some way, so none is ever ranked."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.events import Scores, number
from gaitbench.scoring.matching import is_hit, nearest

# Bach leaves out events that are far off. This is our reading of how far that is.
FAR_MS = 200.0
# Arshad's tolerances: ±1 to ±6 samples of 10 ms.
ARSHAD_TOLERANCES_MS = (10, 20, 30, 40, 50, 60)
NOTES = {
    "chiasson_poirier_mae_ms": "to the nearest detection however far, less the test set's own median error",
    "chiasson_poirier_nrmse": "the output's error over the target's deviation, by recording: 1 is a constant's",
    "bach_mae_ms": f"to the nearest detection, leaving out events over {FAR_MS:g} ms off",
    "arshad_accuracy": "recall alone, at ±1 to ±6 samples of 10 ms: false alarms cost nothing",
}


def paper_scores(
    table: pd.DataFrame, events: Sequence[str], output_errors: Mapping[str, list[float]] | None = None
) -> Scores:
    """Score a match table as the papers do, for the `paper_modes` of a result.

    `output_errors` holds, by event, the `output_nrmse` of each recording and leg, if the target gives any.
    """
    output_errors = output_errors or {}
    scores: Scores = {"warning": "paper modes: not comparable with the protocol's scores", "notes": NOTES}
    for event in events:
        scores[event] = _one_event(table[table["event"] == event], output_errors.get(event, []))
    return scores


def _one_event(rows: pd.DataFrame, output_errors: Sequence[float]) -> Scores:
    errors_s = _errors_to_nearest_s(rows)
    centred_errors_s = errors_s - np.median(errors_s) if len(errors_s) else errors_s
    nrmses = [error for error in output_errors if np.isfinite(error)]
    recalls = []
    if n_reference := rows["reference_s"].count():
        recalls = [number(is_hit(errors_s, bound_ms).sum() / n_reference) for bound_ms in ARSHAD_TOLERANCES_MS]
    return {
        "chiasson_poirier_nrmse": number(np.mean(nrmses)) if nrmses else None,
        "chiasson_poirier_mae_ms": _mae_ms(centred_errors_s),
        "bach_mae_ms": _mae_ms(errors_s[is_hit(errors_s, FAR_MS)]),
        "arshad_accuracy": recalls,
    }


def _errors_to_nearest_s(rows: pd.DataFrame) -> FloatArray:
    """From each reference to the nearest detection of its recording and side, if there is any."""
    errors_s = [np.empty(0)]
    for _, side_rows in rows.groupby(["recording", "side"]):
        reference_s = np.sort(side_rows["reference_s"].dropna().to_numpy())
        detected_s = np.sort(side_rows["detected_s"].dropna().to_numpy())
        if len(detected_s):
            errors_s.append(detected_s[nearest(reference_s, detected_s)] - reference_s)
    return np.concatenate(errors_s)


def _mae_ms(errors_s: FloatArray) -> float | None:
    return number(1000 * np.abs(errors_s).mean()) if len(errors_s) else None
