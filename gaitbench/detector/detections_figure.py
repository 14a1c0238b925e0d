"""A close-up of one recording's signal, model output and events."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.data.features import Output
from gaitbench.recording import ACC, EVENTS, FloatArray, Recording, runs
from gaitbench.strides import NO_TIMES
from gaitbench.targets.base import OWN, Target, side_of

SHOWN_S = 8.0  # several strides, each still wide enough to read
LEAD_IN_S = 0.5  # shown before the first event
HALF_TICK = 0.35  # of a reference event's line, in rows


def detections_figure(
    target: Target,
    channels: Sequence[str],
    recording: Recording,
    outputs: Sequence[Output],
    found: pd.DataFrame,
    title: str,
) -> Figure:
    """Three panels over the first seconds of walking: the signal, the model's output and any events.

    Args:
        target: What the model's outputs mean.
        channels: The signals that the detector reads.
        recording: It is in body axes. Its reference is drawn too, if it has one.
        outputs: The model's output over each gap-free stretch.
        found: The detected events, as `time_s`, `event` and `side`.
        title: The figure's heading, which is never read as markup.
    """
    span_s = _shown_span_s(recording, found)
    figure = Figure(figsize=(11, 7), layout="constrained")
    signal_axes, output_axes, *_ = figure.subplots(3 if target.events else 2, sharex=True)
    event_axes = figure.axes[-1]
    event_axes.set_xlabel("time (s)")
    figure.suptitle(title, parse_math=False)

    times_s = _draw_signals(signal_axes, channels, recording, span_s)
    _draw_outputs(output_axes, target, recording, outputs, span_s)
    if target.events:
        _draw_events(event_axes, target, recording, found[found["time_s"].between(*span_s)])
    for number, (start, stop) in enumerate(runs(~recording.trusted(times_s))):
        for axes in figure.axes:
            label = "not scored" if axes is event_axes and number == 0 else None
            axes.axvspan(times_s[start], times_s[stop - 1], color="0.92", zorder=0, label=label)
    for axes in figure.axes:
        handles, _ = axes.get_legend_handles_labels()
        if handles:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def _shown_span_s(recording: Recording, found: pd.DataFrame) -> tuple[float, float]:
    """From just before the first trusted reference event, or with none, before the first detected one."""
    trusted_s = [times_s[recording.trusted(times_s)] for times_s in recording.events.values()]
    events_s = np.concatenate([NO_TIMES, *trusted_s])
    if not len(events_s):
        events_s = found["time_s"].to_numpy()
    start_s = max(events_s.min() - LEAD_IN_S, 0) if len(events_s) else 0.0
    return start_s, min(start_s + SHOWN_S, recording.duration_s)


def _draw_signals(axes: Axes, channels: Sequence[str], recording: Recording, span_s: tuple[float, float]) -> FloatArray:
    """Draw the accelerometer, or with none the gyroscope, and return the times of the samples that are shown."""
    first, last = (round(time_s * recording.rate_hz) for time_s in span_s)
    signals = recording.signals[first:last]
    times_s = np.arange(first, first + len(signals)) / recording.rate_hz
    shown = [name for name in channels if name in ACC] or channels
    for name in shown:
        axes.plot(times_s, signals[:, recording.channels.index(name)], label=name, linewidth=0.9)
    axes.set(ylabel="m/s²" if shown[0] in ACC else "rad/s", xlim=span_s)
    return times_s


def _draw_outputs(
    axes: Axes, target: Target, recording: Recording, outputs: Sequence[Output], span_s: tuple[float, float]
) -> None:
    in_legend = False
    for output in outputs:
        first, last = (max(round((time_s - output.start_s) * output.rate_hz), 0) for time_s in span_s)
        values = output.values[first:last]
        if len(values) < 2:
            continue
        times_s = output.start_s + (first + np.arange(len(values))) / output.rate_hz
        reference = target.encode(recording, times_s) if recording.events or recording.has_speed else None
        for column, name in enumerate(target.columns):
            label = None if in_legend else name.removesuffix(f"_{OWN}")
            axes.plot(times_s, values[:, column], color=f"C{column}", linewidth=1.1, label=label)
            # An impulse would dwarf the output that it is compared with.
            if reference is not None and name not in target.impulse_columns:
                axes.plot(times_s, reference[:, column], ":", color=f"C{column}", linewidth=0.9)
        in_legend = True
    has_reference = any(line.get_linestyle() == ":" for line in axes.lines)
    axes.set_ylabel("model output\n(dotted: reference)" if has_reference else "model output")


def _draw_events(axes: Axes, target: Target, recording: Recording, found: pd.DataFrame) -> None:
    slots = sorted(target.slots, key=lambda slot: (slot[1], EVENTS.index(slot[0])))
    row_names = []
    for row, (event, leg) in enumerate(slots):
        side = side_of(recording, leg)
        row_names.append(event if side == "unknown" else f"{event} {side}")
        # A method that gives no side is compared with both legs' events.
        references_s = [
            times_s
            for (its_event, its_side), times_s in recording.events.items()
            if its_event == event and (leg == "unknown" or its_side == side)
        ]
        if references_s:
            label = "reference" if row == 0 else ""
            axes.vlines(np.concatenate(references_s), row - HALF_TICK, row + HALF_TICK, color="0.2", label=label)
        found_s = found.loc[(found["event"] == event) & (found["side"] == side), "time_s"]
        label = "detected" if row == 0 else ""
        axes.plot(found_s, np.full(len(found_s), row), "o", color="C3", markersize=5, label=label)
    axes.set(yticks=range(len(slots)), yticklabels=row_names, ylim=(len(slots) - 0.5, -0.5))
