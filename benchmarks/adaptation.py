"""What a few labelled patients add to a trained detector. Writes results/adaptation.json.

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
from gaitbench.experiment.provenance import commit
from gaitbench.files import write_json
from gaitbench.scoring.conditions import Conditions

DATA = "data=bliss", "data.group=severe"
FIT = *DATA, "model=tcn_daily", "split=loso", "budget.max_steps=300", "budget.epoch_steps=50", "threads=1"


def fitted(**settings: Any) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as out:
        return gaitbench.fit(*FIT, "wandb.mode=disabled", out=out, **settings)["conditions"][0]


def main(start: str) -> None:
    unadapted = Conditions()
    add_recordings(unadapted, gaitbench.Detector.load(start), load_dataset(resolve(DATA)["data"]))
    rows = {
        "start": unadapted.rows(("HS", "TO"))[0],
        "adapted": fitted(**{"training.start_from": start, "model.learning_rate": 1e-3}),
        "from_scratch": fitted(),
    }
    scores = {name: {event: row[event] for event in ("HS", "TO")} for name, row in rows.items()}
    write_json(Path("results/adaptation.json"), {"format": 1, "commit": commit(), "overrides": FIT, **scores})


if __name__ == "__main__":
    main(sys.argv[1])
