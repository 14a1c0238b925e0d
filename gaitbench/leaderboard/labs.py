"""A matched track that is pooled over labs: its people's scores, and the differences between its models.

A *place* is one lab's dataset at one site. A place has a board for each draw of its folds. Each result holds the plan
of its track, and nothing is pooled until all that the plan names is there.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import Board, contrasted_signal
from gaitbench.leaderboard.comparisons import Finding
from gaitbench.leaderboard.entrants import Entrant, better_sign, people_scores
from gaitbench.scoring.differences import Difference, mean_difference, pooled_difference
from gaitbench.scoring.events import f1_area, f1_curve
from gaitbench.scoring.signal_kinds import SignalKind

HEALTHY = "healthy"  # any other group is one of patients
COLUMNS = ["lab", "site", "draw", "person", "fold", "is_patient", "score", "strikes", "wide"]


class Place(NamedTuple):
    """A dataset and a site."""

    lab: str
    site: str


@dataclass(frozen=True)
class Track:
    """One track within labs, or one across them.

    Attributes:
        result: The oldest of its results, whose config holds the plan.
        boards: By place, the board of each draw that is there, by the draw's number.
    """

    result: dict[str, Any]
    boards: dict[Place, dict[int, Board]]

    @property
    def plan(self) -> dict[str, Any]:
        """The config's `labs` section."""
        return self.result["config"]["labs"]

    @property
    def name(self) -> str:
        """Such as "live"."""
        return tracks.track(self.result)

    @property
    def is_across(self) -> bool:
        """Whether each lab is tested by models that learned from the others."""
        return bool(self.result["config"]["split"]["name"] == "transfer")

    @property
    def title(self) -> str:
        """Such as "live, within labs"."""
        title = f"{self.name}, {'across' if self.is_across else 'within'} labs"
        return f"{title} (SIMULATED)" if self.result["data"]["simulated"] else title

    @property
    def is_primary(self) -> bool:
        """Whether its contrast is one of the planned tests."""
        return self.name in self.plan["primary"] and not self.is_across

    @property
    def all_boards(self) -> list[Board]:
        """The boards of every place and draw."""
        return [board for draws in self.boards.values() for board in draws.values()]

    @property
    def signal(self) -> SignalKind | None:
        """The kind of signal by which its models are compared, or None for F1 area."""
        return contrasted_signal(self.all_boards[0])

    @property
    def models(self) -> list[str]:
        """The label of every entrant that is on any of its boards."""
        return sorted({entrant.label for board in self.all_boards for entrant in board.entrants})

    def entrants(self, model: str, place: Place) -> list[Entrant]:
        """A model's entrant in each draw at one place, or [] unless it is in all that the plan names."""
        found = [one for board in self.boards[place].values() for one in board.entrants if one.label == model]
        return found if len(found) == self.plan["draws"] else []

    def scores(self, model: str) -> pd.DataFrame:
        """A row for each place, draw and person, over the places at which the model is complete.

        `score` is the track's own. `strikes` is the F1 area of heel strikes alone, and `wide` the F1 at 250 ms.
        """
        return self._scores.get(model, pd.DataFrame(columns=COLUMNS))

    @cached_property
    def _scores(self) -> dict[str, pd.DataFrame]:
        tables = defaultdict(list)
        for model, place in product(self.models, self.boards):
            for draw, entrant in enumerate(self.entrants(model, place)):
                people = _people(entrant, self.signal).sort_values("is_patient")
                tables[model].append(people.assign(**place._asdict(), draw=draw))
        return {model: pd.concat(parts)[COLUMNS] for model, parts in tables.items()}

    def leads(self, first: str, second: str, column: str = "score") -> pd.DataFrame:
        """The rows that both models have, with their `first` and `second` value of `column`, and the first's `lead`."""
        return self._paired(self.scores(first), self.scores(second), column, ["lab", "site", "draw", "person"])

    def leads_elsewhere(self, across: "Track", model: str, column: str) -> pd.DataFrame:
        """The same for one model: first as it learned from the other labs, and second as it did within this one."""
        return self._paired(across.scores(model), self.scores(model), column, ["lab", "site", "person"])

    def _paired(self, first: pd.DataFrame, second: pd.DataFrame, column: str, keys: list[str]) -> pd.DataFrame:
        firsts = first[[*keys, column]].rename(columns={column: "first"})
        both = second.rename(columns={column: "second"}).merge(firsts, on=keys)
        return both.assign(lead=better_sign(self.signal) * (both["first"] - both["second"]))

    @cached_property
    def contrast_leads(self) -> pd.DataFrame:
        """The `leads` of the two models that the plan names."""
        return self.leads(*tracks.contrast(self.result))

    @property
    def site_leads(self) -> dict[str, pd.DataFrame]:
        """The same, for each site."""
        return {str(site): rows for site, rows in self.contrast_leads.groupby("site", sort=False)}

    def is_whole(self, rows: pd.DataFrame) -> bool:
        """Whether such rows cover every place of the plan."""
        return set(self.boards) == set(zip(rows["lab"], rows["site"], strict=True))

    def at(self, site: str) -> "Track":
        """The part of the track that is at one site."""
        return Track(self.result, {place: draws for place, draws in self.boards.items() if place.site == site})

    def ranking(self) -> dict[str, float]:
        """The pooled score of each model that has all its cells, with the best first."""
        whole = [model for model in self.models if self.is_whole(self.scores(model))]
        means = {model: pooled(self.scores(model), "score").mean for model in whole}
        return dict(sorted(means.items(), key=lambda item: -better_sign(self.signal) * item[1]))

    def multiply_adds(self, model: str) -> int | None:
        """The most that a model takes for a sample at any place, or None if they cannot be counted."""
        counts = [one.cost["macs_per_sample"] for place in self.boards for one in self.entrants(model, place)]
        return None if None in counts else max(counts)

    def fit_cpu_s(self, model: str) -> float:
        """A model's median time to fit a fold."""
        return float(np.median([one.fit_cpu_s for place in self.boards for one in self.entrants(model, place)]))

    def contrast(self) -> Finding | None:
        """The pooled contrast that the plan names, or None if a part of it is missing."""
        leads = self.contrast_leads
        n_tests = len(self.plan["primary"]) if self.is_primary else 1
        return Finding(pooled(leads), self.signal, n_tests) if self.is_whole(leads) else None


def pooled_tracks(boards: Sequence[Board]) -> list[Track]:
    """Gather the boards that are pooled over labs into their tracks, with the primary ones first.

    Where two boards claim one place and draw, as when one has other terms, the one that was begun first counts.
    """
    found: dict[str, Track] = {}
    usable = [board for board in boards if board.is_pooled and not board.is_sideless and not board.apart]
    for board in sorted(usable, key=lambda board: min(entrant.finished for entrant in board.entrants)):
        result = min(board.entrants, key=lambda entrant: entrant.finished).result
        config = result["config"]
        key = json.dumps([board.study, config["matched"], config["labs"], config["split"]["name"]], sort_keys=True)
        places = [Place(*name.split("/")) for name in config["labs"]["pooled"]]
        track = found.setdefault(key, Track(result, {place: {} for place in places}))
        place = Place(config["data"]["name"], board.data["site"])
        draw = config["split"].get("draw") or 1
        if place in places and draw <= track.plan["draws"]:
            track.boards[place].setdefault(draw, board)
    present = [track for track in found.values() if track.all_boards and len(tracks.contrast(track.result)) == 2]
    for track in present:
        track.boards.update({place: dict(sorted(draws.items())) for place, draws in track.boards.items()})
    return sorted(present, key=lambda track: (not track.is_primary, track.is_across, track.name))


def pooled(rows: pd.DataFrame, column: str = "lead") -> Difference:
    """Pool a column over the labs in these rows. Someone who wore sensors at two sites counts once, by their mean."""
    labs = []
    for _, of_lab in rows.groupby("lab"):
        by_person = of_lab.groupby(["draw", "person"]).agg({column: "mean", "fold": "first"}).unstack().dropna(axis=1)
        values = by_person[column]
        labs.append(mean_difference(values.to_numpy(float), by_person["fold"][values.columns].to_numpy(int)))
    return pooled_difference(labs)


def forest_rows(track: Track) -> dict[str, pd.DataFrame]:
    """The `leads` of the track's contrast, by each row's title: the places, with patients apart, and then the pools."""
    leads = track.contrast_leads
    found = {}
    for (lab, site, is_patient), rows in leads.groupby(["lab", "site", "is_patient"], sort=False):
        is_circular = track.boards[Place(lab, site)][1].data["circular"]
        found[f"{site}, {lab}, {'patients' if is_patient else HEALTHY}{' (circular)' * is_circular}"] = rows
    if track.is_whole(leads):
        pools = {f"all at the {site}": rows for site, rows in track.site_leads.items()} | {
            "all healthy people": leads[~leads["is_patient"]],
            "all patients": leads[leads["is_patient"]],
            "labs that chose nothing": leads[~leads["lab"].isin(track.plan["chosen_on"])],
        }
        found |= {title: rows for title, rows in pools.items() if 0 < len(rows) < len(leads)}
    return found


def _people(entrant: Entrant, signal: SignalKind | None) -> pd.DataFrame:
    """Each test person's scores, averaged over the entrant's seeds. With no events, F1 counts as 0."""
    run = entrant.runs[0]
    # The people of a pooled dataset are named after it.
    table = pd.DataFrame({"person": [name.rpartition("/")[2] for name in run.subjects], "fold": run.folds})
    table["is_patient"] = [run.result["labs"][name]["group"] not in (HEALTHY, "") for name in run.subjects]
    if signal:
        return table.assign(score=people_scores(entrant, signal), strikes=np.nan, wide=np.nan)

    def counts(key: str) -> np.ndarray:
        """(seeds, people, events, counts)."""
        seeds = [[one.result["labs"][name]["events"] for name in run.subjects] for one in entrant.runs]
        return np.array([[[person[event][key] for event in run.events] for person in seed] for seed in seeds], float)

    areas = np.nan_to_num(f1_area(counts("counts"))).mean(axis=0)
    wide = np.nan_to_num(f1_curve(counts("wide_counts"))).mean(axis=(0, 2, 3))
    return table.assign(score=areas.mean(axis=1), strikes=areas[:, 0], wide=wide)
