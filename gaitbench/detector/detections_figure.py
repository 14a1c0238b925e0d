"""A close-up of one recording's signal, model output and events."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.data.features import Output
from gaitbench.recording import ACC, EVENTS, Recording, runs
from gaitbench.strides import NO_TIMES
from gaitbench.targets.base import Target, side_of
from gaitbench.targets.peaks import Peaks

SHOWN_S = 8.0


def detections_figure(
    target: Target,
    channels: Sequence[str],
    recording: Recording,
    outputs: Sequence[Output],
    found: pd.DataFrame,
    title: str,
) -> Figure:
    """Signal, model output and events, over the first seconds of walking."""
    labelled = np.concatenate([NO_TIMES, *(t[recording.trusted(t)] for t in recording.events.values())])
    anchors_s = labelled if len(labelled) else found["time_s"].to_numpy()
    start_s = max(anchors_s.min() - 0.5, 0) if len(anchors_s) else 0.0
    span_s = start_s, min(start_s + SHOWN_S, recording.duration_s)
    figure = Figure(figsize=(11, 7), layout="constrained")
    signal_axes, output_axes, event_axes = figure.subplots(3, sharex=True)
    figure.suptitle(title, parse_math=False)

    part = slice(*(round(t * recording.rate_hz) for t in span_s))
    times_s = np.arange(part.start, part.start + len(recording.signals[part])) / recording.rate_hz
    shown = [name for name in channels if name in ACC] or channels
    for name in shown:
        signal_axes.plot(times_s, recording.signals[part, recording.channels.index(name)], label=name, linewidth=0.9)
    signal_axes.set(ylabel="m/s²" if shown[0] in ACC else "rad/s", xlim=span_s)
    _draw_outputs(output_axes, target, recording, outputs, span_s)
    _draw_events(event_axes, target, recording, found[found["time_s"].between(*span_s)])
    for number, (start, stop) in enumerate(runs(~recording.trusted(times_s))):
        for axes in figure.axes:
            label = "not scored" if axes is event_axes and not number else None
            axes.axvspan(times_s[start], times_s[stop - 1], color="0.92", zorder=0, label=label)
    for axes in figure.axes:
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def _draw_outputs(
    axes: Axes,
    target: Target,
    recording: Recording,
    outputs: Sequence[Output],
    span_s: tuple[float, float],
) -> None:
    labelled = False
    # An impulse would dwarf the output that it is compared with.
    impulses = isinstance(target, Peaks) and not target.width_s
    for output in outputs:
        first, last = (max(round((t - output.start_s) * output.rate_hz), 0) for t in span_s)
        values = output.values[first:last]
        times_s = output.start_s + (first + np.arange(len(values))) / output.rate_hz
        if len(values) < 2:
            continue
        wanted = target.encode(recording, times_s) if recording.events else None
        for column, name in enumerate(target.columns):
            label = None if labelled else name.removesuffix("_own")
            axes.plot(times_s, values[:, column], color=f"C{column}", linewidth=1.1, label=label)
            if wanted is not None and (not impulses or name.startswith("force")):
                axes.plot(times_s, wanted[:, column], ":", color=f"C{column}", linewidth=0.9)
        labelled = True
    dotted = any(line.get_linestyle() == ":" for line in axes.lines)
    axes.set_ylabel("model output" + "\n(dotted: reference)" * dotted)


def _draw_events(axes: Axes, target: Target, recording: Recording, found: pd.DataFrame) -> None:
    slots = sorted(target.slots, key=lambda slot: (slot[1], EVENTS.index(slot[0])))
    names = []
    for row, (event, leg) in enumerate(slots):
        side = side_of(recording, leg)
        names.append(event if side == "unknown" else f"{event} {side}")
        sides = [s for e, s in recording.events if e == event and (leg == "unknown" or s == side)]
        if sides:
            times_s = np.concatenate([recording.events[event, s] for s in sides])
            axes.vlines(times_s, row - 0.35, row + 0.35, color="0.2", label="" if row else "reference")
        own_s = found.loc[(found["event"] == event) & (found["side"] == side), "time_s"]
        axes.plot(own_s, np.full(len(own_s), row), "o", color="C3", markersize=5, label=None if row else "detected")
    axes.set(yticks=range(len(slots)), yticklabels=names, ylim=(len(slots) - 0.5, -0.5), xlabel="time (s)")
