"""The gait report: one page for a clinician, which needs no other file and no connection."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbench import __version__
from gaitbench.clock_time import later, zone_name
from gaitbench.gait.blanks import SEPARATOR
from gaitbench.gait.report.figures import close_up_figure, distributions_figure, timeline_figure
from gaitbench.gait.report.findings import findings_of
from gaitbench.gait.report.typical_errors import typical_error
from gaitbench.gait.spans import without_s
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import moment_text, time_text
from gaitbench.pages import html_template, image_source

LISTED_BOUTS = 15  # the longest ones; a week has hundreds
NARROW_IN = 4.4
FEW_STRIDES = 30  # a deviation from fewer is uncertain by over an eighth of itself


def page(sections: Sequence[Mapping[str, Any]], failures: Sequence[str] = (), *, back_link: str = "") -> str:
    """The HTML of a report with one `section` for each analysis.

    `failures` are the errors of files that gave none, and `back_link` is the address of a study's page.
    """
    filters: dict[str, Any] = {
        "time_text": time_text,
        "moment_text": moment_text,
        "sentence": _sentence,
        "reasons": _reasons,
    }
    template = html_template("gaitbench.gait.report", "report.html", filters)
    return template.render(sections=sections, failures=failures, back_link=back_link, version=__version__)


def section(tables: GaitTables, *, marks_valid_days: bool = True) -> dict[str, Any]:
    """All that the page shows of one analysis. It holds no signals, so that those of a batch can be freed.

    A study judges a day by all of a person's recordings, so its reports have no `marks_valid_days`.
    """
    bouts = tables.bouts
    findings = findings_of(tables)
    strides = findings.strides

    figures = {"timeline": timeline_figure(tables), "close_up": close_up_figure(tables)}
    if len(strides):
        figures["distributions"] = distributions_figure(strides)
    notes = list(tables.notes)
    n_spread = findings.n_straight or len(strides)
    if findings.spreads and n_spread < FEW_STRIDES:
        notes.append(f"variability and asymmetry are rough, since they come from only {n_spread} strides")
    flags = list(tables.flags)
    if tables.source.simulated:
        flags.append("the detector was trained on SIMULATED gait only")

    several_days = len(tables.summary) > 1
    bouts = bouts.assign(lasts_s=bouts["end_s"] - bouts["start_s"])
    longest_bouts = bouts.nlargest(LISTED_BOUTS, "lasts_s").sort_index()
    return {
        "title": " + ".join(PurePath(sensor.recording.name).name for sensor in tables.sensors),
        "subject": "",
        "source": tables.source,
        "duration_s": tables.duration_s - tables.coverage.first_s,
        "started": later(tables.started, tables.coverage.first_s) if tables.started else None,
        "zone": zone_name(tables.started),
        "not_worn_s": float(np.diff(without_s(tables.coverage.recorded_s, tables.coverage.worn_s)).sum()),
        "valid_hours": tables.valid_hours if marks_valid_days else None,
        "n_bouts": len(bouts),
        "totals": tables.summary[["steps", "bouts", "walking_s"]].astype(float).sum(min_count=1),
        "steps_error": typical_error(tables.source, "steps", findings.pace),
        "blank_because": _reasons(findings.blank_because if several_days else tables.summary["blank_because"].item()),
        "bout_rule": tables.bout_rule,
        "findings": findings,
        "has_legs": any(finding.legs for finding in findings.means.values()),
        "n_left_out": int(bouts.loc[bouts["kind"] == "walking", "strides_left_out"].sum()),
        "n_on_stairs": int(bouts["stair_strides"].sum()),
        "notes": notes,
        "flags": flags,
        "days": _dated_rows(tables.summary, "%a %d %b") if several_days else [],
        "bouts": _dated_rows(longest_bouts, "%a %d %b, %H:%M:%S" if several_days else "%H:%M:%S"),
        "figures": {name: _wide_and_narrow(figure) for name, figure in figures.items()},
    }


def _reasons(cell: str) -> list[str]:
    return cell.split(SEPARATOR) if cell else []


def _wide_and_narrow(figure: Figure) -> tuple[str, str]:
    """The figure's sources for a page and for a phone, on which the wide one's text would be too small to read."""
    wide = image_source(figure)
    figure.set_figwidth(NARROW_IN)
    return wide, image_source(figure)


def _dated_rows(table: pd.DataFrame, date_format: str) -> list[dict[str, Any]]:
    """The table's rows, each with `when`: its clock time, or an empty text if there is none."""
    rows = table.to_dict("records")
    for row in rows:
        row["when"] = datetime.fromisoformat(row["start_time"]).strftime(date_format) if "start_time" in row else ""
    return rows


def _sentence(text: str) -> str:
    """A flag or a note as a sentence. In the terminal it follows the file's name, and so may have no subject."""
    if text.startswith(("has ", "had ", "is ", "goes ", "moves ")):
        text = f"it {text}"
    text = text[:1].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."
