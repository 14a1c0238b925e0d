"""The papers' own event metrics. Each flatters in some way, so none is ever ranked."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from gaitbench.scoring.events import Scores, number
from gaitbench.scoring.matching import is_hit, nearest

FAR_MS = 200.0
NOTES = {
    "chiasson_poirier_mae_ms": "to the nearest detection however far, less the test set's own median error",
    "chiasson_poirier_nrmse": "the output's error over the target's deviation, by recording: 1 is a constant's",
    "bach_mae_ms": f"to the nearest detection, leaving out events over {FAR_MS:g} ms off",
    "arshad_accuracy": "recall alone, at ±1 to ±6 samples of 10 ms: false alarms cost nothing",
}


def paper_scores(
    table: pd.DataFrame, events: Sequence[str], output_errors: Mapping[str, list[float]] | None = None
) -> Scores:
    scores: Scores = {"warning": "paper modes: not comparable with the protocol's scores", "notes": NOTES}
    for event in events:
        rows, found = table[table["event"] == event], [np.empty(0)]
        for _, own in rows.groupby(["recording", "side"]):
            reference_s, detected_s = (np.sort(own[c].dropna().to_numpy()) for c in ("reference_s", "detected_s"))
            if len(detected_s):
                found.append(detected_s[nearest(reference_s, detected_s)] - reference_s)
        errors_s, total = np.concatenate(found), rows["reference_s"].count()
        near_s = errors_s[is_hit(errors_s, FAR_MS)]
        centred_s = errors_s - np.median(errors_s) if len(errors_s) else errors_s
        nrmses = [error for error in (output_errors or {}).get(event, []) if np.isfinite(error)]
        scores[event] = {
            "chiasson_poirier_nrmse": number(np.mean(nrmses)) if nrmses else None,
            "chiasson_poirier_mae_ms": number(1000 * np.abs(centred_s).mean()) if len(errors_s) else None,
            "bach_mae_ms": number(1000 * np.abs(near_s).mean()) if len(near_s) else None,
            "arshad_accuracy": [number(is_hit(errors_s, 10 * n).sum() / total) for n in range(1, 7) if total],
        }
    return scores
