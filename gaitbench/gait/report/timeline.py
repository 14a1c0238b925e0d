"""The report's figure of when the wearer walked."""

import math
from datetime import timedelta

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gaitbench.gait.days import since_midnight_s
from gaitbench.gait.report.style import add_legend, new_figure
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import LONGEST_IN_SECONDS
from gaitbench.recording import DAY_S, HOUR_S

WALKING_COLOUR = "#2f855a"
FLAGGED_COLOUR = "#d69e2e"
NOT_RECORDED_COLOUR = "#e5e7eb"
LONGEST_IN_ONE_ROW_S = 3 * 3600  # beyond a lab visit, the time of day matters more than the cadence
SHORTEST_GAP_S = 0.05  # anything shorter is rounding at the recording's end
# However short a bout is, its bar is about a pixel wide.
PIXELS_ACROSS = 800
THINNEST_BAR_H = 0.012
UNKNOWN_CADENCE_SPM = 10  # a bout with no cadence gets a low stub
MOST_VECTOR_BARS = 300  # more are drawn as pixels, to keep the page small
HALF_ROW = 0.38


def timeline_figure(tables: GaitTables) -> Figure:
    """Bouts as bars, as high as their cadence. A long recording gets a row for each day instead."""
    gaps_s = _gaps_s(tables)
    flagged = (tables.bouts["flag"] != "").to_numpy()
    by_day = tables.duration_s > LONGEST_IN_ONE_ROW_S
    figure = _day_rows(tables, flagged, gaps_s) if by_day else _cadence_bars(tables, flagged, gaps_s)

    handles = [Patch(color=WALKING_COLOUR, label="walking")]
    if flagged.any():
        handles.append(Patch(color=FLAGGED_COLOUR, label="flagged walking"))
    if gaps_s or by_day:
        handles.append(Patch(color=NOT_RECORDED_COLOUR, label="not recorded"))
    add_legend(figure, handles)
    return figure


def _gaps_s(tables: GaitTables) -> list[tuple[float, float]]:
    """The time before, between and after the first sensor's stretches."""
    sensor = tables.sensors[0]
    stretches_s = np.reshape(sensor.stretches, (-1, 2)) / sensor.recording.rate_hz
    gaps_s = zip([0, *stretches_s[:, 1]], [*stretches_s[:, 0], tables.duration_s], strict=True)
    return [(start_s, end_s) for start_s, end_s in gaps_s if end_s - start_s > SHORTEST_GAP_S]


def _cadence_bars(tables: GaitTables, flagged: np.ndarray, gaps_s: list[tuple[float, float]]) -> Figure:
    figure, (axes,) = new_figure(2.2)
    bouts = tables.bouts
    unit, unit_s = ("seconds", 1) if tables.duration_s < LONGEST_IN_SECONDS else ("minutes", 60)
    axes.bar(
        bouts["start_s"] / unit_s,
        bouts["cadence_spm"].fillna(UNKNOWN_CADENCE_SPM),
        bouts["walking_s"].clip(lower=tables.duration_s / PIXELS_ACROSS) / unit_s,
        align="edge",
        color=np.where(flagged, FLAGGED_COLOUR, WALKING_COLOUR),
    )
    for start_s, end_s in gaps_s:
        axes.axvspan(start_s / unit_s, end_s / unit_s, color=NOT_RECORDED_COLOUR)
    axes.set(xlim=(0, tables.duration_s / unit_s), xlabel=f"{unit} from the start", ylabel="steps a minute")
    return figure


def _day_rows(tables: GaitTables, flagged: np.ndarray, gaps_s: list[tuple[float, float]]) -> Figure:
    started = tables.started
    lead_s = since_midnight_s(started)
    n_days = math.ceil(round((lead_s + tables.duration_s) / DAY_S, 9))
    figure, (axes,) = new_figure(1.2 + 0.4 * n_days)
    bouts_s = tables.bouts[["start_s", "end_s"]].to_numpy()
    spans_by_colour = {
        NOT_RECORDED_COLOUR: np.array([(-lead_s, 0), *gaps_s, (tables.duration_s, n_days * DAY_S)]),
        WALKING_COLOUR: bouts_s[~flagged],
        FLAGGED_COLOUR: bouts_s[flagged],
    }
    for day in range(n_days):
        for colour, spans_s in spans_by_colour.items():
            spans_h = ((spans_s + lead_s - day * DAY_S) / HOUR_S).clip(0, 24)
            bars = [(start_h, max(end_h - start_h, THINNEST_BAR_H)) for start_h, end_h in spans_h if end_h > start_h]
            row = (day - HALF_ROW, 2 * HALF_ROW)
            axes.broken_barh(bars, row, facecolors=colour, rasterized=len(bars) > MOST_VECTOR_BARS)

    hours = range(0, 25, 3)
    if started:
        day_names = [f"{started + timedelta(days=day):%a %d %b}" for day in range(n_days)]
        hour_names = [f"{hour:02}:00" for hour in hours]
        label = "time of day"
    else:
        day_names = [f"day {day + 1}" for day in range(n_days)]
        hour_names = [f"{hour} h" for hour in hours]
        label = "hours into the day, from the start"
    axes.set(yticks=range(n_days), yticklabels=day_names, ylim=(n_days - 0.5, -0.5), xlim=(0, 24))
    axes.set(xticks=hours, xticklabels=hour_names, xlabel=label)
    return figure
