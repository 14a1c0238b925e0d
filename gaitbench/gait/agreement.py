"""Each gait measure beside its reference, bout by bout, from a detector's analysis or from two tables of events.

The bouts are the reference's. Both sides are measured by the same code, each from its own strides in the labelled time.
No stride is matched, so a missed or a false step counts against the detector as it would for a user.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.bouts import bout_numbers, find_bouts, is_regular
from gaitbench.gait.measures import gait_measures
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.stride_table import stride_table
from gaitbench.recording import BoolArray, FloatArray, Recording
from gaitbench.scoring.agreement import agreement
from gaitbench.scoring.matching import by_event_and_side

# The measures that are scored, by their columns in the table of bouts, and what a reader calls each.
MEASURES = {
    "speed_mps": "speed, m/s",
    "steady_speed_mps": "steady speed, m/s",
    "stride_length_mean_m": "stride length, m",
    "cadence_spm": "cadence, steps a minute",
    "steps": "step count",
    "stride_mean_s": "stride time, s",
    "step_mean_s": "step time, s",
    "stance_mean_s": "stance, s",
    "swing_mean_s": "swing, s",
    "double_support_mean_s": "double support, s",
    "stride_cv_pct": "stride variability, %",
    "straight_stride_cv_pct": "straight variability, %",
    "step_asymmetry_pct": "step asymmetry, %",
    "stance_asymmetry_pct": "stance asymmetry, %",
    "swing_asymmetry_pct": "swing asymmetry, %",
}
COLUMNS = ["subject", "recording", "bout", "measure", "reference", "detected"]
LEAST_STRIDES = 3  # a mean of fewer says little
SLACK_S = 0.25  # a detected event this near to the labelled time belongs to it: the tolerance for daily life

TITLES = ["people", "bouts", "blank", "reference", "bias", "limits", "error", "ICC"]
MISSING = "–"
LEGEND = (
    "Bias is detected minus reference, and the limits hold 95 % of people's biases. Error is one bout's mean absolute "
    "error. Limits and ICC need three people. Blank counts the bouts that got no value."
)


@dataclass(frozen=True)
class Found:
    """What a detector found: tables of `events` and `strides`, as an analysis holds them."""

    events: pd.DataFrame
    strides: pd.DataFrame


def agreements(pairs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Return the `agreement` of each measure that has a reference among these rows of `reference_pairs`."""
    with_reference = pairs.dropna(subset="reference")
    by_measure = dict(list(with_reference.groupby("measure")))
    return {name: agreement(by_measure[name]) for name in MEASURES if name in by_measure}


def reference_pairs(references: Sequence[Recording], found: Found, *, both_legs: bool) -> pd.DataFrame:
    """Return a row with the `COLUMNS` for each reference bout and measure.

    Args:
        references: One recording with its reference, or a left and a right one from limb sensors on one clock.
        found: What was found in them.
        both_legs: Whether the events are both legs'.
    """
    first = references[0]
    if any(event == "HS" and len(times_s) for (event, _), times_s in first.events.items()):
        reference, detected = _by_labelled_bout(references, found, both_legs=both_legs)
    else:
        reference, detected = _over_whole_recording(references, found, both_legs=both_legs)
    rows = []
    for bout in reference.index:
        for name in reference.columns.intersection(MEASURES):
            value = detected[name].get(bout, np.nan)
            rows.append((first.subject, first.name, bout + 1, name, reference.loc[bout, name], value))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"reference": float, "detected": float})


def _by_labelled_bout(
    references: Sequence[Recording], found: Found, *, both_legs: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The reference's measures and the detector's, each with a row for each bout of the reference's events."""
    events = event_table(references)
    strikes_s = events.loc[events["event"] == "HS", "time_s"].to_numpy()
    bouts = find_bouts(strikes_s, [0.0], one_leg=np.full(len(strikes_s), not both_legs))
    strides = stride_table(events, two_clocks=len(references) > 1)
    strides = strides.assign(bout=bout_numbers(strides, bouts))[is_regular(strides, bouts)]
    strides = strides[_are_labelled(references, strides)]
    strides = strides.assign(length_m=_reference_lengths_m(references, strides), **_kinds_of(strides, found.strides))
    # A reference's lengths may cover only some strides. The detector's then count only in that same time.
    detected = found.strides[found.strides["measured"]]
    detected = detected.assign(
        bout=value_beside(strides, detected, "bout"),
        length_m=detected["length_m"].where(np.isfinite(value_beside(strides, detected, "length_m"))),
    ).dropna(subset="bout")

    reference_measures = gait_measures(strides, strides["bout"])
    n_strides = strides.groupby("bout").size()
    detected_measures = gait_measures(detected, detected["bout"].astype(int)).reindex(reference_measures.index)

    steps_per_strike = 1 if both_legs else 2
    found_strikes_s = found.events.loc[found.events["event"] == "HS", "time_s"].to_numpy(float)
    for measures, times_s in ((reference_measures, strikes_s), (detected_measures, found_strikes_s)):
        counts = {bout: _count_within(its, times_s) for bout, its in strides.groupby("bout")}
        measures["steps"] = steps_per_strike * pd.Series(counts, dtype=float)
    return reference_measures[n_strides >= LEAST_STRIDES], detected_measures


def _over_whole_recording(
    references: Sequence[Recording], found: Found, *, both_legs: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same for a reference with no events, whose one bout is all of its trusted time."""
    first = references[0]
    detected = found.strides[found.strides["measured"]]
    detected = detected[_are_labelled(references, detected)]
    reference: dict[str, float] = {}
    if len(rows := np.vstack([np.empty((0, 3)), *(rows for one in references for rows in one.lengths.values())])):
        reference["stride_length_mean_m"] = rows[:, 2].mean()
        reference["speed_mps"] = rows[:, 2].sum() / (rows[:, 1] - rows[:, 0]).sum()
    elif first.speed_mps:
        reference["speed_mps"] = first.speed_mps
    if first.n_steps:
        stride_s = 2 * first.duration_s / first.n_steps
        reference |= {
            "steps": first.n_steps,
            "stride_mean_s": stride_s,
            "cadence_spm": 60 * first.n_steps / first.duration_s,
        }
        if first.speed_mps:
            reference["stride_length_mean_m"] = first.speed_mps * stride_s

    measures = gait_measures(detected.assign(bout=0), pd.Series(0, detected.index)).reindex([0])
    measures["steps"] = (1 if both_legs else 2) * (found.events["event"] == "HS").sum()
    return pd.DataFrame([reference]), measures


def event_table(references: Sequence[Recording]) -> pd.DataFrame:
    """Return the recordings' reference events as `time_s`, `event` and `side`, in time order."""
    tables = [
        pd.DataFrame({"time_s": times_s, "event": event, "side": side})
        for recording in references
        for (event, side), times_s in recording.events.items()
    ]
    return pd.concat(tables).sort_values("time_s", ignore_index=True)


def _are_labelled(references: Sequence[Recording], strides: pd.DataFrame) -> BoolArray:
    """Whether each stride's start, middle and end are trusted, or lie in a named activity such as a turn."""
    labelled = np.ones(len(strides), bool)
    for recording in references:
        is_its = (strides["side"] == recording.side).to_numpy() | (len(references) == 1)
        known = recording.trusted(recording.times_s) | recording.covered(*recording.activities.values())
        for share in (0, 0.5, 1):
            times_s = (strides["start_s"] + share * strides["stride_s"]).to_numpy(float)
            samples = np.rint(times_s * recording.rate_hz).astype(int).clip(0, recording.n_samples - 1)
            labelled &= known[samples] | ~is_its
    return labelled


def _middles_s(strides: pd.DataFrame) -> FloatArray:
    return (strides["start_s"] + strides["stride_s"] / 2).to_numpy(float)


def value_beside(strides: pd.DataFrame, others: pd.DataFrame, column: str) -> FloatArray:
    """Return, for each of `others`, the column's value in the one of `strides` at about the same time, or NaN."""
    if strides.empty or others.empty:
        return np.full(len(others), np.nan)
    order = np.argsort(_middles_s(strides))
    middles_s = _middles_s(strides)[order]
    nearest = np.searchsorted((middles_s[:-1] + middles_s[1:]) / 2, _middles_s(others))
    # Under half a stride, so that the other leg's stride just beyond the labels is not taken in.
    reach_s = 0.4 * strides["stride_s"].to_numpy(float)[order][nearest]
    values = strides[column].to_numpy(float, na_value=np.nan)[order][nearest]
    return np.where(np.abs(middles_s[nearest] - _middles_s(others)) <= reach_s, values, np.nan)


def _kinds_of(strides: pd.DataFrame, detected: pd.DataFrame) -> dict[str, Any]:
    """No reference marks what is a turn or steady, so its strides take that from the detected ones beside them."""
    detected = detected.dropna(subset="stride_s")
    return {
        "turning": pd.array(value_beside(detected, strides, "turning"), "boolean"),
        "stairs": pd.array(np.zeros(len(strides), bool), "boolean"),
        "steady": value_beside(detected, strides, "steady") == 1,
    }


def _reference_lengths_m(references: Sequence[Recording], strides: pd.DataFrame) -> FloatArray:
    """Each stride's length: that of its leg's reference stride beside it, or else its time at the mean speed."""
    lengths_m = strides["stride_s"].to_numpy(float) * (references[0].speed_mps or np.nan)
    for recording in references:
        for side, rows in recording.lengths.items():
            known = pd.DataFrame({"start_s": rows[:, 0], "stride_s": rows[:, 1] - rows[:, 0], "length_m": rows[:, 2]})
            is_its = (strides["side"] == side).to_numpy() | (side == "unknown")
            lengths_m[is_its] = value_beside(known, strides[is_its], "length_m")
    return lengths_m


def _count_within(strides: pd.DataFrame, strikes_s: FloatArray) -> int:
    """How many of the heel strikes lie in the time that these strides cover."""
    starts_s = strides["start_s"].to_numpy(float)
    ends_s = starts_s + strides["stride_s"].to_numpy(float)
    is_covered = np.zeros(len(strikes_s), bool)
    for first, last in np.searchsorted(strikes_s, np.column_stack([starts_s - SLACK_S, ends_s + SLACK_S])):
        is_covered[first:last] = True
    return int(is_covered.sum())


def event_file_pairs(*, reference: pd.DataFrame, detected: pd.DataFrame) -> pd.DataFrame:
    """Return the `reference_pairs` of two tables from `read_events`. Each recording counts as one person.

    Events are both legs' if the reference has a left and a right side, and else one leg's.

    >>> reference = pd.DataFrame({"time_s": np.arange(6.0), "event": "HS", "side": "left"})
    >>> pairs = event_file_pairs(reference=reference, detected=reference.assign(time_s=1.02 * reference["time_s"]))
    >>> pairs.loc[pairs["measure"] == "stride_mean_s", ["reference", "detected"]].round(9).to_numpy().tolist()
    [[1.0, 1.02]]
    """
    if "recording" not in reference or "recording" not in detected:
        reference = reference.assign(recording="")
        detected = detected.assign(recording="")
    tables = [
        _one_files_pairs(str(name), rows, detected[detected["recording"] == name])
        for name, rows in reference.groupby("recording")
    ]
    return pd.concat(tables) if tables else pd.DataFrame(columns=COLUMNS)


def _one_files_pairs(name: str, reference: pd.DataFrame, detected: pd.DataFrame) -> pd.DataFrame:
    # The times may be on any clock, and a recording counts from 0.
    times_s = np.concatenate([reference["time_s"], detected["time_s"]])
    reference = reference.assign(time_s=reference["time_s"] - times_s.min())
    detected = detected.assign(time_s=detected["time_s"] - times_s.min()).sort_values("time_s")
    # One blank sample that lasts throughout stands in for the signals.
    recording = Recording(
        signals=np.zeros((1, 1)),
        channels=("none",),
        rate_hz=1 / (np.ptp(times_s) + 1),
        name=name,
        subject=name,
        events=by_event_and_side(reference),
    )
    both_legs = {"left", "right"} <= set(reference["side"])
    if not both_legs and not set(reference["side"]) & {"unknown"}:
        detected = detected[detected["side"].isin([*reference["side"].unique(), "unknown"])]
    sensor = SensorEvents(recording=recording, events=detected[["time_s", "event", "side"]], stretches=[(0, 1)])
    analysis = analyse_events([sensor], EventSource(name=name, site="waist" if both_legs else "unknown"))
    return reference_pairs([recording], Found(analysis.events, analysis.strides), both_legs=both_legs)


def agreement_table(measures: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row of text for each measure of what `agreements` returned, under its name for a reader."""
    rows = {}
    for name, scores in measures.items():
        decimals = 3 if name.endswith(("_s", "_m", "_mps")) else 1
        limits = scores["limits"]
        rows[MEASURES[name]] = [
            *(str(scores[key]) for key in ("n_people", "n_bouts", "n_blank")),
            _text(scores["reference_mean"], f"z.{decimals}f"),
            _text(scores["bias"], f"+z.{decimals}f"),
            " to ".join(_text(limit, f"+z.{decimals}f") for limit in limits) if limits else MISSING,
            _text(scores["error"], f".{decimals}f"),
            _text(scores["icc"], "z.2f"),
        ]
    return pd.DataFrame.from_dict(rows, orient="index", columns=TITLES)


def _text(value: float | None, number_format: str) -> str:
    return MISSING if value is None else format(value, number_format)
