"""Measure what one wearer's strides add to a ready detector, and write results/wearer.json.

It is adapted to each person alone, by the command in docs/ready.md but with a public dataset for the folder. The ready
detectors never learned from these people.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import gaitbench
from gaitbench.experiment.config import resolve
from gaitbench.experiment.evaluation import Tally
from gaitbench.experiment.plan import make_plan
from gaitbench.files import write_json
from gaitbench.provenance import commit
from gaitbench.scoring.headline import headline
from gaitbench.scoring.matching import by_event_and_side

# By ready detector, the data and the people.
WEARERS = {
    "foot": ("manchola2019", ["H1", "H2", "H3", "H4", "H7", "H8"]),
    "shank": ("bach2022", ["S1", "S2", "S3", "S4", "S5"]),
}


def before_and_after(name: str, dataset: str, subject: str) -> dict[str, Any]:
    """Return the F1 area on the last quarter of each of one person's trials, before and after adapting."""
    overrides = [f"data={dataset}", f"data.subjects={subject}", "split=within", f"training.start_from={name}"]
    detector = gaitbench.Detector.load(name)
    tally = Tally(detector.target.events)
    for recording in make_plan(resolve(overrides)).folds[0].test:
        # As a user would run it. It then works out the mounting, which bach2022's stated axes get wrong.
        found = detector.predict(recording.without_reference())
        tally.add_events(recording, recording.events, by_event_and_side(found), fold=0)
    with tempfile.TemporaryDirectory() as out:
        result = gaitbench.fit(*overrides, "threads=1", "wandb.mode=disabled", out=out)
    return {
        "before": headline(tally.scores()),
        "after": headline(result["scores"]),
        "fit_cpu_s": result["cost"]["fit_cpu_s"],
    }


def main() -> None:
    """Adapt each detector to each of its wearers, and write the results."""
    warnings.simplefilter("ignore")
    content: dict[str, Any] = {"format": 1, "commit": commit()}
    for name, (dataset, subjects) in WEARERS.items():
        people = {subject: before_and_after(name, dataset, subject) for subject in subjects}
        content[name] = {"dataset": dataset, "people": people}
    write_json(Path("results/wearer.json"), content)


if __name__ == "__main__":
    main()
