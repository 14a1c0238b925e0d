"""index.html, on which a researcher checks the whole cohort. It needs no connection."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from gaitbench.errors import printable
from gaitbench.gait.blanks import SEPARATOR
from gaitbench.pages import html_template, image_source
from gaitbench.recording import HOUR_S
from gaitbench.study.entries import PERSON
from gaitbench.study.joining import Analysed
from gaitbench.study.store import Store
from gaitbench.study.tables import CHECKS, MANY_FLAGGED_PCT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_GROUPS_DRAWN = 20  # the largest ones; more rows would not fit on a screen
MOST_PROBLEMS_LISTED = 100  # problems.csv has them all

MOST_DOTS = 100  # of one group; more would hide its box, and swell the page
JITTER = 0.2  # of a row's height, so that equal values do not hide each other
LONGEST_LABEL = 24  # characters; a longer name would squeeze the panels away
BOX_COLOUR = "#dbeafe"
DOT_COLOUR = "#1f6fb2"


class _Column(NamedTuple):
    title: str
    number_format: str


MEASURES = {
    "steps": _Column("Steps a day", ",.0f"),
    "wear_h": _Column("Hours worn a day", ".1f"),
    "walking_min": _Column("Minutes of walking a day", ",.1f"),
    "speed_mps": _Column("Speed (m/s)", ".2f"),
    "steady_speed_mps": _Column("Steady speed (m/s)", ".2f"),
    "speed_over_10s_mps": _Column("Speed, bouts over 10 s", ".2f"),
    "speed_over_30s_mps": _Column("Speed, bouts over 30 s", ".2f"),
    "cadence_spm": _Column("Steps a minute", ".0f"),
    "stride_length_mean_m": _Column("Stride length (m)", ".2f"),
    "stride_cv_pct": _Column("Stride variability (%)", ".0f"),
}
LAB_MEASURES = {
    "steps": _Column("Steps", ",.0f"),
    "speed_mps": MEASURES["speed_mps"],
    "steady_speed_mps": MEASURES["steady_speed_mps"],
    "steady_cadence_spm": _Column("Steady steps a minute", ".0f"),
    "steady_stride_length_m": _Column("Steady stride length (m)", ".2f"),
    "straight_stride_cv_pct": _Column("Straight strides' variability (%)", ".1f"),
}
IN_PEOPLE_TABLE = ("wear_h", "steps", "speed_mps", "steady_speed_mps", "cadence_spm", "steady_cadence_spm")


def study_page(
    people: pd.DataFrame, problems: pd.DataFrame, analyses: Sequence[Analysed], store: Store, methods: Mapping[str, Any]
) -> str:
    """Return the page's HTML. `methods` is the content of study.json."""
    people = people.assign(wear_h=people["wear_s"] / HOUR_S, walking_min=people["walking_s"] / 60)
    labels = ["site"] if people["site"].nunique() > 1 else []
    labels += [name for name in ("group", "condition") if (people[name] != "").any()]
    groups = _groups_with_valid_days(people, labels)
    in_lab = people["lab_visit"].any() and people["lab_visit"][people["files"] > 0].all()
    offered = LAB_MEASURES if in_lab else MEASURES
    measures = {name: column for name, column in offered.items() if people[name].notna().any()}
    rows = _rows(people, analyses, store)

    return html_template("gaitbench.study", "index.html").render(
        title=methods["folder"],
        methods=methods,
        n_people=people["subject"].nunique(),
        simulated=people["simulated"].any(),
        in_lab=in_lab,
        has_lab_visits=people["lab_visit"].any(),
        labels=labels,
        rows=sorted(rows, key=lambda row: min(map(CHECKS.index, row["checks"]), default=len(CHECKS))),
        checks=CHECKS,
        n_marked={check: len({row["subject"] for row in rows if check in row["checks"]}) for check in CHECKS},
        columns={name: offered[name] for name in IN_PEOPLE_TABLE if name in offered},
        measures=measures,
        quartiles={name: group[list(measures)].quantile([0.25, 0.5, 0.75]) for name, group in groups.items()},
        group_sizes={name: len(group) for name, group in groups.items()},
        figures=_figures(groups, measures) if groups else {},
        most_groups_drawn=MOST_GROUPS_DRAWN,
        many_flagged_pct=MANY_FLAGGED_PCT,
        problem_counts=problems["status"].value_counts().to_dict(),
        problems=problems.sort_values("status", kind="stable").head(MOST_PROBLEMS_LISTED).to_dict("records"),
    )


def _groups_with_valid_days(people: pd.DataFrame, labels: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The people who have a valid day, by their values of the `labels`."""
    texts = [", ".join(row[label] or f"no {label}" for label in labels) for row in people.to_dict("records")]
    names = pd.Series(texts, people.index).replace("", "everyone")
    has_valid_day = people["valid_days"] > 0
    return dict(list(people[has_valid_day].groupby(names[has_valid_day])))


def _figures(groups: Mapping[str, pd.DataFrame], measures: Mapping[str, _Column]) -> dict[str, str]:
    """An image for each measure, by its title, so that a narrow screen can put them one below the other."""
    largest = sorted(groups, key=lambda name: -len(groups[name]))[:MOST_GROUPS_DRAWN]
    drawn = {name: group for name, group in groups.items() if name in largest}
    return {column.title: image_source(_spread(drawn, name, column.title)) for name, column in measures.items()}


def _rows(people: pd.DataFrame, analyses: Sequence[Analysed], store: Store) -> list[dict[str, Any]]:
    """Each person's row, with the `reports` to link to, and a list of the `checks` that the person fails."""
    reports: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for analysis in analyses:
        reports[analysis.entry.person][store.report_link(analysis.entry)] = " + ".join(analysis.entry.files)
    rows = people.to_dict("records")
    for row in rows:
        row["reports"] = reports[tuple(row[name] for name in PERSON)]
        row["checks"] = row["checks"].split(SEPARATOR) if row["checks"] else []
    return rows


def _spread(groups: Mapping[str, pd.DataFrame], column: str, title: str) -> "Figure":
    """Draw one column, with a box for each group's people, and a dot for each of a few."""
    from matplotlib.figure import Figure  # here, since it is slow to import
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(3.55, 0.9 + 0.35 * len(groups)), layout="constrained")
    axes = figure.subplots()
    for row, people in enumerate(groups.values()):
        _draw_group(axes, row, people[column].dropna())
    figure.suptitle(title, fontsize="medium")
    axes.set_yticks(range(len(groups)), [_label(name) for name in groups], parse_math=False, fontsize="small")
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_group(axes: "Axes", row: int, values: pd.Series) -> None:
    if values.empty:
        return
    low, first, median, third, high = values.quantile([0, 0.25, 0.5, 0.75, 1])
    axes.plot([low, high], [row, row], color="#6b7280", linewidth=1, zorder=1)
    axes.barh(row, third - first, 0.6, first, color=BOX_COLOUR, edgecolor="#6b7280", linewidth=0.8, zorder=2)
    axes.plot([median, median], [row - 0.3, row + 0.3], color="black", zorder=4)
    axes.use_sticky_edges = False  # A bar would otherwise take the margin away on its left.
    if len(values) <= MOST_DOTS:
        offsets = np.random.default_rng(0).uniform(-JITTER, JITTER, len(values))
        axes.plot(values, row + offsets, ".", color=DOT_COLOUR, alpha=0.7, zorder=3)


def _label(name: str) -> str:
    shown = printable(name)
    return shown if len(shown) <= LONGEST_LABEL else f"{shown[: LONGEST_LABEL - 1]}…"
