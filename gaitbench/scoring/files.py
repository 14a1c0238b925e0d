"""`gaitbench.score`: scoring any algorithm's events against a reference."""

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
from gaitbench.scoring.mismatch import explain_mismatch

Source: TypeAlias = pd.DataFrame | str | PathLike[str]
MOST_NAMES_IN_WARNING = 5  # enough to show what is wrong, on one line


def score(*, reference: Source, detected: Source, tolerance_ms: float = TOLERANCE_MS) -> dict[str, Any]:
    """Score detected gait events against reference events, as the benchmark does.

    Each recording, event and side is matched apart. A reference and a detection are paired if each is the other's
    nearest, and the pair is a hit if they are at most `tolerance_ms` apart.

    Args:
        reference: The true events, as a DataFrame or as the path of an event file such as a CSV. The columns are
            `time_s`, in seconds; `event`, one of HS, HP, FF, HO, TP and TO; optionally `side`, one of left, right and
            unknown; and, where the table covers several recordings, `recording`, which is any name.
        detected: The algorithm's events, in the same form and on the same clock. `Detector.predict` gives such a table.
        tolerance_ms: The greatest timing error of a hit, in milliseconds.

    Returns:
        The `scores` object of a result. What is undefined, such as the error when there are no hits, is None.
        Each event that the reference labels, such as `scores["HS"]`, has these keys, with the sides pooled:

        - `f1`, `precision` and `recall`: fractions from 0 to 1, at the tolerance.
        - `mae_ms`, `bias_ms` and `loa_ms`: the hits' mean absolute error, mean error, and [low, high] limits of
          agreement, in milliseconds. A positive error is a late detection.
        - `curve`: lists of `f1`, `precision` and `recall` at each `tolerance_ms` of 10, 20 … 100.
        - `f1_area`: the mean F1 of that curve.
        - `n_reference`, `n_detected` and `n_hits`: counts of events.
        - `f1_ci` and `f1_area_ci`: intervals over people. They are None here, since event tables name no people.

        `stride`, `stance` and `swing` are present if some such interval has hits at both ends. Each has `mae_ms`,
        `bias_ms` and `loa_ms` of its duration, and the number `n` of intervals.

    Raises:
        InputError: If a table cannot be read, the two tables' recordings cannot be paired, or the tolerance is
            negative or not finite.

    Warns:
        InputWarning: If detected events are left out because the reference does not label their kind; if sides are
            ignored because some events have none; if only one table has some recording or side; and if a lag, a unit
            of time or a swap of sides explains a poor score.

    Of these three heel strikes, one is found 10 ms late, one 30 ms late, and one not at all:

    >>> import pandas as pd
    >>> import gaitbench
    >>> reference = pd.DataFrame({"time_s": [1.0, 2.0, 3.0], "event": "HS", "side": "left"})
    >>> detected = pd.DataFrame({"time_s": [1.01, 2.03], "event": "HS", "side": "left"})
    >>> scores = gaitbench.score(reference=reference, detected=detected)
    >>> scores["HS"]["f1"]
    0.8
    >>> scores["HS"]["mae_ms"]
    20.0
    >>> gaitbench.score(reference=reference, detected=detected, tolerance_ms=20)["HS"]["n_hits"]
    1
    """
    if not 0 <= tolerance_ms < np.inf:
        raise InputError(f"a tolerance of {tolerance_ms} ms is not valid. Give a positive number, such as 65.")
    reference, reference_name = _table_and_name(reference, "reference")
    detected, detected_name = _table_and_name(detected, "detected")
    names = (reference_name, detected_name)

    labelled = set(reference["event"]) or set(detected["event"]) or {"HS", "TO"}
    if unlabelled := sorted(set(detected["event"]) - labelled):
        _warn(f"{reference_name}: labels no {', '.join(unlabelled)}, so those are not scored.")
        detected = detected[detected["event"].isin(labelled)]

    sides = {*reference["side"], *detected["side"]}
    ignore_sides = "unknown" in sides and len(sides) > 1
    if ignore_sides:
        _warn("some events have no side, so all are matched without regard to side.")
        reference = reference.assign(side="unknown")
        detected = detected.assign(side="unknown")

    reference, detected = _with_recording_columns(reference, detected, names)
    for column in ("recording", "side"):
        if unpaired := _in_one_table_only(reference[column], detected[column]):
            listed = ", ".join(unpaired[:MOST_NAMES_IN_WARNING])
            _warn(f"only one file has the {column} {listed}, so its events are all errors.")
    if explanation := explain_mismatch(reference, detected, names, tolerance_ms):
        _warn(explanation)

    events = [event for event in EVENTS if event in labelled]
    scores = event_scores(_match_recordings(reference, detected, events, tolerance_ms), events, tolerance_ms)
    if ignore_sides and sides >= {"left", "right"}:
        # With both feet in one list, the time between heel strikes is a step and not a stride.
        return {name: entry for name, entry in scores.items() if name not in INTERVALS}
    return scores


def _warn(message: str) -> None:
    """Warn at the line that called `score`."""
    warnings.warn(message, InputWarning, stacklevel=3)


def _table_and_name(source: Source, role: str) -> tuple[pd.DataFrame, str]:
    """The events, and what messages call them: the file's path, or the `role` of a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return checked_events(source, role), role
    return read_events(Path(source)), str(source)


def _with_recording_columns(
    reference: pd.DataFrame, detected: pd.DataFrame, names: tuple[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables with a `recording` column by which they can be paired."""
    reference_name, detected_name = names
    if "recording" in reference and "recording" in detected:
        if len(reference) and len(detected) and set(reference["recording"]).isdisjoint(detected["recording"]):
            raise InputError(
                f"{detected_name}: shares no recording name with {reference_name}. Name them alike in both."
            )
        return reference, detected
    return (
        _as_one_recording(reference, reference_name, other=detected),
        _as_one_recording(detected, detected_name, other=reference),
    )


def _as_one_recording(table: pd.DataFrame, name: str, other: pd.DataFrame) -> pd.DataFrame:
    """The table as one recording with no name. It may cover several only if the other table is empty."""
    if "recording" not in table or table["recording"].nunique() <= 1:
        return table.assign(recording="")
    if len(other):
        raise InputError(f"{name}: covers several recordings, so the other file needs a recording column too.")
    return table


def _in_one_table_only(reference_column: pd.Series, detected_column: pd.Series) -> list[str]:
    """The values that one column has and the other lacks. An empty table lacks nothing worth a warning."""
    if not len(reference_column) or not len(detected_column):
        return []
    return sorted(set(reference_column) ^ set(detected_column))


def _match_recordings(
    reference: pd.DataFrame, detected: pd.DataFrame, events: list[str], tolerance_ms: float
) -> pd.DataFrame:
    """The match table of all recordings. Two empty tables count as one recording with no events."""
    references = {name: by_event_and_side(rows) for name, rows in reference.groupby("recording")}
    detections = {name: by_event_and_side(rows) for name, rows in detected.groupby("recording")}
    tables = [
        match_table(
            reference=references.get(name, {}),
            detected=detections.get(name, {}),
            events=events,
            tolerance_ms=tolerance_ms,
            recording=name,
        )
        for name in sorted({*references, *detections}) or [""]
    ]
    return pd.concat(tables)
