"""Scoring events with no detector at hand: those that were predicted elsewhere, and those that a fit has kept."""

import lzma
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.errors import InputError, InputWarning, about, reading
from gaitbench.experiment.build_result import describe_run
from gaitbench.experiment.config import options, resolve
from gaitbench.experiment.evaluation import Sideless, Tally
from gaitbench.experiment.output_folder import LOCK_FILE
from gaitbench.experiment.overrides import as_override
from gaitbench.experiment.plan import LoadedDatasets, Plan, make_plan
from gaitbench.experiment.result_format import (
    LOCATION_KEYS,
    PREDICTED_FILE,
    REQUIRED_KEYS,
    is_external,
    read_result,
)
from gaitbench.experiment.sharing import shareable, shareable_overrides
from gaitbench.files import atomic, csv_text, refuse_overwrite, try_lock, write_json, write_text
from gaitbench.readers.labels.events import read_events, recording_name
from gaitbench.recording import EVENTS, Recording, sees_both_legs
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.events import Scores
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, without_sides

# Events that were predicted elsewhere have no model, so only these settings bear on them.
ENTRY_SETTING = re.compile(r"\+*(data|split)[.=]|(seed|out|overwrite)=")
EDGE_S = 1.0  # an event may lie this far outside its recording, as after a correction of its timing

# A test recording, the number of its fold, and the table of its events.
Tested = tuple[Recording, int, pd.DataFrame]


def write_predicted(path: Path, table: pd.DataFrame) -> None:
    """Write the test people's events as a compressed event file. It has them all, inside the mask and outside."""
    columns = ["recording", "event", "side", "time_s"]
    text = csv_text(table[columns].sort_values(columns).round({"time_s": 6}), float_format="%.13g")
    with atomic(path) as temporary:
        temporary.write_bytes(lzma.compress(text.encode()))


def enter(path: Path, name: str, overrides: Sequence[str], like: Path | None = None) -> dict[str, Any]:
    """Score an event file on a split's test people, and write a result that is marked as external.

    Args:
        path: The events of each test recording, from a model that did not learn from that recording's fold.
        name: What the leaderboard calls the model.
        overrides: The `data` and `split` settings, and `seed`, `out` and `overwrite`.
        like: A result whose data, people and folds are taken, before the overrides.
    """
    if not re.fullmatch(r"\w[\w.+-]*", name):
        raise InputError(f"the name {name!r} is not valid. Use letters, digits, _ and -, with no spaces.")
    if others := [override for override in overrides if not ENTRY_SETTING.match(override)]:
        raise InputError(f"{others[0]} has no bearing on events. Give only data, split, seed, out and overwrite.")
    if like is None and not any(override.startswith("data=") for override in overrides):
        raise InputError(f"{path}: does not say which data it is of. Pass --like RESULT.json, or data= and split=.")
    table = read_events(path)
    all_overrides = [*(_terms_of(like, read_result(like)) if like else ()), *overrides]
    plan = make_plan(resolve(all_overrides))
    with about(path):
        tested = _tested(plan, table)
        result, tally = _external_result(plan, tested, table)

    config = {key: plan.config[key] for key in ("data", "split", "seed")}
    out = Path(os.path.expanduser(plan.config["out"] or f"outputs/{name}-{result['data']['name']}-{tested[0][0].site}"))
    result["config"] = config | {"model": {"name": name}, "target": {"name": "unknown"}, "out": str(out)}
    stored = result | {"config": shareable(result["config"]), "overrides": shareable_overrides(all_overrides)}
    with try_lock(out / LOCK_FILE, remove=True) as is_ours:
        if not is_ours:
            raise InputError(f"{out}: another run is writing here. Choose another out.")
        _check_folder(out, overwrite=plan.config["overwrite"], inputs=[path, like or path])
        (out / "result.json").unlink(missing_ok=True)  # so that it never stands beside another entry's files
        write_text(out / "matches.csv", csv_text(tally.table()))
        write_predicted(out / PREDICTED_FILE, pd.concat([found for _, _, found in tested]))
        write_json(out / "result.json", stored)
    return result


def rescore(
    path: Path, overrides: Sequence[str], loaded: LoadedDatasets, tolerance_ms: float = TOLERANCE_MS
) -> tuple[Scores, bool]:
    """Score the events that are kept beside the result at `path`, against its dataset as that is now.

    Returns:
        The events' scores at the tolerance, and whether they give each person the very counts that the result states.
    """
    result = read_result(path)
    events = [event for event in EVENTS if event in result["scores"]]
    terms = [*_terms_of(path, result), as_override("target.events", events)]
    plan = make_plan(resolve([*terms, *overrides]), loaded)
    kept = path.with_name(PREDICTED_FILE)
    table = read_events(kept)
    with about(kept), warnings.catch_warnings(action="ignore", category=InputWarning):  # a detector may find nothing
        tested = _tested(plan, table)

    tally = _tally(tested, events, sided=result["data"]["sided"])
    with reading(path, "Run the fit again to replace it."):
        stated, found = (
            {name: [person[event]["counts"] for event in events] for name, person in people.items()}
            for people in (result["subjects"], tally.per_subject())
        )
    if tolerance_ms != TOLERANCE_MS:
        tally = _tally(tested, events, sided=result["data"]["sided"], tolerance_ms=tolerance_ms)
    return tally.scores(), stated == found


def _terms_of(path: Path, result: Mapping[str, Any]) -> list[str]:
    """The overrides that give a result's data, people and folds. No class or address is taken from its file."""
    config = result["config"]
    overrides = []
    for group in ("data", "split"):
        name = config[group].get("name")
        if name not in options(group):
            raise InputError(f"{path}: its {group} {name!r} is not built in, so its folds cannot be made again.")
        overrides.append(as_override(group, name))
        for key, value in config[group].items():
            if key.isidentifier() and key not in ("name", "_target_", "channels", *LOCATION_KEYS):
                overrides.append(as_override(f"++{group}.{key}", value))
    # `data.subjects` may name people of these.
    if outside := config.get("everyday", {}).get("outside"):
        overrides.append(as_override("everyday.outside", outside))
    return overrides


def _tested(plan: Plan, table: pd.DataFrame) -> list[Tested]:
    """Hand each test recording its rows. Those of recordings that no fold tests are passed over."""
    in_folds = [(recording, number) for number, fold in enumerate(plan.folds) for recording in fold.test]
    if not in_folds:
        raise InputError("cannot be scored, since this split tests nobody. Choose another, such as split=kfold.")
    example = in_folds[0][0].name
    if "recording" not in table:
        raise InputError(f"has no recording column. Give each event its recording's name, such as {example}.")
    known = [recording_name(recording.name) for recording in plan.recordings]
    if len(set(known)) < len(known):
        raise InputError("cannot be scored, since two of the dataset's recordings share a name. Rename one.")
    if unknown := sorted(set(table["recording"]) - set(known)):
        raise InputError(
            f"names {len(unknown)} recording(s) that this data lacks, such as {unknown[0]!r}. Use the names that "
            f"gaitbench.load gives, such as {example}, and check data.site and data.subjects."
        )

    rows_of = dict(list(table.groupby("recording")))
    tested = [
        (recording, number, _own_rows(recording, rows_of.get(recording_name(recording.name), table[:0])))
        for recording, number in in_folds
    ]
    if empty := [recording.name for recording, _, found in tested if found.empty and not recording.only_rest]:
        warnings.warn(
            f"{len(empty)} test recording(s), such as {empty[0]}, have no event, so their steps count as missed.",
            InputWarning,
            stacklevel=2,
        )
    return tested


def _own_rows(recording: Recording, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, checked against their recording. A limb sensor's events need not repeat its side."""
    if not rows["time_s"].between(-EDGE_S, recording.duration_s + EDGE_S).all():
        raise InputError(
            f"has events outside the {recording.duration_s:g} s of {recording.name}. "
            "Give time_s in seconds from each recording's first sample."
        )
    if sees_both_legs(recording.site):
        return rows
    if not set(rows["side"]) <= {recording.side, "unknown"}:
        raise InputError(
            f"gives {recording.name} events of another side than its own, which is {recording.side}. "
            "A sensor on a limb is scored on its own leg alone, so leave the side blank."
        )
    return rows.assign(side=recording.side)


def _tally(
    tested: Sequence[Tested], events: Sequence[str], *, sided: bool, tolerance_ms: float = TOLERANCE_MS
) -> Tally:
    tally = Tally(events, tolerance_ms=tolerance_ms)
    for recording, fold, found in tested:
        if not recording.only_rest:
            reference = recording.events if sided else without_sides(recording.events)
            tally.add_events(recording, reference, by_event_and_side(found), fold)
    return tally


def _external_result(plan: Plan, tested: Sequence[Tested], table: pd.DataFrame) -> tuple[dict[str, Any], Tally]:
    """All of the result but its config, and the tally behind its scores. No cost is known."""
    labelled = {event for recording, _, _ in tested for event, _ in recording.events}
    events = [event for event in EVENTS if event in labelled and event in set(table["event"])]
    if not events:
        raise InputError(f"has no event of a kind that the data labels. Give some of: {', '.join(sorted(labelled))}.")
    at_waist = sees_both_legs(tested[0][0].site)
    sided = not at_waist or "unknown" not in set(table["side"])
    if not sided and (table["side"].nunique() > 1 or "HS" not in events):
        raise InputError(
            "has events with no side. Give every event its side, or give heel strikes with no side at all."
        )

    tally = _tally(tested, events, sided=sided)
    conditions = Conditions()
    for recording, _, found in tested:
        conditions.add(recording, by_event_and_side(found), sided=sided)
    result = describe_run(plan, [], sided=sided) | {
        "key": None,
        "external": True,
        "family": "other",
        "folds": [fold.subjects() for fold in plan.folds],
        "cost": dict.fromkeys(REQUIRED_KEYS["cost"]) | {"stopped_by_cap": False},
        "scores": tally.scores(),
        "subjects": tally.per_subject(),
        "validation": {"f1_area": None},
        "conditions": [row | {"outside": False} for row in conditions.rows(tuple(events))],
    }
    result["data"]["channels"] = []
    if at_waist and "HS" in events:
        sideless = Sideless()
        for recording, fold, found in tested:
            if not recording.only_rest:
                sideless.add(recording, found, fold)
        result["sideless"] = sideless.content()
    return result, tally


def _check_folder(out: Path, *, overwrite: bool, inputs: Sequence[Path]) -> None:
    written = [out / name for name in ("result.json", "matches.csv", PREDICTED_FILE)]
    refuse_overwrite(*written, overwrite=True, inputs=inputs)
    existing = [path.name for path in written if path.exists()]
    if existing and not overwrite:
        raise InputError(f"{out}: already holds {', '.join(existing)}. Choose another out, or pass overwrite=true.")
    if written[0].exists() and not is_external(read_result(written[0])):
        raise InputError(f"{out}: holds a fit, which entered events never replace. Choose another out.")
