"""Sorting a folder's results into boards, on which only like stands with like."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading
from gaitbench.experiment.result_format import read_result
from gaitbench.leaderboard import result_files, tracks
from gaitbench.leaderboard.captions import board_notes, board_title
from gaitbench.leaderboard.entrants import Entrant, group_into_entrants, rank_score
from gaitbench.leaderboard.paper_columns import PAPER_CAVEAT
from gaitbench.leaderboard.runs import MAIN_VIEW, Run, runs_of, with_paper_metrics

MATCHED = "matched"
CURVES = "points of matched curves"
FRONTIER = "frontier"
AS_PUBLISHED = "as published"
EVERYDAY = "everyday"
# What each kind of board can and cannot show.
KINDS = {
    MATCHED: "Only the model differs. Channels, rate, filter, target, decoder, augmentation, folds, budget and the "
    "number of tuning trials are the same for every row, which is checked.",
    CURVES: "The same but for the amount of training, which a row's name shows.",
    FRONTIER: "Only the model and its size differ, as in a matched table. A row's name shows its size.",
    AS_PUBLISHED: "Each row is a whole pipeline, with its own channels, filter, target, decoder and training: its "
    "paper's or ours, unless its name shows a change. Such a table compares pipelines, not models, and cannot say "
    "whether reservoirs or networks are better.",
    EVERYDAY: "Only tcn_daily, tcn_live, esn_daily and esn_daily_live share data, augmentation and decoder, which "
    "the two live ones use in its live form. Any other row is a whole pipeline with its own settings.",
}


@dataclass(frozen=True)
class Board:
    """One table of entrants, all tested on the same data, people, folds and protocol.

    Attributes:
        study: The line of the study that the results belong to, or "" if they belong to none.
        title: The dataset, the site, the split and whatever else sets this board apart.
        notes: First the size of the test, then the reference, and then any caveats.
        entrants: The entrants, with the best first.
    """

    study: str
    title: str
    notes: list[str]
    entrants: list[Entrant]

    @property
    def runs(self) -> list[Run]:
        """The runs of all the entrants."""
        runs = []
        for entrant in self.entrants:
            runs += entrant.runs
        return runs

    @property
    def data(self) -> dict[str, Any]:
        """The `data` section of the leader's result."""
        return self.entrants[0].result["data"]

    @property
    def events(self) -> tuple[str, ...]:
        """The events that set the rank."""
        return self.entrants[0].runs[0].events

    @property
    def is_sideless(self) -> bool:
        """Whether the scores take no account of which leg an event belongs to."""
        return self.entrants[0].runs[0].view != MAIN_VIEW

    @property
    def track(self) -> str:
        """The name of the board's matched track, or "" if it has none."""
        return tracks.track(self.entrants[0].result)

    @property
    def kind(self) -> str:
        """The kind of comparison that the board makes, as a key of `KINDS`."""
        if self.track:
            amounts = [tracks.training_amount(entrant.result) for entrant in self.entrants]
            if any(amount != amounts[0] for amount in amounts):
                return CURVES
            return FRONTIER if all(tracks.frontier_limits(run.result) for run in self.runs) else MATCHED
        return EVERYDAY if all(_was_stress_tested(run) for run in self.runs) else AS_PUBLISHED

    @property
    def heading(self) -> str:
        """The title, followed by the kind."""
        return f"{self.title} ({self.kind})"


def kinds_among(boards: Sequence[Board]) -> dict[str, str]:
    """Return the part of `KINDS` that applies to any of `boards`."""
    present = {board.kind for board in boards}
    return {kind: meaning for kind, meaning in KINDS.items() if kind in present}


def explain_kinds(boards: Sequence[Board]) -> list[str]:
    """Return a paragraph on each kind of board that is among `boards`."""
    return [f"{kind.capitalize()}: {meaning}" for kind, meaning in kinds_among(boards).items()]


def collect(folder: Path, *, paper_modes: bool = False) -> tuple[list[Board], list[str]]:
    """Read all the results under a folder, and sort them into boards.

    Args:
        folder: A folder that `fit` or `benchmark` wrote into. It is searched to any depth.
        paper_modes: Keep only the results that hold the papers' own metrics, and show those metrics.

    Returns:
        The boards in the order in which they are shown, and a line for each result that was left out, saying why.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the folder that fit or benchmark wrote into.")
    left_out = result_files.failed_fits(folder) + result_files.unfinished_fits(folder)

    comparable_runs = defaultdict(list)
    for path in result_files.finished_results(folder):
        name = result_files.fit_name(path, folder)
        try:
            keyed_runs = _read_runs(name, path, paper_modes=paper_modes)
        except InputError as error:
            cause = str(error).removeprefix(f"{path}: ")
            left_out.append(f"{name}: {cause}")
            continue
        for key, run in keyed_runs:
            study = result_files.study_of(path, folder)
            comparable_runs[study, run.view, key].append(run)

    boards = []
    for (study, view, _), runs in comparable_runs.items():
        # The sideless boards exist only for the entrants that cannot stand on the main one.
        if view != MAIN_VIEW and all(run.result["data"]["sided"] for run in runs):
            continue
        entrants, superseded = group_into_entrants(runs)
        left_out += superseded
        entrants.sort(key=lambda entrant: (-rank_score(entrant), entrant.label))
        notes = board_notes(runs[0], entrants)
        if paper_modes:
            notes.append(PAPER_CAVEAT)
        boards.append(Board(study, board_title(runs[0]), notes, entrants))
    return sorted(boards, key=_page_order), sorted(set(left_out))


def _read_runs(name: str, path: Path, *, paper_modes: bool) -> list[tuple[str, Run]]:
    """Return a result file's runs, each after its comparison key. Any damage to the file raises an InputError."""
    with reading(path, "Run the fit again to replace it."):
        runs = runs_of(name, read_result(path))
        runs = [replace(run, device=result_files.device_cost(path)) for run in runs]
        if paper_modes:
            runs = with_paper_metrics(runs)
        return [(_comparison_key(run), run) for run in runs]


def _comparison_key(run: Run) -> str:
    """Return a text that is equal for the runs that may share a board."""
    result = run.result
    shared = {
        "folds": [(fold["test"], fold["validation"]) for fold in result["folds"]],
        # Older results lack the settings that are unset in newer ones.
        "split": {key: value for key, value in result["config"]["split"].items() if value is not None},
        "fingerprint": result["data"]["fingerprint"],
        "simulated": result["data"]["simulated"],
        "protocol": result["protocol"],
        "people": list(run.subjects),
        "events": run.events,
        "reference_counts": run.reference_counts.tolist(),
        "track_pipeline": tracks.pipeline(result),
    }
    return json.dumps(shared, sort_keys=True)


def _page_order(board: Board) -> tuple[bool, str, int, str]:
    """Real data comes before simulated. Within a study, the largest boards come first and the sideless ones last."""
    size = 0 if board.is_sideless else len(board.entrants)
    return board.data["simulated"], board.study, -size, board.title


def _was_stress_tested(run: Run) -> bool:
    settings = run.result["config"].get("everyday")  # older results have no such section
    return isinstance(settings, dict) and bool(settings.get("stresses"))
