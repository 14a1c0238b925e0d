"""Scoring any algorithm's events against a reference."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, InputWarning
from gaitbench.readers.labels.events import checked_events, read_events
from gaitbench.recording import EVENTS
from gaitbench.scoring.events import INTERVALS, event_scores
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, match_table
from gaitbench.scoring.offsets import explanation

Source: TypeAlias = pd.DataFrame | str | PathLike[str]


def score(*, reference: Source, detected: Source, tolerance_ms: float = TOLERANCE_MS) -> dict[str, Any]:
    """The `scores` object of a result, from two event files or tables of `time_s`, `event` and `side`.

    Events that the reference does not label are left out. If either has events with no side, sides
    are ignored. Both come with a warning, and so does a lag, unit or swap of sides that explains a poor score.
    """
    if not 0 <= tolerance_ms < np.inf:
        raise InputError(f"a tolerance of {tolerance_ms} ms is not valid. Give a positive number, such as 65.")
    (truth, truth_name), (found, found_name) = _table(reference, "reference"), _table(detected, "detected")
    labelled = set(truth["event"]) or set(found["event"]) or {"HS", "TO"}
    if unlabelled := sorted(set(found["event"]) - labelled):
        warnings.warn(f"{truth_name}: labels no {', '.join(unlabelled)}, so those are not scored.", InputWarning, 2)
        found = found[found["event"].isin(labelled)]
    sides = {*truth["side"], *found["side"]}
    pooled = "unknown" in sides and len(sides) > 1
    if pooled:
        warnings.warn("some events have no side, so all are matched without regard to side.", InputWarning, 2)
        truth, found = truth.assign(side="unknown"), found.assign(side="unknown")
    if not ("recording" in truth and "recording" in found):
        for table, name, other in ((truth, truth_name, found), (found, found_name, truth)):
            if "recording" in table and table["recording"].nunique() > 1 and len(other):
                raise InputError(f"{name}: covers several recordings, so the other file needs a recording column too.")
        truth, found = (
            t if "recording" in t and t["recording"].nunique() > 1 else t.assign(recording="") for t in (truth, found)
        )
    elif len(truth) and len(found) and set(truth["recording"]).isdisjoint(found["recording"]):
        raise InputError(f"{found_name}: shares no recording name with {truth_name}. Name them alike in both.")
    for column in ("recording", "side"):
        if len(truth) and len(found) and (lone := sorted(set(truth[column]) ^ set(found[column]))):
            message = f"only one file has the {column} {', '.join(lone[:5])}, so its events are all errors."
            warnings.warn(message, InputWarning, 2)
    if cause := explanation(truth, found, (truth_name, found_name), tolerance_ms):
        warnings.warn(cause, InputWarning, 2)
    events = [event for event in EVENTS if event in labelled]
    groups = [dict(iter(table.groupby("recording"))) for table in (truth, found)]
    tables = [
        match_table(
            reference=by_event_and_side(groups[0].get(name, truth[:0])),
            detected=by_event_and_side(groups[1].get(name, found[:0])),
            events=events,
            tolerance_ms=tolerance_ms,
            recording=name,
        )
        for name in sorted({*groups[0], *groups[1]}) or [""]
    ]
    scores = event_scores(pd.concat(tables), events, tolerance_ms)
    # With both feet in one list, the time between heel strikes is a step and not a stride.
    both_feet = pooled and sides >= {"left", "right"}
    return {name: own for name, own in scores.items() if not (both_feet and name in INTERVALS)}


def _table(source: Source, role: str) -> tuple[pd.DataFrame, str]:
    if isinstance(source, pd.DataFrame):
        return checked_events(source, role), role
    return read_events(Path(source)), str(source)
