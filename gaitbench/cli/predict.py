"""Find gait events in sensor files with a trained detector.

  gaitbench predict run/detector.safetensors walk.csv -o events.csv --side left --axes ap=-z,ml=y,v=x

A file that cannot be used is named, the others are finished, and the exit status is 1.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from gaitbench.detector import Detector


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("detector", type=Path)
    parser.add_argument("files", type=Path, nargs="+", metavar="file")
    parser.add_argument("-o", "--output", type=Path, help="the event file to write (default: print it)")
    parser.add_argument(
        "--side", choices=["left", "right", "unknown"], type=str.lower, default="unknown", help="of a limb sensor"
    )
    parser.add_argument("--strides", type=Path, metavar="CSV", help="also write per-stride times")
    parser.add_argument(
        "--signal", type=Path, metavar="CSV", help="also write the model's output, such as force or percent"
    )
    parser.add_argument("--plot", type=Path, metavar="PNG", help="also draw the first seconds; numbered if several")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")
    parser.add_argument("--overwrite", action="store_true", help="replace existing output files")
    add_file_options(parser)


def run(options: argparse.Namespace) -> int:
    import warnings

    import pandas as pd

    from gaitbench.cli.main import complain
    from gaitbench.errors import InputWarning
    from gaitbench.files import csv_text, write_text
    from gaitbench.report.terminal import progress

    files = list(dict.fromkeys(options.files))
    plots = _check_outputs(options, files)
    from gaitbench.detector import Detector

    detector = Detector.load(options.detector, trust=options.trust)
    if detector.expects.simulated:
        warnings.warn(f"{options.detector}: was trained on SIMULATED gait only.", InputWarning, 1)
    stems = [path.stem for path in files]
    names = stems if len(set(stems)) == len(stems) else [str(path) for path in files]
    done = {}
    with progress() as report:
        for number, (path, name, plot) in enumerate(zip(files, names, plots, strict=True)):
            report(str(path), number / len(files))
            try:
                done[name] = _predict(detector, path, plot, options)
            except InputError as error:
                complain(error)
    for kind in next(iter(done.values()), {}):
        tables = [
            own[kind].assign(recording=name) if len(options.files) > 1 else own[kind] for name, own in done.items()
        ]
        text = csv_text(pd.concat(tables))
        if (path := getattr(options, kind)) is None:
            print(text, end="")
        else:
            write_text(path, text)
    if done and options.output:
        count = sum(len(own["output"]) for own in done.values())
        print(f"{count:,} events from {len(done)} of {len(files)} file(s) in {options.output}")
    return int(len(done) < len(files))


def _check_outputs(options: argparse.Namespace, files: list[Path]) -> list[Path | None]:
    """Refuse before any work is done. Returns each file's plot path."""
    from gaitbench.files import check_figure_name, refuse_overwrite

    plot = options.plot
    plots = [plot.with_stem(f"{plot.stem}-{i + 1}") if plot and len(files) > 1 else plot for i in range(len(files))]
    used = {path.resolve() for path in (*files, options.detector)}
    if plot:
        check_figure_name(plot)
    for path in filter(None, (options.output, options.strides, options.signal, *plots)):
        if path.resolve() in used:
            raise InputError(f"{path}: is also an input or another output. Choose another name.")
        used.add(path.resolve())
        refuse_overwrite(path, overwrite=options.overwrite)
    return plots


def _predict(
    detector: "Detector", path: Path, plot: Path | None, options: argparse.Namespace
) -> dict[str, "pd.DataFrame"]:
    from dataclasses import replace

    from gaitbench.analysis.stride_table import stride_table
    from gaitbench.readers.signals import read_file

    reading = read_file(path, file_options(options))
    reading.warn()
    recording = replace(reading.recording, side=options.side)
    outputs = detector.checked_outputs(recording)
    found = detector.decode(recording, outputs)
    tables = {"output": found[["time_s", "event", "side"]]}
    if options.strides:
        tables["strides"] = stride_table(found, [output.start_s for output in outputs])
    if options.signal:
        tables["signal"] = detector.signal_table(recording, outputs)
    if plot:
        from gaitbench.analysis.detections_figure import detections_figure
        from gaitbench.files import save_figure

        save_figure(detections_figure(detector.target, detector.channels, recording, outputs, found, path.name), plot)
    return tables
