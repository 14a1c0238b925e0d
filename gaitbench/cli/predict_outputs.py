"""The files that `predict` writes."""

import argparse
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gaitbench.detector.ready import path_of
from gaitbench.detector.sensor_file import SensorFile
from gaitbench.errors import InputError, InputWarning, printable
from gaitbench.files import check_figure_name, csv_text, refuse_overwrite, save_figure, write_text
from gaitbench.readers.sources import files_behind

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.detector.find_events import Detection
    from gaitbench.gait.analysis import Analysis

TABLES = ("output", "strides", "signal", "bouts", "summary")  # by the option that names each one's file
PLOT_CONTEXT_S = 30  # nothing further away changes what a local detector gives


def check_outputs(options: argparse.Namespace, sensors: Sequence[SensorFile]) -> None:
    """Refuse any output that would replace an input, another output or an existing file, before the work is done."""
    if options.plot:
        check_figure_name(options.plot)
    named = (*(getattr(options, name) for name in TABLES), options.report, *_plot_paths(options.plot, sensors).values())
    outputs = [path for path in named if path]
    inputs = [Path(path_of(name)) for name in (options.detector, options.speed_model) if name]
    for path in (*options.files, *(options.gyroscope or [])):
        inputs += files_behind(path)
    taken = {os.path.realpath(path) for path in inputs}
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: is also an input or another output. Choose another name.")
        taken.add(os.path.realpath(path))
    refuse_overwrite(*outputs, overwrite=options.overwrite, inputs=[path for path in inputs if os.path.isfile(path)])


def name_among(sensor: SensorFile, sensors: Sequence[SensorFile], *, short: bool = False) -> str:
    """Return a sensor's path, or its stem if `short`. Where several share the file, what tells it apart follows."""
    name = sensor.path.stem if short else str(sensor.path)
    if sum(other.path == sensor.path for other in sensors) == 1:
        return name
    return f"{name}:{sensor.options.sensor or sensor.options.columns or sensor.side}"


class Outputs:
    """Keeps each file's tables and its part of the report, but not its signals, which may be a week's."""

    def __init__(self, options: argparse.Namespace, detector: "Detector", sensors: Sequence[SensorFile]) -> None:
        self.options = options
        self.detector = detector
        self.plots = _plot_paths(options.plot, sensors)
        stems_differ = len({path.stem for path in options.files}) == len(set(options.files))
        self.names = {sensor: name_among(sensor, sensors, short=stems_differ) for sensor in sensors}
        self.tables: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
        self.sections: list[dict[str, object]] = []
        self.headlines: list[str] = []

    def add(self, sensors: Sequence[SensorFile], detections: Sequence["Detection"], analysis: "Analysis") -> None:
        """Take the results of one sensor, or of two that were worn together. If that fails, no table keeps a part."""
        name = " + ".join(self.names[sensor] for sensor in sensors)
        tables = [
            ("strides", name, analysis.strides),
            ("bouts", name, analysis.bouts),
            ("summary", name, analysis.summary),
        ]
        for sensor, detection, offset_s in zip(sensors, detections, analysis.offsets_s, strict=True):
            # A pair's tables are all on the first file's clock, and hold only the time that both sensors recorded.
            events = analysis.events
            if len(sensors) > 1:
                events = events[events["side"] == detection.recording.side]
            tables.append(("output", self.names[sensor], events))
            # These run the detector again, and what it has to say has been said.
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                if self.options.signal:
                    signal = self.detector.signal_of(detection)
                    tables.append(("signal", self.names[sensor], signal.assign(time_s=signal["time_s"] + offset_s)))
                if sensor in self.plots:
                    self._draw(detection, sensor.path.name, self.plots[sensor])
        if self.options.report:
            from gaitbench.gait.report.page import section

            self.sections.append(section(analysis))
        several_files = len(self.options.files) > 1 or len(self.names) > 1
        for kind, recording_name, table in tables:
            self.tables[kind].append(table.assign(recording=recording_name) if several_files else table)
        self.headlines.append(f"{name}: {analysis.headline}")

    def write(self, failures: Sequence[str]) -> None:
        """Write every file that was asked for, and say so. `failures` are the errors that the report lists."""
        options = self.options
        events = self.tables["output"]
        if not events:
            return
        for kind, tables in self.tables.items():
            if path := getattr(options, kind):
                write_text(path, csv_text(pd.concat(tables)))
        if options.report:
            from gaitbench.gait.report.page import page

            write_text(options.report, page(self.sections, failures))

        summaries = [str(path) for path in (options.report, options.summary, options.bouts) if path]
        if summaries:
            for headline in self.headlines:
                print(printable(headline))
            print(f"Wrote {', '.join(summaries)}")
        if options.output:
            n_events = sum(len(table) for table in events)
            print(f"{n_events:,} events from {len(events)} of {len(self.names)} file(s) in {options.output}")
        elif not summaries:
            print(csv_text(pd.concat(events)), end="")

    def _draw(self, detection: "Detection", title: str, path: Path) -> None:
        from gaitbench.detector.detections_figure import detections_figure

        detector = self.detector
        start_s, end_s = _plotted_span_s(detector, detection)
        body = detection.body_signals(start_s, end_s)
        found = detection.events.assign(time_s=detection.events["time_s"] - start_s)
        figure = detections_figure(detector.target, detector.channels, body, detector.outputs([body])[0], found, title)
        figure.axes[-1].xaxis.set_major_formatter(lambda time_s, _: f"{time_s + start_s:.10g}")
        save_figure(figure, path)


def _plot_paths(plot: Path | None, sensors: Sequence[SensorFile]) -> dict[SensorFile, Path]:
    """Each sensor's plot. Those of several are numbered."""
    if plot is None:
        return {}
    if len(sensors) == 1:
        return {sensors[0]: plot}
    return {sensor: plot.with_stem(f"{plot.stem}-{number}") for number, sensor in enumerate(sensors, start=1)}


def _plotted_span_s(detector: "Detector", detection: "Detection") -> tuple[float, float]:
    """What the detector reads again for a plot. A local one needs only the time about the first event."""
    if not detector.is_local:
        return 0, detection.recording.duration_s
    if len(detection.events):
        first_s = detection.events["time_s"].iloc[0]
    else:
        longest_stretch = max(detection.stretches, key=lambda stretch: stretch[1] - stretch[0])
        first_s = longest_stretch[0] / detection.recording.rate_hz
    return max(int(first_s) - PLOT_CONTEXT_S, 0), first_s + 2 * PLOT_CONTEXT_S
