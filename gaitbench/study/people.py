"""people.csv: each person's means over their valid days, and who needs a look."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.gait import blanks
from gaitbench.gait.mobilised import MOBILISED_OUTCOMES
from gaitbench.study.days import LONG_BOUTS_S, long_bout_columns
from gaitbench.study.entries import PERSON, Entry
from gaitbench.study.joining import Analysed

TOTALS = ("wear_s", "steps", "bouts", "walking_s")
MEASURE_ENDINGS = ("_mean_s", "_m", "_pct", "_spm", "_mps")
# On everyday recordings from a sound sensor with no gyroscope, about one bout in eight is flagged.
MANY_FLAGGED_PCT = 25
CHECKS = ("steps not found", "no walking", "file left out", "few valid days", "many flags", "flagged")  # gravest first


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
