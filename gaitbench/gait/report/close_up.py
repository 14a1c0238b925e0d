"""The report's figure of a few seconds of signal, with the events on it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from gaitbench.gait.report.style import SIDE_COLOURS, add_legend, new_figure, side_patches
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.gait.tables import GaitTables
from gaitbench.recording import sees_both_legs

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
        middle_s = tables.sensors[0].liveliest_s()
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
