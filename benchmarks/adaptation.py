"""Measure what a few labelled patients add to a trained detector, and write results/adaptation.json.

The start is the everyday suite's tcn_daily at the shank, which learned from healthy people alone. Each of
bliss's three severely impaired walkers is tested in turn, while a second trains and the third validates.

    python benchmarks/adaptation.py results/everyday/bliss-shank-tcn_daily-*/detector.safetensors
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import gaitbench
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve
from gaitbench.experiment.everyday import add_recordings
from gaitbench.files import write_json
from gaitbench.provenance import commit
from gaitbench.scoring.conditions import Conditions

DATA = ("data=bliss", "data.group=severe")
OVERRIDES = (*DATA, "model=tcn_daily", "split=loso", "budget.max_steps=300", "budget.epoch_steps=50", "threads=1")
EVENTS = ("HS", "TO")


def scores_as_it_is(detector_path: str) -> dict[str, Any]:
    """Return the patients' row of `conditions` for a detector that is given no further training."""
    conditions = Conditions()
    detector = gaitbench.Detector.load(detector_path)
    patients = load_dataset(resolve(DATA)["data"])
    add_recordings(conditions, detector, patients)
    return conditions.rows(EVENTS)[0]


def scores_after_fitting(settings: dict[str, Any]) -> dict[str, Any]:
    """Return the patients' row of `conditions` from a fit with `OVERRIDES` and these further settings."""
    with tempfile.TemporaryDirectory() as out:
        result = gaitbench.fit(*OVERRIDES, "wandb.mode=disabled", out=out, **settings)
    return result["conditions"][0]


def main(detector_path: str) -> None:
    """Score the detector as it is, the detector trained further, and a new one that sees only the patients."""
    rows = {
        "start": scores_as_it_is(detector_path),
        "adapted": scores_after_fitting({"training.start_from": detector_path, "model.learning_rate": 1e-3}),
        "from_scratch": scores_after_fitting({}),
    }
    content: dict[str, Any] = {"format": 1, "commit": commit(), "overrides": OVERRIDES}
    for name, row in rows.items():
        content[name] = {event: row[event] for event in EVENTS}
    write_json(Path("results/adaptation.json"), content)


if __name__ == "__main__":
    main(sys.argv[1])
