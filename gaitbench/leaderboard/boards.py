"""Sorting a folder's results into boards, on which only like stands with like, and giving each its title and notes."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading
from gaitbench.experiment.result_format import EXTERNAL_CAVEAT, caveats, is_external, read_result
from gaitbench.leaderboard import result_files, tracks
from gaitbench.leaderboard.entrants import Entrant, changes, group_into_entrants, model_name, rank_score
from gaitbench.leaderboard.paper_columns import PAPER_CAVEAT
from gaitbench.leaderboard.runs import MAIN_VIEW, VIEW_TITLES, Run, runs_of, with_paper_metrics
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS, SignalKind

MATCHED = "matched"
CURVES = "points of matched curves"
FRONTIER = "frontier"
POOLED = "part of a pool"
AS_PUBLISHED = "as published"
EVERYDAY = "everyday"
# What each kind of board can and cannot show.
KINDS = {
    MATCHED: "Only the model differs. Channels, rate, filter, target, decoder, augmentation, folds, budget and the "
    "number of tuning trials are the same for every row, which is checked.",
    CURVES: "The same but for the amount of training, which a row's name shows.",
    FRONTIER: "Only the model and its size differ, as in a matched table. A row's name shows its size.",
    POOLED: "This is one lab and draw of a track that --labs pools. Across labs its scores still hold each lab's own "
    "timing of an event, which --labs takes out.",
    AS_PUBLISHED: "Each row is a whole pipeline, with its own channels, filter, target, decoder and training: its "
    "paper's or ours, unless its name shows a change. Such a table compares pipelines, not models, and cannot say "
    "whether reservoirs or networks are better.",
    EVERYDAY: "Only tcn_daily, tcn_live, esn_daily and esn_daily_live share data, augmentation and decoder, which "
    "the two live ones use in its live form. Any other row is a whole pipeline with its own settings.",
}
# This much of a dataset's fingerprint is enough to tell two versions of it apart by eye.
FINGERPRINT_CHARACTERS = 8


@dataclass(frozen=True)
class Board:
    """One table of entrants, all tested on the same data, people, folds and protocol.

    Attributes:
        study: The line of the study that the results belong to, or "" if they belong to none.
        title: The dataset, the site, the split and whatever else sets this board apart.
        notes: First the size of the test, then the reference, and then any caveats.
        entrants: The entrants, with the best first.
        apart: How their amount of training differs from that of their track's table, or "" if they stand on that.
        shown_rows: The labels of the entrants that a table of text shows, or () for all.
        shown_columns: The titles of its columns, or () for all.
    """

    study: str
    title: str
    notes: list[str]
    entrants: list[Entrant]
    apart: str = ""
    shown_rows: tuple[str, ...] = ()
    shown_columns: tuple[str, ...] = ()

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
    def is_pooled(self) -> bool:
        """Whether it is one lab's part of a track that is pooled over labs."""
        return "labs" in self.entrants[0].result

    @property
    def kind(self) -> str:
        """The kind of comparison that the board makes, as a key of `KINDS`."""
        if self.is_pooled:
            return POOLED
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
        parts = _parted_by_training(entrants) if tracks.track(runs[0].result) else [entrants]
        for part in parts:
            # They are named again, since a namesake may have gone to another part.
            entrants, _ = group_into_entrants([run for entrant in part for run in entrant.runs])
            entrants.sort(key=lambda entrant: (-rank_score(entrant), entrant.label))
            notes = _board_notes(runs[0], entrants)
            if paper_modes:
                notes.append(PAPER_CAVEAT)
            apart = tracks.amount_changes(part[0].result, usual=parts[0][0].result)
            boards.append(Board(study, _board_title(runs[0], apart), notes, entrants, apart))
    return sorted(boards, key=_page_order), sorted(set(left_out))


def contrasted_signal(board: Board) -> SignalKind | None:
    """Return the kind of signal by which a track's models are compared, or None if they are compared by F1 area."""
    for kind in SIGNAL_KINDS.values():
        if kind.replaces_f1_area and all(kind.key in run.scores for run in board.runs):
            return kind
    return None


def track_title(board: Board) -> str:
    """Return a short name for a track's board, such as "waist (voisard2023), live"."""
    title = f"{board.data['site']} ({board.data['name']}), {board.track}"
    if board.apart:
        title += f", {board.apart}"
    return f"{title} (SIMULATED)" if board.data["simulated"] else title


def study_headings(boards: Sequence[Board]) -> list[str]:
    """Return, for each board, the name of its study if it is that study's first board, and otherwise ""."""
    headings = []
    previous_study = ""
    for board in boards:
        headings.append(board.study if board.study != previous_study else "")
        previous_study = board.study
    return headings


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
        "is_pooled": "labs" in result,
        "track_pipeline": tracks.pipeline(result),
    }
    return json.dumps(shared, sort_keys=True)


def _parted_by_training(entrants: list[Entrant]) -> list[list[Entrant]]:
    """Part a track's entrants into boards, so that a few with another amount of training leave the rest as they were.

    Each part starts with an entrant of its usual amount: the commonest, or else the oldest. Other amounts stay with it
    only as points of curves. For that their names must show them, and there must be one for each of its models.
    """
    amounts = [tracks.training_amount(entrant.result) for entrant in entrants]
    first = min(
        entrants, key=lambda entrant: (-amounts.count(tracks.training_amount(entrant.result)), entrant.finished)
    )
    usual_amount = tracks.training_amount(first.result)
    usual = [entrant for entrant, amount in zip(entrants, amounts, strict=True) if amount == usual_amount]
    others = [entrant for entrant, amount in zip(entrants, amounts, strict=True) if amount != usual_amount]
    points = [entrant for entrant in others if changes(entrant, tracks.AMOUNT_OVERRIDES)]
    if len(points) >= len({model_name(entrant) for entrant in usual}):
        usual += points
        others = [entrant for entrant in others if not changes(entrant, tracks.AMOUNT_OVERRIDES)]
    return [usual, *(_parted_by_training(others) if others else [])]


def _page_order(board: Board) -> tuple[bool, str, int, str]:
    """Real data comes before simulated. Within a study, the largest boards come first and the sideless ones last."""
    size = 0 if board.is_sideless else len(board.entrants)
    return board.data["simulated"], board.study, -size, board.title


def _was_stress_tested(run: Run) -> bool:
    settings = run.result["config"].get("everyday")  # older results have no such section
    return isinstance(settings, dict) and bool(settings.get("stresses"))


def _board_title(run: Run, apart: str) -> str:
    """Return the title of the board that `run` stands on, such as "bliss, shank, split=kfold, live track"."""
    data = run.result["data"]
    config = run.result["config"]
    split = config["split"]

    parts = [data["name"], data["site"], f"split={split['name']}"]
    if split["name"] == "transfer":
        parts += [f"{key}={split[key]}" for key in ("train", "test") if split[key]]
    parts += [f"{key}={split[key]}" for key in ("m", "draw") if split.get(key)]
    if split["name"] == "within" and split.get("train"):
        parts.append(f"train={split['train']}")
    if track := tracks.track(run.result):
        parts += [f"{track} track", apart]
    if split["name"] == "trials" and len(run.subjects) == 1:
        (person,) = run.subjects
        parts.append(f"person {person}")
    parts += [f"{key}={config['data'][key]}" for key in ("group", "condition") if config["data"][key]]
    parts.append(VIEW_TITLES[run.view])

    title = ", ".join(part for part in parts if part)
    return f"{title} (SIMULATED)" if data["simulated"] else title


def _board_notes(run: Run, entrants: Sequence[Entrant]) -> list[str]:
    """Return a board's notes: first the size of the test, then the reference, and then any caveats.

    `run` is any run of the board, since all were tested alike.
    """
    data = run.result["data"]
    n_people = len(run.subjects)
    n_events = int(run.reference_counts.sum())
    n_folds = len(run.result["folds"])
    n_versions = len({entrant.result["code"] for entrant in entrants})

    facts = [
        "1 test person" if n_people == 1 else f"{n_people} test people",
        f"{n_events:,} events" if run.events else "no events",
        f"{n_folds} folds" if n_folds > 1 else f"{n_folds} fold",
        f"data {data['fingerprint'][:FINGERPRINT_CHARACTERS]}",
    ]
    if n_versions > 1:
        facts.append(f"made by {n_versions} versions of the code")
    external = [EXTERNAL_CAVEAT] if any(is_external(entrant.result) for entrant in entrants) else []
    return [", ".join(facts), f"reference: {data['reference']}", *caveats(data), *external]
