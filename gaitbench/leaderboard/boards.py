"""Finding results, and sorting them into boards on which only like stands with like."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.errors import InputError, reading
from gaitbench.experiment.result_format import RANKED_EVENTS, caveats, read_result, scientific
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.paper_columns import PAPER_CAVEAT, paper_values
from gaitbench.recording import FloatArray
from gaitbench.scoring.events import f1_area
from gaitbench.scoring.matching import CURVE_MS

# A folder with this file is a study: its results are ranked apart, under the file's one line.
STUDY_FILE = "study.txt"
VIEWS = {
    "": "",
    "raw": "heel strikes with no regard to side",
    "debiased": "heel strikes with no regard to side, less a bias learned on people who are not tested",
}
MATCHED, CURVES, AS_PUBLISHED, EVERYDAY = "matched", "points of matched curves", "as published", "everyday"
# What each kind of board can and cannot show.
KINDS = {
    MATCHED: "Only the model differs. Channels, rate, filter, target, decoder, augmentation, folds, budget and the "
    "number of tuning trials are the same for every row, which is checked.",
    CURVES: "The same but for the amount of training, which a row's name shows.",
    AS_PUBLISHED: "Each row is a whole pipeline, with its own channels, filter, target, decoder and training: its "
    "paper's or ours, unless its name shows a change. Such a table compares pipelines, not models, and cannot say "
    "whether reservoirs or networks are better.",
    EVERYDAY: "Only tcn_daily, tcn_live, esn_daily and esn_daily_live share data, augmentation and decoder, which "
    "the two live ones use in its live form. Any other row is a whole pipeline with its own settings.",
}
LABELLED: tuple[str, ...] = (
    "model.",
    "features.",
    "training.",
    "target",
    "budget",
    "trainer.",
    "data.channels",
    "tuning.",
)


@dataclass(frozen=True)
class Run:
    """One result, seen on one footing. `counts` is (subjects, events, `scoring.events.counts`)."""

    name: str
    result: dict[str, Any]
    view: str
    scores: dict[str, Any]
    subjects: dict[str, Any]
    events: tuple[str, ...]
    counts: FloatArray
    papers: dict[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Entrant:
    """One configuration, with a run per seed."""

    label: str
    runs: list[Run]

    @property
    def counts(self) -> FloatArray:
        """(subjects, seeds, events, counts)."""
        return np.stack([run.counts for run in self.runs], axis=1)

    @property
    def area(self) -> float:
        return float(pooled_area(self.counts.sum(axis=0)))

    @property
    def subject_areas(self) -> FloatArray:
        return pooled_area(self.counts)

    @property
    def cost(self) -> dict[str, Any]:
        return self.runs[0].result["cost"]

    @property
    def fit_cpu_s(self) -> float:
        return float(np.mean([run.result["cost"]["fit_cpu_s"] for run in self.runs]))


@dataclass(frozen=True)
class Board:
    study: str
    title: str
    notes: list[str]
    entrants: list[Entrant]  # best first

    @property
    def data(self) -> dict[str, Any]:
        return self.entrants[0].runs[0].result["data"]

    @property
    def events(self) -> tuple[str, ...]:
        return self.entrants[0].runs[0].events

    @property
    def track(self) -> str:
        return tracks.track(self.entrants[0].runs[0].result)

    @property
    def kind(self) -> str:
        """A key of `KINDS`. Older results have no `everyday` settings."""
        if self.track:
            first, *others = (tracks.amount(entrant.runs[0].result) for entrant in self.entrants)
            return MATCHED if all(amount == first for amount in others) else CURVES
        settings = (run.result["config"].get("everyday") for entrant in self.entrants for run in entrant.runs)
        return EVERYDAY if all(isinstance(own, dict) and own.get("stresses") for own in settings) else AS_PUBLISHED

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.kind})"


def pooled_area(counts: FloatArray) -> FloatArray:
    """Mean `f1_area` over the seed and event axes. With no events at all it counts as 0."""
    return np.nan_to_num(f1_area(counts)).mean(axis=(-1, -2))


def collect(folder: Path, *, paper_modes: bool = False) -> tuple[list[Board], list[str]]:
    """The boards, and a line for each result that was left out.

    With `paper_modes`, only the results that hold the papers' own metrics, and with those metrics.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give the folder that fit or benchmark wrote into.")
    left_out, groups = list(_not_results(folder)), defaultdict(list)
    for path in sorted(folder.rglob("result.json")):
        name = path.parent.relative_to(folder).as_posix()
        if path.parent.name.startswith(".unfinished"):
            continue
        try:
            with reading(path, "Run the fit again to replace it."):
                runs = list(_runs(name, read_result(path)))
                keyed = [(_likeness(run), run) for run in (_with_papers(runs) if paper_modes else runs)]
        except InputError as error:
            left_out.append(f"{name}: {str(error).removeprefix(f'{path}: ')}")
            continue
        for key, run in keyed:
            groups[_study(path, folder), run.view, key].append(run)
    boards = []
    for (study, view, _), runs in groups.items():
        # The sideless boards exist for the entrants that cannot stand on the main one.
        if not view or not all(run.result["data"]["sided"] for run in runs):
            entrants = sorted(_entrants(runs, left_out), key=lambda entrant: (-entrant.area, entrant.label))
            title, (facts, *notes) = _describe(runs[0])
            versions = len({entrant.runs[0].result["code"] for entrant in entrants})
            facts += f", made by {versions} versions of the code" * (versions > 1)
            boards.append(Board(study, title, [facts, *notes, *[PAPER_CAVEAT] * paper_modes], entrants))
    boards.sort(
        key=lambda b: (b.data["simulated"], b.study, -len(b.entrants) * (not b.entrants[0].runs[0].view), b.title)
    )
    return boards, sorted(set(left_out))


def _not_results(folder: Path) -> Iterator[str]:
    for path in folder.rglob("*.failed.json"):
        cause = "its record cannot be read"
        with suppress(OSError, ValueError, KeyError, TypeError):
            cause = json.loads(path.read_text(encoding="utf-8"))["error"]
        yield f"{path.relative_to(folder).as_posix().removesuffix('.failed.json')}: failed: {cause}"
    for pattern in (".unfinished-*", "matches.csv", "detector*.safetensors"):
        for path in folder.rglob(pattern):
            if not (path.parent / "result.json").exists() and not path.parent.name.startswith(".unfinished"):
                yield f"{path.parent.relative_to(folder).as_posix()}: unfinished. Run it again to resume."


def _study(path: Path, folder: Path) -> str:
    marks = (parent / STUDY_FILE for parent in path.parents if parent.is_relative_to(folder))
    return next((" ".join(m.read_text("utf-8", "replace").split()) for m in marks if m.is_file()), "")


def _runs(name: str, result: dict[str, Any]) -> Iterator[Run]:
    if not result["scores"]:
        raise InputError("has no test scores (split=all or test=false), so there is nothing to rank.")
    views = {"": result} if result["data"]["sided"] else {}
    views |= {view: result["sideless"][view] for view in VIEWS if view in result.get("sideless", {})}
    for view, content in views.items():
        scores, subjects = content["scores"], dict(sorted(content["subjects"].items()))
        scored = [event for event, own in scores.items() if "f1" in own]
        events = tuple(event for event in RANKED_EVENTS if event in scored) or tuple(scored)
        counts = np.array([[own[event]["counts"] for event in events] for own in subjects.values()], float)
        totals = counts.sum(axis=0)
        stated = [[scores[e][key] for key in ("n_reference", "n_detected", "n_hits", "f1_area", "f1")] for e in events]
        derived = np.column_stack(
            [totals[:, :3], f1_area(totals), 2 * totals[:, 2] / totals[:, :2].sum(axis=1).clip(1e-9)]
        )
        if counts.shape[2] != 3 + len(CURVE_MS) or (np.abs(np.array(stated, float) - derived) > 1e-6).any():
            raise ValueError("its scores disagree with its counts")
        yield Run(name, result, view, scores, subjects, events, counts)


def _with_papers(runs: list[Run]) -> list[Run]:
    kept = [run for run in runs if not run.view and "paper_modes" in run.result]
    return [replace(run, papers=paper_values(run.result, run.events)) for run in kept]


def _likeness(run: Run) -> str:
    """Equal for runs on the same data, people, folds, protocol and reference events, and in a track pipeline."""
    result = run.result
    folds = [(fold["test"], fold["validation"]) for fold in result["folds"]]
    # Older results lack the settings that are unset in newer ones.
    split = {key: value for key, value in result["config"]["split"].items() if value is not None}
    same = result["data"]["fingerprint"], result["data"]["simulated"], split, result["protocol"]
    tested = folds, list(run.subjects), run.events, run.counts[..., 0].tolist()
    return json.dumps([*same, *tested, tracks.pipeline(result)], sort_keys=True)


def _identity(run: Run) -> str:
    config = scientific(run.result["config"])
    settings = {key: value for key, value in config.items() if key not in ("seed", "paper_modes", "data", "matched")}
    return json.dumps([settings, run.result["data"]["channels"]], sort_keys=True)


def _label(run: Run) -> str:
    """In a track, only the amount of training is named: the rest is the same for all, or is the model."""
    overrides, shown = run.result["overrides"], LABELLED
    if tracks.track(run.result):
        overrides, shown = [o for o in overrides if not o.endswith("=null")], tracks.FEWER_PEOPLE + tracks.OTHER_EFFORT
    changes = [override for override in overrides if override.lstrip("+").startswith(shown)]
    return " ".join([run.result["config"]["model"]["name"], *changes])


def _entrants(runs: list[Run], left_out: list[str]) -> list[Entrant]:
    configurations: dict[str, dict[int, Run]] = defaultdict(dict)
    for run in sorted(runs, key=lambda run: (run.result["finished"], run.name), reverse=True):
        seeds, seed = configurations[_identity(run)], run.result["config"]["seed"]
        newest = next(iter(seeds.values()), run)
        if seed in seeds:
            left_out.append(f"{run.name}: repeats {seeds[seed].name}, which is newer.")
        elif run.result["code"] != newest.result["code"]:
            left_out.append(f"{run.name}: made by other code than {newest.name}, so not averaged with it.")
        else:
            seeds[seed] = run
    groups = [[run for _, run in sorted(seeds.items())] for seeds in configurations.values()]
    labels = [_label(group[0]) for group in groups]
    return [
        Entrant(label if labels.count(label) == 1 else f"{label} ({group[0].name})", group)
        for label, group in zip(labels, groups, strict=True)
    ]


def _describe(run: Run) -> tuple[str, list[str]]:
    data, config = run.result["data"], run.result["config"]
    split = config["split"]
    details = [f"{key}={split[key]}" for key in ("train", "test") if split["name"] == "transfer" and split[key]]
    details += [f"m={split['m']}"] if "m" in split else []
    details += [f"train={split['train']}"] if split["name"] == "within" and split.get("train") else []
    details += [f"{name} track"] if (name := tracks.track(run.result)) else []
    details += [f"person {next(iter(run.subjects))}"] if split["name"] == "trials" and len(run.subjects) == 1 else []
    details += [f"{key}={config['data'][key]}" for key in ("group", "condition") if config["data"][key]]
    title = ", ".join(filter(None, [data["name"], data["site"], f"split={split['name']}", *details, VIEWS[run.view]]))
    people = f"{len(run.subjects)} test {'person' if len(run.subjects) == 1 else 'people'}"
    events, folds = int(run.counts[..., 0].sum()), len(run.result["folds"])
    facts = f"{people}, {events:,} events, {folds} fold{'s' * (folds > 1)}, data {data['fingerprint'][:8]}"
    return title + " (SIMULATED)" * data["simulated"], [facts, f"reference: {data['reference']}", *caveats(data)]
