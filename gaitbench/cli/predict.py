"""Find gait events in sensor files, and sum up the walking.

  gaitbench predict waist walk.txt --report walk.html
  gaitbench predict foot left.csv right.csv --side left --side right --together --summary summary.csv
  gaitbench predict run/detector.safetensors walk.csv -o events.csv --side left --axes ap=-z,ml=y,v=x

The ready detectors are waist, shank and foot, and each of those with -live. They work out how the sensor
was turned; --axes auto asks the same of your own. A file that cannot be used is named, the others are
finished, and the exit status is 1.
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.gait.analysis import Analysis
    from gaitbench.gait.tracing import Tracing

READING = 0.4  # of a long file's time


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("detector", help="a ready detector's name, or a file that fit wrote")
    parser.add_argument("files", type=Path, nargs="+", metavar="file")
    parser.add_argument(
        "-o", "--output", type=Path, help="the event file (default: printed, unless you ask for a summary)"
    )
    parser.add_argument(
        "--side",
        choices=["left", "right", "unknown"],
        type=str.lower,
        action="append",
        help="of a limb sensor: once for all files, or once for each",
    )
    parser.add_argument(
        "--together", action="store_true", help="the two files are a left and a right sensor, worn at once"
    )
    parser.add_argument("--report", type=Path, metavar="HTML", help="write a page that a clinician can read")
    parser.add_argument("--summary", type=Path, metavar="CSV", help="write gait measures per recording, or per day")
    parser.add_argument("--bouts", type=Path, metavar="CSV", help="write gait measures per walking bout")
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

    from gaitbench.cli.main import complain
    from gaitbench.cli.predict_outputs import Outputs, plot_paths
    from gaitbench.cli.terminal import progress
    from gaitbench.errors import InputWarning

    sides = _sides(options)
    plots = plot_paths(options, list(sides))
    from gaitbench.detector import Detector

    detector = Detector.load(options.detector, trust=options.trust)
    if detector.expects.simulated:
        warnings.warn(f"{options.detector}: was trained on SIMULATED gait only.", InputWarning, 1)
    if options.together:
        detector.check_together([*sides.values()] if len(sides) > 1 else [])
    outputs, failures = Outputs(options, detector, plots), []
    with progress() as report:
        for group in [list(sides)] if options.together else [[path] for path in sides]:
            tracings = []
            try:
                for path in group:

                    def within_file(done: float, path: Path = path) -> None:
                        report(str(path), (list(sides).index(path) + done) / len(sides))

                    tracings.append(_trace(detector, path, sides[path], options, within_file))
                outputs.add(group, _analysis(detector, tracings))
            except InputError as error:
                complain(error)
                failures.append(str(error))
    outputs.write(failures)
    return int(bool(failures))


def _sides(options: argparse.Namespace) -> dict[Path, str]:
    files, sides = options.files, options.side or ["unknown"]
    sides = sides[-1:] if len(files) == 1 else sides  # as with any flag, the last one counts
    if len(sides) not in (1, len(files)):
        raise InputError(
            f"there are {len(sides)} --side for {len(files)} file(s). Give one for all, or one for each in order."
        )
    pairs = dict.fromkeys(zip(files, sides * len(files), strict=False))
    if len(pairs) > len(set(files)):
        raise InputError(
            "one file is given as both sides. Give each sensor its own file, or run predict once with each --sensor."
        )
    if len(pairs) > 1 and options.gyroscope:
        raise InputError("--gyroscope belongs to one accelerometer file. Run predict once for each pair.")
    return dict(list(pairs))


def _trace(
    detector: "Detector", path: Path, side: str, options: argparse.Namespace, progress: Callable[[float], None]
) -> "Tracing":
    from dataclasses import replace

    from gaitbench.cli.main import complain
    from gaitbench.readers.read import read_file

    reading = read_file(path, file_options(options), progress=lambda done: progress(READING * done))
    reading.warn()
    tracing = detector.trace(
        replace(reading.recording, side=side),
        axes="auto" if (options.axes or "").strip().casefold() == "auto" else None,
        progress=lambda done: progress(READING + (1 - READING) * done),
    )
    for note in tracing.notes:
        complain(f"{path}: {note}.")
    return replace(tracing, notes=[*reading.notes, *tracing.notes])


def _analysis(detector: "Detector", tracings: Sequence["Tracing"]) -> "Analysis":
    from gaitbench.detector.checks import warn

    analysis = detector.analysis_of(tracings)
    warn(analysis.name, analysis.flags)
    return analysis
