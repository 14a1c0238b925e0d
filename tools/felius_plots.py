"""Sheets on which to check felius's labels by eye, for `label_felius.py`."""

from pathlib import Path

import numpy as np
from felius_clocks import heading_deg
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.recording import Recording, runs

WALKS_A_SHEET = 9
LEG_COLOURS = {"left": "tab:blue", "right": "tab:red"}
AXIS_COLOURS = ("tab:green", "tab:orange", "black")  # forward, left and up
EVENT_STYLES = {"HS": "-", "TO": ":"}


def draw_walks(waists: list[Recording], folder: Path) -> None:
    """Draw a row for each walk, slowest first: the mean stride about each leg's strikes, four strides, and all."""
    folder.mkdir(parents=True, exist_ok=True)
    waists = sorted(waists, key=lambda waist: waist.speed_mps or 0)
    for first in range(0, len(waists), WALKS_A_SHEET):
        figure = Figure(figsize=(18, 14), layout="constrained")
        rows = figure.subplots(WALKS_A_SHEET, 4, width_ratios=[2, 2, 4, 3])
        for waist, row in zip(waists[first : first + WALKS_A_SHEET], rows, strict=False):
            stride_s = float(np.median(np.diff(waist.events["HS", "left"])))
            _draw_mean_stride(row[0], waist, "left", stride_s)
            _draw_mean_stride(row[1], waist, "right", stride_s)
            _draw_stretch(row[2], waist, 4 * stride_s)
            _draw_whole(row[3], waist)
            row[0].set_ylabel(f"{waist.trial} {waist.speed_mps:.2f} m/s")
        figure.savefig(folder / f"felius_{first // WALKS_A_SHEET + 1:02}.png", dpi=90)


def _draw_mean_stride(axes: Axes, waist: Recording, leg: str, stride_s: float) -> None:
    strikes_s = waist.events["HS", leg][waist.trusted(waist.events["HS", leg])]
    lags_s = np.linspace(-0.6, 0.6, 200) * stride_s
    for signal, colour in zip(waist.signals.T, AXIS_COLOURS, strict=False):
        mean = np.interp(strikes_s[:, None] + lags_s, waist.times_s, signal).mean(axis=0)
        axes.plot(lags_s, mean - mean.mean(), color=colour, linewidth=1)
    for (event, its_leg), times_s in waist.events.items():
        nearest_s = times_s[np.abs(times_s - strikes_s[:, None]).argmin(axis=1)]
        axes.axvline(np.median(nearest_s - strikes_s), color=LEG_COLOURS[its_leg], linestyle=EVENT_STYLES[event])


def _draw_stretch(axes: Axes, waist: Recording, duration_s: float) -> None:
    start = waist.n_samples * 3 // 4
    part = waist.cut(start, start + round(duration_s * waist.rate_hz))
    for signal, colour in zip(part.signals.T, AXIS_COLOURS, strict=False):
        axes.plot(part.times_s, signal - signal.mean(), color=colour, linewidth=0.7)
    for (event, leg), times_s in part.events.items():
        for time_s in times_s:
            axes.axvline(time_s, color=LEG_COLOURS[leg], linestyle=EVENT_STYLES[event], linewidth=1)
    _shade(axes, part)


def _draw_whole(axes: Axes, waist: Recording) -> None:
    """The upward acceleration, the heading in half turns, and each stride's speed."""
    axes.plot(waist.times_s, (waist.signals[:, 2] - waist.signals[:, 2].mean()) / 8 - 0.5, color="grey", linewidth=0.3)
    axes.plot(waist.times_s, heading_deg(waist) / 180 % 2, ",", color="black")
    for leg, rows in waist.lengths.items():
        axes.plot(rows[:, :2].mean(axis=1), rows[:, 2] / (rows[:, 1] - rows[:, 0]), ".", color=LEG_COLOURS[leg], ms=3)
    axes.set_ylim(-1, 2)
    _shade(axes, waist)


def _shade(axes: Axes, waist: Recording) -> None:
    for start, stop in runs(~waist.trusted(waist.times_s)):
        axes.axvspan(start / waist.rate_hz, stop / waist.rate_hz, color="gold", alpha=0.4, linewidth=0)
    for start_s, end_s in waist.rest.get("standing", []):
        axes.axvspan(start_s, end_s, color="tab:cyan", alpha=0.4, linewidth=0)
