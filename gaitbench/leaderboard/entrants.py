"""Grouping runs into entrants: the runs of one configuration, which differ only in their seeds."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitbench.experiment.result_format import is_external, scientific
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.runs import Run
from gaitbench.recording import FloatArray
from gaitbench.scoring.events import f1_area
from gaitbench.scoring.signal_kinds import SignalKind, signal_of

# An override that starts with one of these changes the detector or its training, so the entrant's label shows it.
LABELLED_OVERRIDES = ("model.", "features.", "training.", "target", "budget", "trainer.", "data.channels", "tuning.")
# The runs of one entrant may differ in these sections of the config. The seed is averaged over, `paper_modes` only
# adds metrics, and the data and the track are already the same for the whole board.
SECTIONS_THAT_MAY_DIFFER = ("seed", "paper_modes", "data", "matched", "labs")


@dataclass(frozen=True)
class Entrant:
    """One configuration, with a run for each seed. Its label is the model's name, followed by what was changed."""

    label: str
    runs: list[Run]

    @property
    def result(self) -> dict[str, Any]:
        """The first seed's result, which stands for all in whatever the seed does not change."""
        return self.runs[0].result

    @property
    def cost(self) -> dict[str, Any]:
        """The `cost` section of the first seed's result."""
        return self.result["cost"]

    @property
    def counts(self) -> FloatArray:
        """The counts of all the runs, as (subjects, seeds, events, counts)."""
        return np.stack([run.counts for run in self.runs], axis=1)

    @property
    def area(self) -> float:
        """The F1 area of all people's events taken together, which sets the rank."""
        return float(mean_f1_area(self.counts.sum(axis=0)))

    @property
    def fit_cpu_s(self) -> float:
        """The CPU seconds that one fold takes to fit, averaged over the seeds. It is NaN for an external entrant."""
        return float(np.array([run.result["cost"]["fit_cpu_s"] for run in self.runs], float).mean())

    @property
    def finished(self) -> str:
        """When its first run was finished, as text that sorts by time."""
        return min(str(run.result["finished"]) for run in self.runs)

    def mean_score(self, name: str, measure: str) -> float | None:
        """Average a measure of an event or signal, such as the `f1` of `HS`, over the seeds that have it."""
        return mean_of_known(run.scores.get(name, {}).get(measure) for run in self.runs)


def mean_of_known(values: Iterable[float | None]) -> float | None:
    """Return the mean of the values that are not None, or None if there are no such values.

    >>> mean_of_known([1.0, None, 2.0])
    1.5
    """
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None


def mean_f1_area(counts: FloatArray) -> FloatArray:
    """Average the F1 area over seeds and events. Where there are no events at all, it counts as 0.

    `counts` is (..., seeds, events, counts), where the last axis is that of `scoring.events.counts`.

    >>> half_found = [10, 10] + [5] * 11  # references, detections, and then the hits at each tolerance
    >>> all_found = [10, 10] + [10] * 11
    >>> float(mean_f1_area(np.array([[half_found, all_found]])))
    0.75
    """
    return np.nan_to_num(f1_area(counts)).mean(axis=(-1, -2))


def people_scores(entrant: Entrant, kind: SignalKind | None) -> FloatArray:
    """Return each person's headline score for a kind of signal, or with None their F1 area, averaged over seeds.

    Where higher is better, a missing score counts as 0, as a missing F1 area does. Where lower is better it is NaN,
    since an error of 0 would be a perfect score.
    """
    if kind is None:
        return mean_f1_area(entrant.counts)
    by_seed = []
    for run in entrant.runs:
        by_seed.append([person.get(kind.key, {}).get(kind.headline.key) for person in run.subjects.values()])
    scores = np.array(by_seed, float)  # None becomes NaN here
    if kind.higher_is_better:
        scores = np.nan_to_num(scores)
    return scores.mean(axis=0)


def track_score(entrant: Entrant, kind: SignalKind | None) -> float:
    """Return the mean of `people_scores` over the people who have one."""
    return float(np.nanmean(people_scores(entrant, kind)))


def better_sign(kind: SignalKind | None) -> int:
    """Return 1 if a higher score is better, as F1 is, and -1 for an error."""
    return 1 if kind is None or kind.higher_is_better else -1


def ranked_signal(entrant: Entrant) -> SignalKind | None:
    """Return the kind of signal that ranks an entrant with no events. One with events is ranked by its F1 area."""
    run = entrant.runs[0]
    return None if run.events else signal_of(run.scores)


def rank_score(entrant: Entrant) -> float:
    """Return what sets an entrant's rank, where higher is better: its F1 area, or with no events its signal's score."""
    kind = ranked_signal(entrant)
    if kind is None:
        return entrant.area
    return better_sign(kind) * track_score(entrant, kind)


def group_into_entrants(runs: list[Run]) -> tuple[list[Entrant], list[str]]:
    """Group the runs of one board by configuration.

    Where a seed was run twice, the newer run counts. Runs made by different versions of the code are never averaged:
    those of the configuration's newest version count.

    Returns:
        The entrants, and a line for each run that was left out.
    """
    left_out = []
    configurations: dict[str, dict[int, Run]] = defaultdict(dict)
    newest_first = sorted(runs, key=lambda run: (run.result["finished"], run.name), reverse=True)
    for run in newest_first:
        by_seed = configurations[_configuration_key(run)]
        seed = run.result["config"]["seed"]
        newest = next(iter(by_seed.values()), run)
        if seed in by_seed:
            left_out.append(f"{run.name}: repeats {by_seed[seed].name}, which is newer.")
        elif run.result["code"] != newest.result["code"]:
            left_out.append(f"{run.name}: made by other code than {newest.name}, so not averaged with it.")
        else:
            by_seed[seed] = run

    groups = [[by_seed[seed] for seed in sorted(by_seed)] for by_seed in configurations.values()]
    entrants = [Entrant(_label(group[0]), group) for group in groups]
    return [_named_apart(entrant, entrants) for entrant in entrants], left_out


def _named_apart(entrant: Entrant, entrants: list[Entrant]) -> Entrant:
    """With its folder in its label, if another has that label. In a track the oldest goes without, for its contrast."""
    namesakes = [other for other in entrants if other.label == entrant.label and other is not entrant]
    is_first = tracks.track(entrant.result) and all(entrant.finished < other.finished for other in namesakes)
    return entrant if is_first or not namesakes else Entrant(f"{entrant.label} ({entrant.runs[0].name})", entrant.runs)


def model_name(entrant: Entrant) -> str:
    """Return the first word of the entrant's label, which all the points of one curve share."""
    return entrant.label.split()[0]


def changes(entrant: Entrant, prefixes: tuple[str, ...]) -> bool:
    """Return whether the entrant's label shows an override that starts with one of these."""
    return any(word.lstrip("+").startswith(prefixes) for word in entrant.label.split())


def _configuration_key(run: Run) -> str:
    """Return a text that is equal for the runs of one entrant."""
    config = scientific(run.result["config"])
    settings = {key: value for key, value in config.items() if key not in SECTIONS_THAT_MAY_DIFFER}
    return json.dumps([settings, run.result["data"]["channels"]], sort_keys=True)


def _label(run: Run) -> str:
    if is_external(run.result):
        return f"{run.result['config']['model']['name']} (external)"
    overrides = run.result["overrides"]
    prefixes: tuple[str, ...] = LABELLED_OVERRIDES
    if tracks.track(run.result):
        # In a track, only the size and the amount of training are named: the rest is the same for all, or is the model.
        overrides = [override for override in overrides if not override.endswith("=null")]
        prefixes = tracks.PEOPLE_OVERRIDES + tracks.EFFORT_OVERRIDES
        if tracks.frontier_limits(run.result):
            prefixes += tracks.SIZE_OVERRIDES
    shown = [override for override in overrides if override.lstrip("+").startswith(prefixes)]
    return " ".join([run.result["config"]["model"]["name"], *shown])
