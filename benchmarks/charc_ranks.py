"""Whether CHARC's measures of a reservoir foretell its error on gait. Writes results/charc_ranks.json.

Each random reservoir is fitted as Chiasson-Poirier's is: on the foot's forward axis, with each recording cut 70/30.
Nothing is chosen from the scores.
"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from scipy.stats import spearmanr

from gaitbench.experiment.config import resolve
from gaitbench.experiment.evaluation import Tally
from gaitbench.experiment.plan import Plan, make_plan
from gaitbench.experiment.provenance import commit
from gaitbench.experiment.result_format import headline
from gaitbench.files import write_json
from gaitbench.models.reservoir.charc import search
from gaitbench.models.reservoir.esn import ESN
from gaitbench.suites.suite_file import cells_of
from gaitbench.training.fit_detector import fit_detector, untrained

COUNT = 60


def f1_area(plan: Plan, settings: dict[str, float]) -> float | None:
    (fold,), config = plan.folds, plan.config | {"model": plan.config["model"] | settings}
    detector = fit_detector(replace(plan, config=config), fold.train, fold.validation).detector
    tally = Tally(detector.target.events)
    blind = [recording.without_reference() for recording in fold.test]
    for recording, unlabelled, outputs in zip(fold.test, blind, detector.outputs(blind), strict=True):
        tally.add(detector, recording, outputs, detector.decode(unlabelled, outputs), 0)
    return headline(tally.scores())


def main() -> None:
    wanted = {"data=voisard2023", "model=esn", "data.channels=[acc_ap]"}
    overrides = next(cell for cell in cells_of("tkeo", []) if wanted <= set(cell))
    plan = make_plan(resolve(overrides))
    model = untrained(plan, plan.folds[0].train).model
    assert isinstance(model, ESN)
    reservoirs: list[dict[str, Any]] = [
        settings | asdict(character) | {"ratio": character.ratio, "f1_area": f1_area(plan, settings)}
        for settings, character in search(model.design, count=COUNT)
    ]
    correlations = {}
    for measure in ("ratio", "kernel_rank", "generalisation_rank", "memory_capacity"):
        found = spearmanr([own[measure] for own in reservoirs], [own["f1_area"] for own in reservoirs])
        correlations[measure] = {"spearman": round(found.statistic, 3), "p": float(f"{found.pvalue:.2g}")}
    print(correlations)
    about = {"format": 1, "commit": commit(), "overrides": overrides, "paper_f1_area": f1_area(plan, {})}
    write_json(Path("results/charc_ranks.json"), about | {"with_f1_area": correlations, "reservoirs": reservoirs})


if __name__ == "__main__":
    main()
