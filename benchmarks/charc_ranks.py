"""Test whether CHARC's measures of a reservoir foretell its error on gait, and write results/charc_ranks.json.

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
from gaitbench.files import write_json
from gaitbench.models.reservoir.charc import search
from gaitbench.models.reservoir.esn import ESN
from gaitbench.provenance import commit
from gaitbench.scoring.events import headline
from gaitbench.suites.suite_file import cells_of
from gaitbench.training.fit_detector import fit_detector, untrained

N_RESERVOIRS = 60
MEASURES = ("ratio", "kernel_rank", "generalisation_rank", "memory_capacity")
# These pick Chiasson-Poirier's reservoir from among the cells of the `tkeo` suite.
PAPER_CELL = {"data=voisard2023", "model=esn", "data.channels=[acc_ap]"}


def f1_area(plan: Plan, model_settings: dict[str, float]) -> float | None:
    """Fit the plan's one fold with some of the model's settings changed, and return the F1 area on its test part."""
    (fold,) = plan.folds
    config = plan.config | {"model": plan.config["model"] | model_settings}
    detector = fit_detector(replace(plan, config=config), fold.train, fold.validation).detector
    unlabelled = [recording.without_reference() for recording in fold.test]
    tally = Tally(detector.target.events)
    for recording, without_labels, outputs in zip(fold.test, unlabelled, detector.outputs(unlabelled), strict=True):
        events = detector.decode(without_labels, outputs)
        tally.add(detector, recording, outputs, events, 0)
    return headline(tally.scores())


def score_random_reservoirs(plan: Plan) -> list[dict[str, Any]]:
    """Return the settings, CHARC's measures and the F1 area of each reservoir that the search draws."""
    model = untrained(plan, plan.folds[0].train).model
    assert isinstance(model, ESN)
    return [
        {**settings, **asdict(measures), "ratio": measures.ratio, "f1_area": f1_area(plan, settings)}
        for settings, measures in search(model.design, count=N_RESERVOIRS)
    ]


def correlations_with_f1_area(reservoirs: list[dict[str, Any]]) -> dict[str, dict[str, float]]:
    """Return, for each of CHARC's measures, Spearman's correlation with F1 area over the reservoirs, and its p."""
    areas = [reservoir["f1_area"] for reservoir in reservoirs]
    correlations = {}
    for measure in MEASURES:
        correlation = spearmanr([reservoir[measure] for reservoir in reservoirs], areas)
        correlations[measure] = {"spearman": round(correlation.statistic, 3), "p": float(f"{correlation.pvalue:.2g}")}
    return correlations


def main() -> None:
    """Score the random reservoirs and the paper's own, and write the results."""
    overrides = next(cell for cell in cells_of("tkeo", []) if PAPER_CELL.issubset(cell))
    plan = make_plan(resolve(overrides))
    reservoirs = score_random_reservoirs(plan)
    correlations = correlations_with_f1_area(reservoirs)
    print(correlations)
    content = {
        "format": 1,
        "commit": commit(),
        "overrides": overrides,
        "paper_f1_area": f1_area(plan, {}),
        "with_f1_area": correlations,
        "reservoirs": reservoirs,
    }
    write_json(Path("results/charc_ranks.json"), content)


if __name__ == "__main__":
    main()
