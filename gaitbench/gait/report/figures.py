"""The report's figures: when the wearer walked, a few seconds of signal, and the spread of stride times."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gaitbench.clock_time import later, midnight, zone_name
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.gait.spans import overlap_s, without_s
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import LONGEST_IN_SECONDS
from gaitbench.recording import DAY_S, HOUR_S, BoolArray, FloatArray, sees_both_legs

SIDE_COLOURS = {"left": "#1f6fb2", "right": "#c2410c", "unknown": "#4b5563"}
WIDTH_IN = 10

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

SHOWN_S = 8  # several strides, each still wide enough to read
# The channels in which steps are easiest to see, the best first.
WAIST_CHANNELS = ("acc_v", "acc_ap")
LIMB_CHANNELS = ("gyr_ml", "acc_v", "acc_ap")
# Each one's label, and its factor from SI.
LABELS_AND_FACTORS = {
    "gyr_ml": ("leg swing (°/s)\nforward is up", -180 / np.pi),
    "acc_v": ("vertical\nacceleration (m/s²)", 1.0),
    "acc_ap": ("forward\nacceleration (m/s²)", 1.0),
}
MARKERS = {"HS": "v", "TO": "o"}

SHOWN_PERCENTILES = (0.2, 99.8)  # a week's few wildest strides would squeeze all the others into one bar
FEWEST_BARS = 8
MOST_BARS = 50
OPACITY = 0.55  # so that one leg's bars show through the other's


def new_figure(height_in: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its panels. Panels above one another share their time axis."""
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, sharex=columns == 1).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def add_legend(figure: Figure, handles: Sequence[Patch | Line2D]) -> None:
    """Put a legend above the figure, no wider than a phone."""
    figure.legend(handles=handles, loc="outside upper right", ncols=3, frameon=False)


def side_patches(sides: Iterable[str], alpha: float | None = None) -> list[Patch]:
    """A legend entry for each side that occurs."""
    return [
        Patch(color=SIDE_COLOURS[side], alpha=alpha, label="side not known" if side == "unknown" else side)
        for side in sorted(set(sides))
    ]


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


def close_up_figure(tables: GaitTables) -> Figure:
    """A panel for each sensor, in the middle of the longest bout."""
    span_s = _shown_span_s(tables)
    n_sensors = len(tables.sensors)
    figure, panels = new_figure(0.9 + 1.7 * n_sensors, rows=n_sensors)
    channels = WAIST_CHANNELS if sees_both_legs(tables.source.site) else LIMB_CHANNELS
    for axes, sensor, offset_s in zip(panels, tables.sensors, tables.offsets_s, strict=True):
        _draw_sensor(axes, sensor, offset_s, span_s, channels)
    panels[-1].set_xlabel("seconds from the start")
    panels[-1].ticklabel_format(axis="x", useOffset=False, style="plain")
    heel_strike = Line2D([], [], linestyle="", marker=MARKERS["HS"], mfc="black", mec="black", label="heel strike")
    toe_off = Line2D([], [], linestyle="", marker=MARKERS["TO"], mfc="white", mec="black", label="toe-off")
    add_legend(figure, [heel_strike, toe_off, *side_patches(tables.events["side"])])
    return figure


def _shown_span_s(tables: GaitTables) -> tuple[float, float]:
    """The middle of the longest bout, or with none, of the liveliest movement."""
    bouts = tables.bouts
    if len(bouts):
        middle_s = bouts.loc[(bouts["end_s"] - bouts["start_s"]).idxmax(), ["start_s", "end_s"]].mean()
    else:
        middle_s = tables.sensors[0].liveliest_s
    start_s = max(min(middle_s - SHOWN_S / 2, tables.duration_s - SHOWN_S), 0)
    return start_s, min(start_s + SHOWN_S, tables.duration_s)


def _draw_sensor(
    axes: Axes, sensor: SensorEvents, offset_s: float, span_s: tuple[float, float], channels: tuple[str, ...]
) -> None:
    start_s, end_s = span_s
    body = sensor.body_signals(start_s - offset_s, end_s - offset_s)
    channel = next((name for name in channels if name in body.channels), body.channels[0])
    label, factor = LABELS_AND_FACTORS.get(channel, (channel, 1.0))
    times_s = body.times_s + max(start_s, offset_s)
    values = body.signals[:, body.channels.index(channel)] * factor
    axes.plot(times_s, values, color="#374151", linewidth=1)
    axes.set(ylabel=label, xlim=span_s)

    events = sensor.events.assign(time_s=sensor.events["time_s"] + offset_s)
    shown = events[events["time_s"].between(start_s, end_s) & events["event"].isin(list(MARKERS))]
    for (event, side), alike in shown.groupby(["event", "side"]):
        colour = SIDE_COLOURS[side]
        axes.plot(
            alike["time_s"],
            np.interp(alike["time_s"], times_s, values),
            linestyle="",
            marker=MARKERS[event],
            markersize=8,
            mec=colour,
            mfc=colour if event == "HS" else "white",
        )


def distributions_figure(strides: pd.DataFrame) -> Figure:
    """A histogram of each of the three times that the regular strides have, with a colour for each leg."""
    names = [name for name in ("stride", "stance", "swing") if strides[f"{name}_s"].notna().any()]
    figure, panels = new_figure(2.5, columns=len(names))
    for axes, name in zip(panels, names, strict=True):
        axes.set(xlabel=f"{name} time (s)", ylabel="strides" if axes is panels[0] else "")
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        times_s = strides[f"{name}_s"].dropna().to_numpy(float)
        edges_s = _bar_edges_s(times_s)
        for side, leg_strides in strides.groupby("side"):
            leg_times_s = leg_strides[f"{name}_s"].dropna().astype(float)
            axes.hist(leg_times_s, edges_s, color=SIDE_COLOURS[str(side)], alpha=OPACITY)
    add_legend(figure, side_patches(strides["side"], OPACITY))
    return figure


def _bar_edges_s(times_s: FloatArray) -> list[float]:
    """Bars are whole hundredths of a second wide, since times come in steps of one: other widths show false spikes."""
    low, high = np.round(100 * np.percentile(times_s, SHOWN_PERCENTILES))
    n_bars = min(FEWEST_BARS + len(times_s) ** 0.5, MOST_BARS)
    width = np.ceil((high - low + 1) / n_bars)
    # Two spare bars lie on either side, and the edges fall between the hundredths.
    return (np.arange(low - 2 * width - 0.5, high + 3 * width, width) / 100).tolist()
