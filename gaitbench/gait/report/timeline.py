"""The report's figure of when the wearer walked."""

from datetime import datetime
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gaitbench.clock_time import later, midnight, zone_name
from gaitbench.gait.report.style import add_legend, new_figure
from gaitbench.gait.spans import overlap_s, without_s
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import LONGEST_IN_SECONDS
from gaitbench.recording import DAY_S, HOUR_S, BoolArray, FloatArray

WALKING_COLOUR = "#2f855a"
FLAGGED_COLOUR = "#d69e2e"
NOT_WORN_COLOUR = "#b9c7e6"
NOT_RECORDED_COLOUR = "#e5e7eb"
LONGEST_IN_ONE_ROW_S = 3 * 3600  # beyond a lab visit, the time of day matters more than the cadence
SHORTEST_GAP_S = 0.05  # anything shorter is rounding at the recording's end
# However short a bout is, its bar is about a pixel wide.
PIXELS_ACROSS = 800
THINNEST_BAR_H = 0.025
UNKNOWN_CADENCE_SPM = 10  # a bout with no cadence gets a low stub
MOST_VECTOR_BARS = 300  # more are drawn as pixels, to keep the page small
HALF_ROW = 0.38


def timeline_figure(tables: GaitTables) -> Figure:
    """Bouts as bars, as high as their cadence. A long recording gets a row for each day instead."""
    coverage = tables.coverage
    flagged = (tables.bouts["kind"] != "walking").to_numpy()
    by_day = tables.duration_s - coverage.first_s > LONGEST_IN_ONE_ROW_S
    shown_s = coverage.midnights_s()[[0, -1]] if by_day else np.array([coverage.first_s, tables.duration_s])
    not_worn_s = _visible(without_s(shown_s[None], coverage.worn_s))
    backgrounds = {
        NOT_WORN_COLOUR: overlap_s(not_worn_s, coverage.recorded_s),
        NOT_RECORDED_COLOUR: _visible(without_s(not_worn_s, coverage.recorded_s)),
    }
    figure = _day_rows(tables, flagged, backgrounds) if by_day else _cadence_bars(tables, flagged, backgrounds)

    handles = [Patch(color=WALKING_COLOUR, label="walking")]
    if flagged.any():
        handles.append(Patch(color=FLAGGED_COLOUR, label="not in the means"))
    for colour, label in ((NOT_WORN_COLOUR, "not worn"), (NOT_RECORDED_COLOUR, "not recorded")):
        if len(backgrounds[colour]):
            handles.append(Patch(color=colour, label=label))
    add_legend(figure, handles)
    return figure


def _visible(spans_s: FloatArray) -> FloatArray:
    return spans_s[spans_s[:, 1] - spans_s[:, 0] > SHORTEST_GAP_S]


def _cadence_bars(tables: GaitTables, flagged: BoolArray, backgrounds: dict[str, FloatArray]) -> Figure:
    figure, (axes,) = new_figure(2.2)
    bouts = tables.bouts
    first_s = tables.coverage.first_s
    unit, unit_s = ("seconds", 1) if tables.duration_s < LONGEST_IN_SECONDS else ("minutes", 60)
    axes.bar(
        bouts["start_s"] / unit_s,
        bouts["cadence_spm"].fillna(UNKNOWN_CADENCE_SPM),
        (bouts["end_s"] - bouts["start_s"]).clip(lower=(tables.duration_s - first_s) / PIXELS_ACROSS) / unit_s,
        align="edge",
        color=np.where(flagged, FLAGGED_COLOUR, WALKING_COLOUR),
    )
    for colour, spans_s in backgrounds.items():
        for start_s, end_s in spans_s:
            axes.axvspan(start_s / unit_s, end_s / unit_s, color=colour)
    axes.set(xlim=(first_s / unit_s, tables.duration_s / unit_s))
    axes.set(xlabel=f"{unit} from the file's start", ylabel="steps a minute")
    return figure


def _day_rows(tables: GaitTables, flagged: BoolArray, backgrounds: dict[str, FloatArray]) -> Figure:
    started = tables.started
    midnights_s = tables.coverage.midnights_s()
    n_days = len(midnights_s) - 1
    figure, (axes,) = new_figure(1.2 + 0.4 * n_days)
    bouts_s = tables.bouts[["start_s", "end_s"]].to_numpy()
    spans_by_colour = backgrounds | {WALKING_COLOUR: bouts_s[~flagged], FLAGGED_COLOUR: bouts_s[flagged]}
    for day, day_s in enumerate(pairwise(midnights_s)):
        for colour, spans_s in spans_by_colour.items():
            bars = []
            for start_s, end_s in _visible(spans_s.clip(*day_s)):
                start_h = _hour_of_day(started, day_s[0], start_s)
                bars.append((start_h, max(_hour_of_day(started, day_s[0], end_s) - start_h, THINNEST_BAR_H)))
            row = (day - HALF_ROW, 2 * HALF_ROW)
            axes.broken_barh(bars, row, facecolors=colour, rasterized=len(bars) > MOST_VECTOR_BARS)

    hours = range(0, 25, 4)
    if started:
        day_names = [f"{later(started, start_s + DAY_S / 2):%a %d %b}" for start_s in midnights_s[:-1]]
        hour_names = [f"{hour:02}:00" for hour in hours]
        label = f"time of day, in {zone_name(started)}" if started.tzinfo else "time of day, on the file's clock"
    else:
        day_names = [f"day {day + 1}" for day in range(n_days)]
        hour_names = [f"{hour} h" for hour in hours]
        label = "hours into the day, from the start"
    axes.set(yticks=range(n_days), yticklabels=day_names, ylim=(n_days - 0.5, -0.5), xlim=(0, 24))
    axes.set(xticks=hours, xticklabels=hour_names, xlabel=label)
    return figure


def _hour_of_day(started: datetime | None, midnight_s: float, time_s: float) -> float:
    """What the clock on the wall reads. On the day that it changes, that is not the hours since midnight."""
    if started is None:
        return (time_s - midnight_s) / HOUR_S
    day = later(started, midnight_s + DAY_S / 2).date()
    return (later(started, time_s).replace(tzinfo=None) - midnight(day, None)).total_seconds() / HOUR_S
