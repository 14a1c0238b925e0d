"""The gait report: one page for a clinician, which needs no other file and no connection."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from gaitbench import __version__
from gaitbench.gait.bouts import regular_strides
from gaitbench.gait.measures import STATISTICS, TIMES, gait_measures
from gaitbench.gait.report.close_up import close_up_figure
from gaitbench.gait.report.distributions import distributions_figure
from gaitbench.gait.report.timeline import timeline_figure
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import time_text
from gaitbench.svg import image_source

LISTED_BOUTS = 15  # the longest ones; a week has hundreds
FEW_STRIDES = 30  # a deviation from fewer is uncertain by over an eighth of itself


def page(sections: Sequence[Mapping[str, Any]], failures: Sequence[str] = ()) -> str:
    """The HTML of a report with one `section` for each analysis. `failures` are the errors of files that gave none."""
    templates = Environment(
        loader=PackageLoader("gaitbench.gait.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters |= {"shown": _shown, "time_text": time_text, "sentence": _sentence}
    return templates.get_template("report.html").render(sections=sections, failures=failures, version=__version__)


def section(tables: GaitTables) -> dict[str, Any]:
    """All that the page shows of one analysis. It holds no signals, so that those of a batch can be freed."""
    bouts = tables.bouts
    strides = regular_strides(tables.strides, bouts)
    all_in_one_group = pd.Series(0, strides.index)
    overall = gait_measures(strides, all_in_one_group).reindex([0]).iloc[0]
    by_leg = gait_measures(strides, strides["side"])
    sides = [side for side in ("left", "right") if side in by_leg.index] if len(by_leg) > 1 else []

    figures = {"timeline": timeline_figure(tables), "close_up": close_up_figure(tables)}
    if len(strides):
        figures["distributions"] = distributions_figure(strides)
    notes = list(tables.notes)
    if 0 < len(strides) < FEW_STRIDES:
        notes.append(f"only {len(strides)} strides were measured, so variability and asymmetry are rough")
    flags = list(tables.flags)
    if tables.source.simulated:
        flags.append("the detector was trained on SIMULATED gait only")

    several_days = len(tables.summary) > 1
    longest_bouts = bouts.nlargest(LISTED_BOUTS, "walking_s").sort_index()
    return {
        "title": " + ".join(PurePath(sensor.recording.name).name for sensor in tables.sensors),
        "source": tables.source,
        "duration_s": tables.duration_s,
        "started": tables.started,
        "n_bouts": len(bouts),
        "overall": overall,
        "steps": int(bouts["steps"].sum()),
        "walking_s": float(bouts["walking_s"].sum()),
        "n_strides": len(strides),
        "sides": sides,
        "rows": _time_rows(overall, by_leg, sides),
        "notes": notes,
        "flags": flags,
        "days": _dated_rows(tables.summary, "%a %d %b") if several_days else [],
        "bouts": _dated_rows(longest_bouts, "%a %d %b, %H:%M:%S" if several_days else "%H:%M:%S"),
        "figures": {name: image_source(figure) for name, figure in figures.items()},
    }


def _time_rows(overall: pd.Series, by_leg: pd.DataFrame, sides: Sequence[str]) -> list[dict[str, Any]]:
    """A row for each of stride, stance, swing and step time that could be measured."""
    rows = []
    for name in TIMES:
        mean_s = overall[f"{name}_mean_s"]
        if np.isfinite(mean_s):
            row = {statistic: overall[f"{name}_{statistic}"] for statistic in STATISTICS}
            row["name"] = name
            row["legs"] = [by_leg.loc[side, f"{name}_mean_s"] for side in sides]
            row["share"] = 100 * mean_s / overall["stride_mean_s"]
            rows.append(row)
    return rows


def _dated_rows(table: pd.DataFrame, date_format: str) -> list[dict[str, Any]]:
    """The table's rows, each with `when`: its clock time, or an empty text if there is none."""
    rows = table.to_dict("records")
    for row in rows:
        row["when"] = datetime.fromisoformat(row["start_time"]).strftime(date_format) if "start_time" in row else ""
    return rows


def _shown(value: float, number_format: str) -> str:
    return format(value, number_format).replace("-", "−") if np.isfinite(value) else "–"


def _sentence(text: str) -> str:
    text = text[:1].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."
