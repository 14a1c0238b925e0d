"""Check the method of comparing two models by simulation, and write results/inference.json.

    python benchmarks/inference.py

No simulated pair of models truly differs. It fails if any design finds a difference, or has a 95 % interval that
misses, in over 6.5 % of its trials, which is three standard errors above 5 %.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitbench.files import write_json
from gaitbench.scoring.differences import Difference, mean_difference, pooled_difference

RESULTS = Path(__file__).parents[1] / "results/inference.json"
N_TRIALS = 2000
MOST_ERRORS = 0.065


@dataclass(frozen=True)
class World:
    """The deviations of a difference's parts, beside 1 for a person's own.

    Attributes:
        fold: Of the part that a fold's people share, for the luck of its fit.
        teaching: Of the part that each person gives to every fold that learns from them.
        remainder: Of what is new each time that a person is tested.
        skewed: Whether people's own parts are exponential, as when one model fails for a few, and not normal.
    """

    fold: float = 0.0
    teaching: float = 0.0
    remainder: float = 0.6
    skewed: bool = False


WORLDS = {
    "people alone": World(),
    "folds matter": World(fold=0.5),
    "folds matter most": World(fold=2),
    "skewed people": World(fold=0.5, skewed=True),
    "training people matter": World(fold=0.5, teaching=0.5),
}
# The people of each lab, the folds and the draws.
DESIGNS = {
    "one set of 8 test people": ([8], 1, 1),
    "15 people in 3 folds": ([15], 3, 1),
    "15 people in 5 folds": ([15], 5, 1),
    "15 people in 3 folds, drawn 3 times": ([15], 3, 3),
    "the six labs, pooled": ([15, 106, 11, 13, 6, 12], 3, 3),
}


def simulated_lab(world: World, n_people: int, n_folds: int, n_draws: int, rng: np.random.Generator) -> Difference:
    """Draw one lab's differences, and estimate their mean. With one fold, its fitted models are what is compared."""
    folds = np.array([rng.permutation(n_people) % n_folds for _ in range(n_draws)])
    own = rng.exponential(size=n_people) - 1 if world.skewed else rng.normal(size=n_people)
    gaps = own + world.remainder * rng.normal(size=folds.shape)
    if n_folds > 1:
        teaching = world.teaching * rng.normal(size=n_people)
        for draw, fold in np.ndindex(n_draws, n_folds):
            tested = folds[draw] == fold
            gaps[draw, tested] += world.fold * rng.normal() + teaching[~tested].mean()
    return mean_difference(gaps, folds)


def error_rates(world: World, design: tuple[list[int], int, int], n_trials: int) -> dict[str, float]:
    """Return the shares of trials with p under 0.05, and with a 90 % interval that misses the truth."""
    rng = np.random.default_rng(0)
    labs, n_folds, n_draws = design
    found = [
        pooled_difference([simulated_lab(world, n_people, n_folds, n_draws, rng) for n_people in labs])
        for _ in range(n_trials)
    ]
    ends = np.array([one.interval(90) for one in found])
    return {
        "false_differences": float(np.mean([one.p < 0.05 for one in found])),
        "misses_at_90": float(np.mean(ends.prod(axis=1) > 0)),
    }


def main() -> int:
    """Simulate every design in every world."""
    content: dict[str, dict[str, dict[str, float]]] = {}
    for name, design in DESIGNS.items():
        content[name] = {words: error_rates(world, design, N_TRIALS) for words, world in WORLDS.items()}
        print(name, content[name], flush=True)
    write_json(RESULTS, content)
    return int(any(rates["false_differences"] > MOST_ERRORS for row in content.values() for rates in row.values()))


if __name__ == "__main__":
    sys.exit(main())
