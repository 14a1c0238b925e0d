"""Find gait events in sensor files, and sum up the walking.

  gaitbench predict waist walk.txt --height 1.72 --report walk.html
  gaitbench predict foot left.csv right.csv --side left --side right --together --summary summary.csv
  gaitbench predict run/detector.safetensors walk.csv -o events.csv --side left --axes ap=-z,ml=y,v=x

The ready detectors are waist, shank and foot, and each of those with -live or -live-large. They work out
how the sensor was turned; --axes auto asks the same of your own. A file that cannot be used is named, the
others are finished, and the exit status is 1.
"""

import argparse
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbench.cli.analysis_options import add_analysis_options, analysis_options
from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError, InputWarning, warn_of

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.detector.detection import Detection
    from gaitbench.detector.sensor_file import SensorFile

READING_SHARE = 0.4  # of a long file's time, for the progress bar alone


def arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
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
    add_analysis_options(parser)
    parser.add_argument("--report", type=Path, metavar="HTML", help="write a page that a clinician can read")
    parser.add_argument("--summary", type=Path, metavar="CSV", help="write gait measures per recording, or per day")
    parser.add_argument("--bouts", type=Path, metavar="CSV", help="write gait measures per walking bout")
    parser.add_argument("--strides", type=Path, metavar="CSV", help="also write each stride's times and length")
    parser.add_argument(
        "--signal", type=Path, metavar="CSV", help="also write the model's output, such as force or percent"
    )
    parser.add_argument("--plot", type=Path, metavar="PNG", help="also draw the first seconds; numbered if several")
    parser.add_argument("--overwrite", action="store_true", help="replace existing output files")
    add_file_options(parser)


def run(options: argparse.Namespace) -> int:
    """Analyse each file, write what was asked for, and return the exit status."""
    from gaitbench.cli.main import complain
    from gaitbench.cli.predict_outputs import Outputs, check_outputs
    from gaitbench.cli.terminal import progress
    from gaitbench.detector.sensor_file import SensorFile
    from gaitbench.readers.read import check_options

    measuring = analysis_options(options)
    check_options(file_options(options))
    sides = _side_of_each_file(options)
    files = list(sides)
    gyroscopes = _gyroscope_of_each_file(options)
    check_outputs(options, files)
    detector = _load_detector(options)
    speed_model = _load_speed_model(options, detector)
    if options.together:
        # A single file has nothing to be together with, so it is refused like no file.
        detector.check_together(list(sides.values()) if len(files) > 1 else [])
    groups = [files] if options.together else [[path] for path in files]

    outputs = Outputs(options, detector, files)
    failures = []
    with progress() as show:

        def show_file(path: Path, done: float) -> None:
            show(str(path), (files.index(path) + done) / len(files))

        for group in groups:
            detections = []
            try:
                for path in group:
                    reading = replace(file_options(options), gyroscope=gyroscopes.get(path))
                    sensor = SensorFile(path, reading, sides[path], options.height, options.above_ankle)
                    detections.append(_detect(detector, sensor, partial(show_file, path)))
                analysis = detector.analysis_of(detections, speed_model=speed_model, **measuring)
                warn_of(analysis.name, analysis.flags)
                outputs.add(group, detections, analysis)
            except InputError as error:
                complain(error)
                failures.append(str(error))
    outputs.write(failures)
    return 1 if failures else 0


def _side_of_each_file(options: argparse.Namespace) -> dict[Path, str]:
    files = options.files
    sides = options.side or ["unknown"]
    if len(sides) == 1 or len(files) == 1:
        sides = [sides[-1]] * len(files)  # as with any flag, the last one counts
    if len(sides) != len(files):
        raise InputError(
            f"there are {len(sides)} --side for {len(files)} file(s). Give one for all, or one for each in order."
        )
    side_of: dict[Path, str] = {}
    for path, side in zip(files, sides, strict=True):
        if side_of.setdefault(path, side) != side:
            raise InputError(
                "one file is given as both sides. Give each sensor its own file, or run predict once with each "
                "--sensor."
            )
    return side_of


def _gyroscope_of_each_file(options: argparse.Namespace) -> dict[Path, Path]:
    gyroscopes = options.gyroscope or []
    if gyroscopes and len(set(options.files)) == 1:
        return {options.files[0]: gyroscopes[-1]}
    if gyroscopes and not len(options.files) == len(gyroscopes) == len(set(gyroscopes)):
        raise InputError(
            f"there are {len(set(gyroscopes))} --gyroscope for {len(options.files)} files, and each belongs to one "
            "accelerometer file. Give one for each, in their order."
        )
    return dict(zip(options.files, gyroscopes, strict=False))


def _load_detector(options: argparse.Namespace) -> "Detector":
    from gaitbench.detector import Detector  # torch takes a second to import, so all quick refusals come first

    detector = Detector.load(options.detector, trust=options.trust)
    if detector.expects.simulated:
        warnings.warn(f"{options.detector}: was trained on SIMULATED gait only.", InputWarning, 1)
    if not detector.target.events and not options.signal:
        raise InputError(
            f"{options.detector}: gives speed, but no events. Pass it to a waist detector, as in `predict waist FILE "
            f"--speed-model {options.detector}`, or ask for its --signal."
        )
    return detector


def _load_speed_model(options: argparse.Namespace, detector: "Detector") -> "Detector | None":
    from gaitbench.detector import Detector
    from gaitbench.detector.walking_speed import check_speed_model

    if options.speed_model is None:
        return None
    model = Detector.load(options.speed_model, trust=options.trust)
    check_speed_model(model, options.speed_model, detector.site)
    return model


def _detect(detector: "Detector", sensor: "SensorFile", progress: Callable[[float], None]) -> "Detection":
    from gaitbench.cli.main import complain

    reading = sensor.read(lambda done: progress(READING_SHARE * done))
    reading.warn()
    detection = sensor.detect(detector, reading, lambda done: progress(READING_SHARE + (1 - READING_SHARE) * done))
    for note in detection.notes[len(reading.notes) :]:
        complain(f"{sensor.path}: {note}.")
    return detection
