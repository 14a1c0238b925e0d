"""The files that `predict` writes."""

import argparse
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from gaitbench.cli.main import printable
from gaitbench.detector.ready import path_of
from gaitbench.errors import InputError, InputWarning
from gaitbench.files import check_figure_name, csv_text, refuse_overwrite, save_figure, write_text

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.gait.analysis import Analysis
    from gaitbench.gait.tracing import Tracing

TABLES = ("output", "strides", "signal", "bouts", "summary")
PLOT_CONTEXT_S = 30


def plot_paths(options: argparse.Namespace, files: Sequence[Path]) -> dict[Path, Path | None]:
    """Each file's plot, once every output has been checked: a refusal must come before the work."""
    plot = options.plot
    plots = [plot.with_stem(f"{plot.stem}-{i + 1}") if plot and len(files) > 1 else plot for i in range(len(files))]
    inputs = (*files, path_of(options.detector), options.gyroscope)
    used = {Path(path).resolve() for path in inputs if path}
    if plot:
        check_figure_name(plot)
    for path in filter(None, (*(getattr(options, name) for name in TABLES), options.report, *plots)):
        if path.resolve() in used:
            raise InputError(f"{path}: is also an input or another output. Choose another name.")
        used.add(path.resolve())
        refuse_overwrite(path, overwrite=options.overwrite)
    return dict(zip(files, plots, strict=True))


class Outputs:
    """Keeps each file's tables and its part of the report, but not its signals, which may be a week's."""

    def __init__(self, options: argparse.Namespace, detector: "Detector", plots: Mapping[Path, Path | None]) -> None:
        self.options, self.detector, self.plots = options, detector, plots
        by_stem = len({path.stem for path in plots}) == len(plots)
        self.names = {path: path.stem if by_stem else str(path) for path in plots}
        self.tables: dict[str, list[pd.DataFrame]] = {name: [] for name in TABLES}
        self.sections: list[dict[str, object]] = []
        self.lines: list[str] = []

    def add(self, files: Sequence[Path], analysis: "Analysis") -> None:
        options, name = self.options, " + ".join(self.names[path] for path in files)
        tables = [(kind, name, getattr(analysis, kind)) for kind in ("strides", "bouts", "summary")]
        for path, tracing in zip(files, analysis.tracings, strict=True):
            tables.append(("output", self.names[path], tracing.events))
            # These run the detector again, and what it has to say has been said.
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                if options.signal:
                    tables.append(("signal", self.names[path], self.detector.signal_of(tracing)))
                if plot := self.plots[path]:
                    self._draw(tracing, path.name, plot)
        if options.report:
            from gaitbench.gait.report.page import section

            self.sections.append(section(analysis))
        for kind, own, table in tables:
            self.tables[kind].append(table.assign(recording=own) if len(options.files) > 1 else table)
        self.lines.append(f"{name}: {analysis.headline}")

    def write(self, failures: Sequence[str]) -> None:
        options, events = self.options, self.tables["output"]
        if not events:
            return
        for kind, tables in self.tables.items():
            if path := getattr(options, kind):
                write_text(path, csv_text(pd.concat(tables)))
        if options.report:
            from gaitbench.gait.report.page import page

            write_text(options.report, page(self.sections, failures))
        if summed_up := [str(path) for path in (options.report, options.summary, options.bouts) if path]:
            print(*map(printable, self.lines), f"Wrote {', '.join(summed_up)}", sep="\n")
        if options.output:
            print(
                f"{sum(map(len, events)):,} events from {len(events)} of {len(self.names)} file(s) in {options.output}"
            )
        elif not summed_up:
            print(csv_text(pd.concat(events)), end="")

    def _draw(self, tracing: "Tracing", title: str, path: Path) -> None:
        from gaitbench.detector.detections_figure import detections_figure

        detector, events = self.detector, tracing.events
        first_s = (
            events["time_s"].iloc[0]
            if len(events)
            else max(tracing.stretches, key=np.ptp)[0] / tracing.recording.rate_hz
        )
        start_s = max(int(first_s) - PLOT_CONTEXT_S, 0) if detector.is_local else 0
        body = tracing.body(
            start_s, first_s + 2 * PLOT_CONTEXT_S if detector.is_local else tracing.recording.duration_s
        )
        found = events.assign(time_s=events["time_s"] - start_s)
        figure = detections_figure(detector.target, detector.channels, body, detector.outputs([body])[0], found, title)
        figure.axes[-1].xaxis.set_major_formatter(lambda time_s, _: f"{time_s + start_s:.10g}")
        save_figure(figure, path)
