"""Score the recipe of the ready `waist-live` on people that it never saw, beside its teacher.

The ready detectors learn from everyone, so nobody is left to count their false steps at rest on. This fits the same
teacher and pupil on the everyday suite's split, in the folder that it is given. It takes about half an hour on one
core, resumes, and writes results/shrinking.json.

    python benchmarks/shrinking.py outputs/shrinking
"""

import sys
from pathlib import Path
from typing import Any

import gaitbench
from gaitbench.experiment.config import resolve
from gaitbench.experiment.everyday import add_recordings
from gaitbench.experiment.plan import make_plan
from gaitbench.files import write_json
from gaitbench.provenance import commit
from gaitbench.scoring.conditions import Conditions
from gaitbench.suites.suite_file import cells_of


def waist_cell(suite: str, left_out: tuple[str, ...]) -> list[str]:
    """Return the overrides of a suite's live TCN at the waist, but for those that start with `left_out`."""
    (cell,) = (cell for cell in cells_of(suite, []) if {"data.site=waist", "model=tcn_live"} <= set(cell))
    return [override for override in cell if not override.startswith(left_out)]


def scored(overrides: list[str], out: Path) -> dict[str, Any]:
    """Return the size and the test people's conditions of the fit in `out`, which is run if it is not there yet."""
    if not (out / "result.json").exists():
        gaitbench.fit(*overrides, "threads=1", "wandb.mode=disabled", out=str(out))
    detector = gaitbench.Detector.load(out / "detector.safetensors")
    conditions = Conditions()
    add_recordings(conditions, detector, make_plan(resolve(overrides)).folds[0].test)
    return {"macs_per_sample": detector.model.cost()["macs_per_sample"], "conditions": conditions.rows(("HS", "TO"))}


def main(folder: Path) -> None:
    """Fit and score the teacher and its pupil in `folder`, and write the results."""
    teacher = folder / "teacher"
    teachers_overrides = waist_cell("everyday", left_out=("everyday.", "data.subjects"))
    pupils_overrides = waist_cell("pupils", left_out=("split", "training.teacher", "data.subjects"))
    pupils_overrides.append(f"training.teacher={teacher / 'detector.safetensors'}")
    content = {
        "format": 1,
        "commit": commit(),
        "teacher": scored(teachers_overrides, teacher),
        "pupil": scored(pupils_overrides, folder / "pupil"),
    }
    write_json(Path("results/shrinking.json"), content)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
