"""The gait report: one page for a clinician, which needs no other file and no network."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from gaitbench import __version__
from gaitbench.gait.bouts import TIMES, gait_measures, regular_strides
from gaitbench.gait.report import figures as page_figures
from gaitbench.gait.tracing import clock
from gaitbench.gait.walks import Walks
from gaitbench.svg import image_source

LISTED_BOUTS = 15
FEW_STRIDES = 30


def page(sections: Sequence[Mapping[str, Any]], failures: Sequence[str] = ()) -> str:
    templates = Environment(
        loader=PackageLoader("gaitbench.gait.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters |= {"shown": _shown, "clock": clock, "sentence": _sentence}
    return templates.get_template("report.html").render(sections=sections, failures=failures, version=__version__)


def _shown(value: float, spec: str) -> str:
    return format(value, spec).replace("-", "−") if np.isfinite(value) else "–"


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + "." * (text[-1] not in ".?")


def section(walks: Walks) -> dict[str, Any]:
    """All that the page shows of one analysis."""
    bouts, strides = walks.bouts, regular_strides(walks.strides, walks.bouts)
    overall = gait_measures(strides, np.zeros(len(strides))).reindex([0.0]).iloc[0]
    legs = gait_measures(strides, strides["side"])
    sides = [side for side in ("left", "right") if side in legs.index] if len(legs) > 1 else []
    rows = [
        {
            "name": name,
            "legs": [legs.loc[side, f"{name}_mean_s"] for side in sides],
            **{what: overall[f"{name}_{what}"] for what in ("mean_s", "cv_pct", "asymmetry_pct")},
            "share": 100 * overall[f"{name}_mean_s"] / overall["stride_mean_s"],
        }
        for name in TIMES
        if np.isfinite(overall[f"{name}_mean_s"])
    ]
    figures = {"timeline": page_figures.timeline(walks), "close_up": page_figures.close_up(walks)}
    if len(strides):
        figures["distributions"] = page_figures.distributions(strides)
    listed = bouts.nlargest(LISTED_BOUTS, "walking_s").sort_index()
    notes = [
        *walks.notes,
        *[f"only {len(strides)} strides were measured, so variability and asymmetry are rough"]
        * (0 < len(strides) < FEW_STRIDES),
    ]
    return {
        "title": " + ".join(PurePath(tracing.recording.name).name for tracing in walks.tracings),
        "maker": walks.maker,
        "duration_s": walks.duration_s,
        "started": walks.started,
        "n_bouts": len(bouts),
        "overall": overall,
        "steps": int(bouts["steps"].sum()),
        "walking_s": float(bouts["walking_s"].sum()),
        "n_strides": len(strides),
        "sides": sides,
        "rows": rows,
        "notes": notes,
        "flags": [*walks.flags, *["the detector was trained on SIMULATED gait only"] * walks.maker.simulated],
        "days": _dated(walks.summary, "%a %d %b") if len(walks.summary) > 1 else [],
        "bouts": _dated(listed, "%a %d %b, %H:%M:%S" if len(walks.summary) > 1 else "%H:%M:%S"),
        "figures": {name: image_source(figure) for name, figure in figures.items()},
    }


def _dated(table: pd.DataFrame, form: str) -> list[dict[str, Any]]:
    """Its rows, each with `when`: the clock time if there is one."""
    rows = table.to_dict("records")
    return [
        row | {"when": f"{datetime.fromisoformat(row['start_time']):{form}}" if "start_time" in row else ""}
        for row in rows
    ]
