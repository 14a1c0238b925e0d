"""The gait report's figures."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from gaitbench.gait.walks import DAY_S, Walks, midnight_s
from gaitbench.recording import sees_both_legs

SIDE_COLOURS = {"left": "#1f6fb2", "right": "#c2410c", "unknown": "#4b5563"}
WALKING, FLAGGED, MISSING = "#2f855a", "#d69e2e", "#e5e7eb"
WIDTH, CLOSE_UP_S, BY_THE_DAY_S = 10, 8, 3 * 3600
# The channel in which steps are easiest to see: its label, and its factor from SI.
TRACES = {
    "gyr_ml": ("leg swing (°/s)\nforward is up", -180 / np.pi),
    "acc_v": ("vertical\nacceleration (m/s²)", 1.0),
    "acc_ap": ("forward\nacceleration (m/s²)", 1.0),
}


def _figure(height: float, rows: int = 1, columns: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, sharex=columns == 1).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _legend(figure: Figure, handles: Sequence[Patch | Line2D]) -> None:
    figure.legend(handles=handles, loc="outside upper right", ncols=len(handles), frameon=False)


def _side_name(side: str) -> str:
    return "the sensor's leg" if side == "unknown" else side


def timeline(walks: Walks) -> Figure:
    """Bouts as bars, as high as their cadence. A long recording gets a row for each day."""
    bouts, tracing = walks.bouts, walks.tracings[0]
    edges_s = [0, *(np.ravel(tracing.stretches) / tracing.recording.rate_hz), walks.duration_s]
    gaps_s = [(a, b) for a, b in list(pairwise(edges_s))[::2] if b - a > 0.05]
    colours = np.where(bouts["flag"] == "", WALKING, FLAGGED)
    if walks.duration_s <= BY_THE_DAY_S:
        figure, (axes,) = _figure(2.2)
        unit, per = ("seconds", 1) if walks.duration_s < 600 else ("minutes", 60)
        widths = bouts["walking_s"].clip(lower=walks.duration_s / 800) / per
        axes.bar(bouts["start_s"] / per, bouts["cadence_spm"].fillna(10), widths, align="edge", color=colours)
        for start_s, end_s in gaps_s:
            axes.axvspan(start_s / per, end_s / per, color=MISSING)
        axes.set(xlim=(0, walks.duration_s / per), xlabel=f"{unit} from the start", ylabel="steps a minute")
    else:
        figure = _by_the_day(walks, colours, gaps_s)
    shown = {"walking": WALKING, "flagged walking": FLAGGED * bool((colours == FLAGGED).any())}
    shown["not recorded"] = MISSING * bool(gaps_s or walks.duration_s > BY_THE_DAY_S)
    _legend(figure, [Patch(color=colour, label=label) for label, colour in shown.items() if colour])
    return figure


def _by_the_day(walks: Walks, colours: np.ndarray, gaps_s: list[tuple[float, float]]) -> Figure:
    lead_s, started = midnight_s(walks.started), walks.started
    days = int(np.ceil((lead_s + walks.duration_s) / DAY_S - 1e-9))
    figure, (axes,) = _figure(1.2 + 0.4 * days)
    bouts_s = np.column_stack([walks.bouts["start_s"], walks.bouts["end_s"]])
    layers = [(np.array([(-lead_s, 0), *gaps_s, (walks.duration_s, days * DAY_S)]), MISSING)]
    layers += [(bouts_s[colours == colour], colour) for colour in (WALKING, FLAGGED)]
    for day in range(days):
        for spans_s, colour in layers:
            hours = ((spans_s + lead_s - day * DAY_S) / 3600).clip(0, 24)
            bars = [(a, max(b - a, 0.012)) for a, b in hours if b > a]
            axes.broken_barh(bars, (day - 0.38, 0.76), facecolors=colour, rasterized=len(bars) > 300)
    names = [f"{started + timedelta(days=day):%a %d %b}" if started else f"day {day + 1}" for day in range(days)]
    hours_text = [f"{hour:02}:00" if started else f"{hour} h" for hour in range(0, 25, 3)]
    axes.set(yticks=range(days), yticklabels=names, ylim=(days - 0.5, -0.5), xlim=(0, 24))
    axes.set(
        xticks=range(0, 25, 3),
        xticklabels=hours_text,
        xlabel="time of day" if started else "hours into the day, from the start",
    )
    return figure


def distributions(strides: pd.DataFrame) -> Figure:
    figure, panels = _figure(2.5, columns=3)
    for axes, name in zip(panels, ("stride", "stance", "swing"), strict=True):
        times_s = strides[f"{name}_s"].dropna().to_numpy(float)
        axes.set(xlabel=f"{name} time (s)", ylabel="strides" * (name == "stride"))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        if len(times_s):
            # Whole hundredths, since times come in steps of one: other widths would show false spikes.
            low, high = np.round(100 * np.percentile(times_s, [0.2, 99.8]))
            width = np.ceil((high - low + 1) / min(8 + len(times_s) ** 0.5, 50))
            edges = np.arange(low - 2 * width - 0.5, high + 3 * width, width) / 100
            for side, own in strides.groupby("side"):
                axes.hist(
                    own[f"{name}_s"].dropna().astype(float), edges.tolist(), color=SIDE_COLOURS[str(side)], alpha=0.55
                )
    _legend(
        figure, [Patch(color=SIDE_COLOURS[s], alpha=0.55, label=_side_name(s)) for s in sorted(set(strides["side"]))]
    )
    return figure


def close_up_span_s(walks: Walks) -> tuple[float, float]:
    """The middle of the longest bout, or with none, of the liveliest movement."""
    middle_s, tracing = 0.0, walks.tracings[0]
    if len(walks.bouts):
        middle_s = walks.bouts.loc[walks.bouts["walking_s"].idxmax(), ["start_s", "end_s"]].mean()
    elif tracing.placements:
        middle_s = float(np.mean(max((p.block for p in tracing.placements), key=lambda b: b.shake).probe))
        middle_s /= tracing.recording.rate_hz
    start_s = max(min(middle_s - CLOSE_UP_S / 2, walks.duration_s - CLOSE_UP_S), 0)
    return start_s, min(start_s + CLOSE_UP_S, walks.duration_s)


def close_up(walks: Walks) -> Figure:
    start_s, end_s = close_up_span_s(walks)
    figure, panels = _figure(0.9 + 1.7 * len(walks.tracings), rows=len(walks.tracings))
    preferred = list(TRACES)[sees_both_legs(walks.maker.site) :]
    for axes, tracing, offset_s in zip(panels, walks.tracings, walks.offsets_s, strict=True):
        body = tracing.body(start_s - offset_s, end_s - offset_s)
        channel = next((name for name in preferred if name in body.channels), body.channels[0])
        label, factor = TRACES.get(channel, (channel, 1.0))
        times_s, values = body.times_s + max(start_s, offset_s), body.signals[:, body.channels.index(channel)] * factor
        axes.plot(times_s, values, color="#374151", linewidth=1)
        axes.set(ylabel=label, xlim=(start_s, end_s))
        events = tracing.events[(tracing.events["time_s"] + offset_s).between(start_s, end_s)]
        for (event, side), own in events[events["event"].isin(["HS", "TO"])].groupby(["event", "side"]):
            at_s, colour = own["time_s"] + offset_s, SIDE_COLOURS[side]
            style = {"marker": "v", "mfc": colour} if event == "HS" else {"marker": "o", "mfc": "white"}
            axes.plot(at_s, np.interp(at_s, times_s, values), linestyle="", mec=colour, markersize=8, **style)  # type: ignore[arg-type]
    panels[-1].set_xlabel("seconds from the start")
    panels[-1].ticklabel_format(axis="x", useOffset=False, style="plain")
    marks = [("heel strike", "v", "black"), ("toe-off", "o", "white")]
    handles = [
        Line2D([], [], linestyle="", marker=shape, mfc=fill, mec="black", label=name) for name, shape, fill in marks
    ]
    sides = [Patch(color=SIDE_COLOURS[side], label=_side_name(side)) for side in sorted(set(walks.events["side"]))]
    _legend(figure, [*handles, *sides])
    return figure
