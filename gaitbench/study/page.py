"""index.html, on which a researcher checks the whole cohort. It needs no connection."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from gaitbench.pages import html_template
from gaitbench.recording import HOUR_S
from gaitbench.study.overlaps import Analysed
from gaitbench.study.store import Store

# On everyday recordings from a sound sensor with no gyroscope, about one bout in eight is flagged.
MANY_FLAGGED_PCT = 25
MOST_GROUPS_DRAWN = 20  # the largest ones; more rows would not fit on a screen
MOST_PROBLEMS_LISTED = 100  # problems.csv has them all


class _Column(NamedTuple):
    title: str
    number_format: str


MEASURES = {
    "steps": _Column("Steps a day", ",.0f"),
    "wear_h": _Column("Hours worn a day", ".1f"),
    "walking_min": _Column("Minutes of walking a day", ",.1f"),
    "speed_mps": _Column("Speed (m/s)", ".2f"),
    "speed_over_10s_mps": _Column("Speed, bouts over 10 s", ".2f"),
    "speed_over_30s_mps": _Column("Speed, bouts over 30 s", ".2f"),
    "cadence_spm": _Column("Steps a minute", ".0f"),
    "stride_length_mean_m": _Column("Stride length (m)", ".2f"),
    "stride_cv_pct": _Column("Stride variability (%)", ".0f"),
}
IN_PEOPLE_TABLE = ("wear_h", "steps", "speed_mps", "cadence_spm")


def study_page(
    people: pd.DataFrame, problems: pd.DataFrame, analyses: Sequence[Analysed], store: Store, methods: Mapping[str, Any]
) -> str:
    """Return the page's HTML. `methods` is the content of study.json."""
    people = people.assign(wear_h=people["wear_s"] / HOUR_S, walking_min=people["walking_s"] / 60)
    has_sites = people["site"].nunique() > 1
    groups = _groups_with_valid_days(people, has_sites)
    measures = {name: column for name, column in MEASURES.items() if people[name].notna().any()}
    rows = _rows(people, analyses, store, methods["options"]["valid_days"])

    return html_template("gaitbench.study", "index.html").render(
        title=methods["folder"],
        methods=methods,
        n_people=people["subject"].nunique(),
        simulated=people["simulated"].any(),
        has_sites=has_sites,
        has_groups=(people["group"] != "").any(),
        rows=sorted(rows, key=lambda row: not row["checks"]),
        columns={name: MEASURES[name] for name in IN_PEOPLE_TABLE},
        measures=measures,
        quartiles={name: group[list(measures)].quantile([0.25, 0.5, 0.75]) for name, group in groups.items()},
        group_sizes={name: len(group) for name, group in groups.items()},
        figure=_figure(groups, measures) if groups else "",
        most_groups_drawn=MOST_GROUPS_DRAWN,
        many_flagged_pct=MANY_FLAGGED_PCT,
        problem_counts=problems["status"].value_counts().to_dict(),
        problems=problems.sort_values("status", kind="stable").head(MOST_PROBLEMS_LISTED).to_dict("records"),
    )


def _groups_with_valid_days(people: pd.DataFrame, has_sites: bool) -> dict[str, pd.DataFrame]:
    """The people who have a valid day, by the name of their group, and of their site if there are several."""
    unnamed = "no group" if (people["group"] != "").any() else "everyone"
    names = people["group"].replace("", unnamed)
    if has_sites:
        names = people["site"] + ": " + names
    has_valid_day = people["valid_days"] > 0
    return dict(list(people[has_valid_day].groupby(names[has_valid_day])))


def _figure(groups: Mapping[str, pd.DataFrame], measures: Mapping[str, _Column]) -> str:
    from gaitbench.study.spread_figure import spread_figure  # matplotlib is slow to import
    from gaitbench.svg import image_source

    largest = sorted(groups, key=lambda name: -len(groups[name]))[:MOST_GROUPS_DRAWN]
    drawn = {name: group for name, group in groups.items() if name in largest}
    return image_source(spread_figure(drawn, {name: column.title for name, column in measures.items()}))


def _rows(people: pd.DataFrame, analyses: Sequence[Analysed], store: Store, valid_days: int) -> list[dict[str, Any]]:
    """Each person's row, with the `reports` to link to, and the `checks` that the person fails."""
    reports: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for analysis in analyses:
        entry = analysis.entry
        reports[entry.subject, entry.site][store.report_link(entry)] = " + ".join(entry.files)
    rows = people.to_dict("records")
    for row in rows:
        row["reports"] = reports[row["subject"], row["site"]]
        failed = {
            "file left out": row["files_left_out"] > 0,
            "few valid days": row["valid_days"] < valid_days,
            "many flags": row["flagged_bouts_pct"] > MANY_FLAGGED_PCT,
            "no walking": row["valid_days"] > 0 and row["steps"] == 0,
        }
        row["checks"] = [name for name, has_failed in failed.items() if has_failed]
    return rows
