"""Gathering every entry's outcome into the study's tables and study.json, and writing them."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbench.gait import wear
from gaitbench.gait.days import VALID_HOURS, zone_flags
from gaitbench.gait.sensor_events import STILL_FLAG
from gaitbench.gait.time_text import time_text
from gaitbench.provenance import code_version, commit, versions
from gaitbench.recording import GRAVITY
from gaitbench.study import outputs
from gaitbench.study.analyse import Ended
from gaitbench.study.entries import Entry, Problem, Settings, as_text, json_value
from gaitbench.study.joining import Analysed, Joined, join, to_be_joined
from gaitbench.study.page import study_page
from gaitbench.study.store import Store, models_for, place_hash
from gaitbench.study.tables import bout_rows, day_rows, no_rows, people_table, stride_rows, with_valid_days

HARMLESS_OVERLAP_S = 60  # Swapping one sensor for the next takes about this long.
SAME_TIME_REMEDY = (
    "If they are a left and a right sensor, give both their side and one trial. If a clock is wrong, give time_column "
    "none and rate_hz"
)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A finished study. docs/reference.md defines the columns.

    Attributes:
        out: The folder that it was written to.
        people: A row for each person, site and condition.
        days: A row for each of their days.
        problems: A row for each file that failed or was skipped.
        n_analysed: How many recordings this run analysed. A left and a right sensor are one recording.
        n_kept: How many were unchanged since an earlier run.
    """

    out: Path
    people: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    problems: pd.DataFrame = field(repr=False)
    n_analysed: int
    n_kept: int


class Gathered(NamedTuple):
    """What comes of joining each person's analyses. Those that add no time of their own are `unused`."""

    groups: list[list[Analysed]]
    used: list[Analysed]
    unused: list[Problem]
    days: pd.DataFrame
    people: pd.DataFrame


def gather(entries: Sequence[Entry], analyses: Sequence[Analysed], settings: Settings, store: Store) -> Gathered:
    """Work out the days and the people, one person at a time."""
    groups = to_be_joined(analyses)
    each_days = []
    used = []
    unused = []
    for group in groups:
        joined = join(group, store)
        each_days.append(day_rows(joined, settings.bout_rule))
        its_used, its_unused = _used_and_unused(joined)
        used += its_used
        unused += its_unused
    days = pd.concat(each_days or [no_rows("days", settings.bout_rule)], ignore_index=True)
    days = with_valid_days(days, settings.valid_hours)
    return Gathered(groups, used, unused, days, people_table(entries, used, days, settings.valid_days))


def write_results(
    ended: Sequence[Ended], problems: Sequence[Problem], settings: Settings, store: Store, methods: dict[str, Any]
) -> Study:
    """Write the tables, the page and study.json, whose content is `methods`."""
    analyses = [Analysed(end.entry, **account) for end in ended for account in end.outcome.analyses]
    groups, used, unused, days, people = gather([end.entry for end in ended], analyses, settings, store)

    def rows_of(name: str, rows: Callable[[Joined], pd.DataFrame]) -> Iterator[pd.DataFrame]:
        """Each person is joined again, so that the cohort's strides are never in memory together."""
        yield no_rows(name, settings.bout_rule)
        yield from (rows(join(group, store)) for group in groups)

    problem_rows = [astuple(problem) for problem in (*problems, *unused)]
    problems_table = pd.DataFrame(problem_rows, columns=[column.name for column in fields(Problem)])
    contents = {
        "days.csv": outputs.csv_parts([days]),
        "bouts.csv": outputs.csv_parts(rows_of("bouts", bout_rows)),
        "people.csv": outputs.csv_parts([people]),
        "problems.csv": outputs.csv_parts([problems_table]),
        "notes.csv": outputs.csv_parts([_notes_table(used)]),
        outputs.METHODS_FILE: [json.dumps(methods, indent=1), "\n"],
        "index.html": [study_page(people, problems_table, used, store, methods)],
    }
    if settings.strides:
        contents[outputs.STRIDES_FILE] = outputs.csv_parts(rows_of("strides", stride_rows))
    elif outputs.has_own_strides(store.out):
        # It would go stale, and could name someone who left.
        (store.out / outputs.STRIDES_FILE).unlink(missing_ok=True)
    outputs.write_together(store.out, contents)
    for end in ended:
        if end.kept:
            store.name_subject(end.entry)
    n_kept = sum(end.kept for end in ended)
    n_analysed = sum(bool(end.outcome.analyses) for end in ended) - n_kept
    return Study(out=store.out, people=people, days=days, problems=problems_table, n_analysed=n_analysed, n_kept=n_kept)


def _used_and_unused(joined: Joined) -> tuple[list[Analysed], list[Problem]]:
    """The recordings that count, each with what the joining showed, and a problem for each file that adds nothing."""
    used = []
    unused = []
    for piece, used_s, shared_s in zip(joined.pieces, joined.used_s, joined.shared_s, strict=True):
        if shared_s > HARMLESS_OVERLAP_S or shared_s > np.diff(used_s).sum():
            shares = f"shares {time_text(shared_s)} with {joined.sharing_with(piece)}"
            if not len(used_s):
                reason = f"{shares}, which is all that it holds. {SAME_TIME_REMEDY}."
                unused += [Problem(file, piece.entry.subject, "skipped", reason) for file in piece.files]
                continue
            piece = replace(piece, flags=[*piece.flags, f"{shares}, which count once. {SAME_TIME_REMEDY}"])
        if len(joined.pieces) > 1 and len(joined.bouts):  # An hour with no steps is then only a rest.
            piece = replace(piece, flags=[flag for flag in piece.flags if STILL_FLAG not in flag])
        used.append(piece)
    # Each file may be too short to show that the days are in UTC.
    flags = [flag for flag in zone_flags(joined.coverage) if not any(flag in piece.flags for piece in used)]
    return [replace(piece, flags=[*piece.flags, *flags]) for piece in used[:1]] + used[1:], unused


def _notes_table(analyses: Sequence[Analysed]) -> pd.DataFrame:
    """A row for each flag, which casts doubt, and for each note of what was assumed."""
    rows = []
    for analysis in analyses:
        for kind, texts in (("flag", analysis.flags), ("note", analysis.notes)):
            rows += [(analysis.entry.subject, analysis.recording, kind, text) for text in texts]
    return pd.DataFrame(rows, columns=["subject", "recording", "kind", "text"])


def methods_of(
    folder: Path, settings: Settings, hashes_by_site: Mapping[str, Mapping[str, str]], ended: Sequence[Ended]
) -> dict[str, Any]:
    """Return study.json's content, for a methods section. So that it can be shared, it has no time or whole path."""
    models = {}
    for site, hashes in hashes_by_site.items():
        names = models_for(site, settings)
        models[site] = {role: {"name": as_text(Path(names[role]).name), "sha256": hashes[role]} for role in names}
    given = asdict(settings)
    given |= given.pop("options")
    given["valid_hours"] = VALID_HOURS if settings.valid_hours is None else settings.valid_hours
    given |= {role: Path(given[role]).name for role in ("detector", "speed_model") if given[role]}
    return {
        "format": outputs.FORMAT,
        "folder": as_text(folder.name),
        "folder_sha256": place_hash(folder),
        "versions": versions(),
        "commit": commit(),
        "code": code_version(),
        "models": models,
        "simulated_detector": any(end.outcome.simulated_detector for end in ended),
        "options": {name: json_value(value) for name, value in given.items() if value is not None},
        "not_worn": {
            "window_s": wear.WINDOW_S,
            "deviation_under_mg": round(1000 * wear.STATIONARY_MPS2 / GRAVITY),
            "longer_than_s": wear.LONGEST_WORN_STILL_S,
            "with_jolts_from_s": wear.LONGEST_NIGHT_S,
        },
        "recordings": [_recording(end) for end in ended],
    }


def _recording(end: Ended) -> dict[str, Any]:
    return {
        "subject": end.entry.subject,
        "site": end.entry.site,
        "options": dict(zip(end.entry.files, end.outcome.recipe["sensors"], strict=True)),
        "sha256": end.outcome.hashes,
    }
