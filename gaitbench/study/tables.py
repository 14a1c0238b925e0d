"""The rows of days.csv, bouts.csv, strides.csv and people.csv. Every study has the same columns."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pandas as pd

from gaitbench.gait import blanks
from gaitbench.gait.analysis import Analysis, analyse_events
from gaitbench.gait.bouts import BoutRule
from gaitbench.gait.days import COUNTS, VALID_HOURS, daily_summary, is_valid
from gaitbench.gait.measures import gait_measures
from gaitbench.gait.mobilised import MOBILISED_OUTCOMES
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.wear import LONGEST_WORN_STILL_S
from gaitbench.recording import Recording, runs
from gaitbench.study.entries import PERSON, Entry
from gaitbench.study.joining import Analysed, Joined

LABELS = ("site", "group", "condition", "trial")  # These follow `recording`, and `subject` comes first.
# Short bouts are mostly slow steps about the home, so speed and cadence are also given for bouts longer than these.
LONG_BOUTS_S = (10, 30)
MOST_EMPTY_DAYS = 7  # A longer time with no samples lies between two visits, and gets no rows.
LONGEST_LAB_VISIT_S = LONGEST_WORN_STILL_S  # Less than this is too short to tell whether the sensor was worn at all.

TOTALS = ("wear_s", "steps", "bouts", "walking_s")
MEASURE_ENDINGS = ("_mean_s", "_m", "_pct", "_spm", "_mps")
# On everyday recordings from a sound sensor with no gyroscope, about one bout in eight is flagged.
MANY_FLAGGED_PCT = 25
CHECKS = ("steps not found", "no walking", "file left out", "few valid days", "many flags", "flagged")  # gravest first


def long_bout_columns(least_s: int) -> tuple[str, str, str]:
    """The names of the speed, the cadence and the number of strides in bouts of over `least_s`.

    >>> long_bout_columns(10)
    ('speed_over_10s_mps', 'cadence_over_10s_spm', 'strides_over_10s')
    """
    return f"speed_over_{least_s}s_mps", f"cadence_over_{least_s}s_spm", f"strides_over_{least_s}s"


def day_rows(joined: Joined, bout_rule: BoutRule) -> pd.DataFrame:
    """A row for each day. It is `valid` with any wear at all, until `with_valid_days` has seen the whole study."""
    in_bouts = joined.strides[joined.strides["bout"] >= 0]
    days = daily_summary(joined.bouts, in_bouts, joined.strikes_s, joined.coverage, 0, bout_rule)
    days = _in_full(days, _analysis_of_nothing(bout_rule).summary)
    days = days.join(_long_bout_measures(joined, days["steps"].notna()))

    edges_s = joined.coverage.day_edges_s()
    firsts_s = np.array([spans_s.min(initial=np.inf) for spans_s in joined.used_s])
    lasts_s = np.array([spans_s.max(initial=-np.inf) for spans_s in joined.used_s])
    in_day = (firsts_s < edges_s[1:, None]) & (lasts_s > edges_s[:-1, None])
    pieces = [[joined.pieces[number] for number in np.flatnonzero(row).tolist()] for row in in_day]
    days = _labelled(days, joined.pieces[0])
    days["recording"] = [_names([piece.recording for piece in of_day]) for of_day in pieces]
    days["trial"] = [_names([piece.entry.trial for piece in of_day]) for of_day in pieces]
    days["date"] = days["start_time"].str[: len("2026-06-01")]

    empty = [range(*run) for run in runs((days["recorded_s"] == 0).to_numpy())]
    return days.drop([row for run in empty if len(run) > MOST_EMPTY_DAYS for row in run])


def with_valid_days(days: pd.DataFrame, valid_hours: float | None) -> pd.DataFrame:
    """Judge a whole study's `day_rows`, and say which are a `lab_visit`. With `valid_hours`, none is.

    A short day is a lab visit only among others like it, since a logger that failed early gives one too.
    """
    lasts_s = days[["recorded_s", "wear_s"]].max(axis=1)
    longest_s = lasts_s.groupby([days[name] for name in PERSON]).transform("max")
    is_short = longest_s <= LONGEST_LAB_VISIT_S
    alike = [days["site"], days["condition"]]
    are_mostly_short = (
        is_short.where(~days.duplicated(list(PERSON))).astype(float).groupby(alike).transform("mean") > 0.5
    )
    has_a_whole_day = is_valid(lasts_s, VALID_HOURS).groupby(alike).transform("any")
    lab_visit = is_short & are_mostly_short & ~has_a_whole_day & (valid_hours is None)

    has_walked = days["steps"].fillna(0).astype(int) > 0
    is_worn_enough = is_valid(days["wear_s"], VALID_HOURS if valid_hours is None else valid_hours)
    return days.assign(valid=days["valid"] & has_walked.where(lab_visit, is_worn_enough), lab_visit=lab_visit)


def bout_rows(joined: Joined) -> pd.DataFrame:
    """A row for each bout, whose times count from the first sample of the `recording` that it starts in."""
    return _by_recording(joined, joined.bouts, _analysis_of_nothing("steps").bouts)


def stride_rows(joined: Joined) -> pd.DataFrame:
    """A row for each stride, with the `recording` and the clock of its bout."""
    numbers = (joined.strides["bout"] + 1).astype("Int64")
    strides = joined.strides.assign(bout=numbers.where(numbers > 0))
    return _by_recording(joined, strides, _analysis_of_nothing("steps").strides)


def no_rows(name: str, bout_rule: BoutRule) -> pd.DataFrame:
    """The columns of `days`, `bouts` or `strides`, for a study in which nothing could be analysed."""
    nothing = _analysis_of_nothing(bout_rule)
    table = nothing.summary if name == "days" else getattr(nothing, name)
    long_bouts = [column for least_s in LONG_BOUTS_S for column in long_bout_columns(least_s)]
    labels = [*long_bouts, "recording", *LABELS, "date"] if name == "days" else ["recording", *LABELS]
    return table.iloc[:0].reindex(columns=["subject", *table, *labels])


@cache
def _analysis_of_nothing(bout_rule: BoutRule) -> Analysis:
    """That of one blank second with a date and time, which has every column that an analysis can have."""
    recording = Recording(signals=np.zeros((1, 6)), rate_hz=1, started=datetime.fromtimestamp(0, UTC))
    events = pd.DataFrame(columns=["time_s", "event", "side"]).astype({"time_s": float})
    sensor = SensorEvents(recording=recording, events=events, stretches=[(0, 1)])
    return analyse_events([sensor], EventSource(name="", site="waist"), bout_rule=bout_rule)


def _in_full(table: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=model.columns, fill_value="")  # Only the clock's columns can be missing.
    return table.astype({name: "Int64" for name in COUNTS if name in table})


def _by_recording(joined: Joined, table: pd.DataFrame, model: pd.DataFrame) -> pd.DataFrame:
    numbers = table["piece"].to_numpy(int)
    table = _labelled(_in_full(table, model), joined.pieces[0])
    for column in table.columns.intersection(["start_s", "end_s"]):
        table[column] -= joined.offsets_s[numbers]
    table["recording"] = np.array([piece.recording for piece in joined.pieces], object)[numbers]
    table["trial"] = np.array([piece.entry.trial for piece in joined.pieces], object)[numbers]
    return table


def _labelled(table: pd.DataFrame, piece: Analysed) -> pd.DataFrame:
    table = table.assign(recording=piece.recording, **{label: getattr(piece.entry, label) for label in LABELS})
    table.insert(0, "subject", piece.entry.subject)
    return table


def _names(names: Sequence[str]) -> str:
    return " + ".join(dict.fromkeys(name for name in names if name))


def _long_bout_measures(joined: Joined, has_steps: pd.Series) -> pd.DataFrame:
    days = has_steps.index
    strides = joined.strides[joined.strides["measured"]]
    bout_lengths_s = joined.bouts["walking_s"].to_numpy(float)[strides["bout"]]
    table = pd.DataFrame(index=days)
    for least_s in LONG_BOUTS_S:
        in_long_bouts = strides[bout_lengths_s > least_s]
        day_of_stride = joined.coverage.days_of(in_long_bouts["start_s"])
        measures = gait_measures(in_long_bouts, day_of_stride)
        speed, cadence, n_strides = long_bout_columns(least_s)
        table[speed] = measures["speed_mps"]
        table[cadence] = measures["cadence_spm"]
        table[n_strides] = pd.Series(np.bincount(day_of_stride, minlength=len(days)), days, "Int64").where(has_steps)
    return table


def people_table(
    entries: Sequence[Entry], analyses: Sequence[Analysed], days: pd.DataFrame, valid_days: int
) -> pd.DataFrame:
    """Return a row for each person, site and condition, also where every file failed.

    Each valid day weighs the same, and one on which a measure is blank has no part in that measure's mean.
    """
    people = _counts_of_files(entries, analyses)
    counts = pd.DataFrame(
        {
            "days": days["recorded_s"] > 0,
            "valid_days": days["valid"],
            "lab_visits": days["lab_visit"],
            "not_found": days["blank_because"].astype(str).str.contains(blanks.STEPS_NOT_FOUND, regex=False),
            "no_walking": (days["steps"] == 0) & (days["valid"] | days["lab_visit"]),
            "steps": days["steps"],
            "flagged": days["flagged_bouts"] + days["bouts_left_out"],
            "bouts": days["bouts"].fillna(0) + days["bouts_left_out"],
        }
    )
    counts = counts.astype(float).groupby([days[name] for name in PERSON]).sum().reindex(people.index, fill_value=0)
    people[["days", "valid_days"]] = counts[["days", "valid_days"]].astype(int)
    people["flagged_bouts_pct"] = (100 * counts["flagged"] / counts["bouts"]).clip(upper=100)

    valid = days[days["valid"]]
    means = valid[_averaged(days)].astype(float).groupby([valid[name] for name in PERSON]).mean()
    people = people.join(means.reindex(people.index))
    people["lab_visit"] = counts["lab_visits"] > 0
    failed = [
        counts["not_found"] > 0,
        (counts["no_walking"] > 0) | ((counts["days"] > 0) & (counts["steps"] == 0) & (counts["not_found"] == 0)),
        people["files_left_out"] > 0,
        (people["valid_days"] < valid_days) & ~people["lab_visit"] & (people["files"] > 0),
        people["flagged_bouts_pct"] > MANY_FLAGGED_PCT,
        (people["flags"] > 0) & ~(people["flagged_bouts_pct"] > MANY_FLAGGED_PCT),
    ]
    people["checks"] = ""
    for check, has_failed in zip(CHECKS, failed, strict=True):
        people["checks"] = blanks.with_text(people["checks"], has_failed, check)
    return people.reset_index()


def _counts_of_files(entries: Sequence[Entry], analyses: Sequence[Analysed]) -> pd.DataFrame:
    simulated = {entry.subject for entry in entries if entry.simulated}
    rows = [(*entry.person, entry.group, entry.subject in simulated, 0, len(entry.sensors), 0) for entry in entries]
    for analysis in analyses:
        entry, n_files = analysis.entry, len(analysis.files)
        rows.append((*entry.person, entry.group, False, n_files, -n_files, len(analysis.flags)))
    totals = {"group": "first", "simulated": "any", "files": "sum", "files_left_out": "sum", "flags": "sum"}
    return pd.DataFrame(rows, columns=[*PERSON, *totals]).groupby(list(PERSON), sort=False).agg(totals)


def _averaged(days: pd.DataFrame) -> list[str]:
    """The columns whose means are given. Those that are asked for most come first."""
    first = [*TOTALS, "speed_mps", "cadence_spm", "stride_length_mean_m"]
    for least_s in LONG_BOUTS_S:
        first += long_bout_columns(least_s)[:2]
    others = [
        name for name in days if name.endswith(MEASURE_ENDINGS) or name in ("steady_strides", *MOBILISED_OUTCOMES)
    ]
    return list(dict.fromkeys([*first, *others]))
