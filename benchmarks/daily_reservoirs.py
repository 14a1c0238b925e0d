"""Search for the best settings of the two everyday reservoirs, on validation people alone.

Each change is tried on top of the best settings so far, and is kept if it raises the score. The people are those of
the everyday suite's waist. It takes about an hour on one core, resumes, and writes results/daily_reservoirs.json.

    python benchmarks/daily_reservoirs.py
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch

from gaitbench import Detector, Recording
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.files import write_json
from gaitbench.provenance import commit
from gaitbench.scoring.conditions import WIDE_MS
from gaitbench.scoring.matching import TOLERANCE_MS, count_rows, match_rows
from gaitbench.strides import NO_TIMES
from gaitbench.suites.suite_file import cells_of
from gaitbench.training.fit_detector import fit_detector, validation_clips

RESULT = Path("results/daily_reservoirs.json")
LEAST_GAIN = 0.002  # A smaller gain is not worth a change.

Settings = dict[str, Any]

# Where each search starts. It is written out, so that the search stays the same once the configs hold its result.
SHARED_START: Settings = {
    "_target_": "gaitbench.models.reservoir.esn.ESN",
    "spectral_radius": 1.0,
    "input_scale": 0.25,
    "input_connectivity": 1.0,
    "bias_scale": 0.3,
}
STARTS: dict[str, Settings] = {
    "esn_daily": SHARED_START | {"units": 500, "connectivity": 0.02, "leak": [0.03, 0.7]},
    "esn_daily_live": SHARED_START | {"units": 1000, "connectivity": 0.01, "leak": [0.05, 0.9]},
}
SHARED_CHANGES: list[Settings] = [
    {"input_scale": 0.1},
    {"input_scale": 0.6},
    {"leak": [0.01, 0.5]},
    {"leak": [0.1, 0.9]},
    {"spectral_radius": 1.3},
    {"spectral_radius": 0.8},
    {"bias_scale": 1.0},
    {"input_connectivity": 0.4},
    {"_target_": "gaitbench.models.reservoir.delayed_esn.DelayedESN"},
]
# Twice the units come last, since they make every later trial four times as slow. Each still reads ten others.
CHANGES = {
    "esn_daily": [*SHARED_CHANGES, {"units": 1000, "connectivity": 0.01}],
    "esn_daily_live": [*SHARED_CHANGES, {"units": 2000, "connectivity": 0.005}],
}


def pooled_f1(detector: Detector, recordings: Sequence[Recording]) -> dict[float, float]:
    """Return F1 over all events, at the usual tolerance and at the wide one. False steps at rest count against it."""
    counts = {tolerance_ms: np.zeros(3) for tolerance_ms in (TOLERANCE_MS, WIDE_MS)}
    for recording, outputs in zip(recordings, detector.outputs(recordings), strict=True):
        found = detector.times(recording, outputs)
        for key, reference_s in recording.events.items():
            for tolerance_ms, totals in counts.items():
                rows = match_rows(
                    reference_s=reference_s,
                    detected_s=found.get(key, NO_TIMES),
                    trusted=recording.trusted,
                    tolerance_ms=tolerance_ms,
                )
                totals += count_rows(rows, tolerance_ms)
    return {key: 2 * n_hits / (n_reference + n_detected) for key, (n_reference, n_detected, n_hits) in counts.items()}


def trial(model: str, settings: Settings) -> dict[str, Any]:
    """Fit the model with these settings, and score it on the validation people and on augmented clips of them."""
    (cell,) = (cell for cell in cells_of("everyday", []) if {"data.site=waist", f"model={model}"} <= set(cell))
    overrides = [override for override in cell if not override.startswith(("everyday.", "data.subjects"))]
    config = resolve(overrides)
    config["model"] |= settings
    plan = make_plan(config)
    (fold,) = plan.folds
    fitted = fit_detector(plan, fold.train, fold.validation)
    clips = validation_clips(fold.validation, fitted.detector, plan.training)
    f1 = pooled_f1(fitted.detector, [*fold.validation, *clips])
    return {
        "model": model,
        "settings": settings,
        "f1": round(f1[TOLERANCE_MS], 4),
        "f1_wide": round(f1[WIDE_MS], 4),
        "score": round((f1[TOLERANCE_MS] + f1[WIDE_MS]) / 2, 4),
        "fit_cpu_s": fitted.notes["fit_cpu_s"],
    }


def main() -> None:
    """Search for each model in turn. The file is written after every trial, and trials in it are not run again."""
    torch.set_num_threads(1)
    content: dict[str, Any] = {"format": 1, "commit": commit(), "best": {}, "trials": []}
    if RESULT.exists():
        content = json.loads(RESULT.read_text())

    def score_of(model: str, settings: Settings) -> float:
        for done in content["trials"]:
            if done["model"] == model and done["settings"] == settings:
                return done["score"]
        content["trials"].append(trial(model, settings))
        write_json(RESULT, content)
        print(content["trials"][-1], flush=True)
        return content["trials"][-1]["score"]

    for model, best in STARTS.items():
        for change in CHANGES[model]:
            if score_of(model, best) + LEAST_GAIN < score_of(model, best | change):
                best = best | change
        content["best"][model] = best
    write_json(RESULT, content)


if __name__ == "__main__":
    main()
