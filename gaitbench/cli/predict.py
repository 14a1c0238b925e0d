"""Find gait events in sensor files, and sum up the walking.

  gaitbench predict waist walk.txt --height 1.72 --report walk.html
  gaitbench predict foot left.csv right.csv --side left --side right --together --summary summary.csv
  gaitbench predict run/detector.safetensors walk.csv -o events.csv --side left --axes ap=-z,ml=y,v=x

The ready detectors are waist, shank and foot, and each of those with -live. They work out how the sensor
was turned; --axes auto asks the same of your own. A file that cannot be used is named, the others are
finished, and the exit status is 1.
"""

import argparse
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError, InputWarning

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.detector.detection import Detection
    from gaitbench.gait.analysis import Analysis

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
    parser.add_argument(
        "--height", type=_metres, metavar="METRES", help="the wearer's, which sharpens walking speed at the waist"
    )
    parser.add_argument(
        "--above-ankle",
        type=_metres,
        metavar="METRES",
        help="a shank sensor's height above the ankle (default: fitted)",
    )
    parser.add_argument(
        "--bout-rule",
        choices=["steps", "mobilise-d"],
        type=str.lower,
        default="steps",
        help="four steps with no pause over 2.5 s (the default), or four strides with no break over 3 s",
    )
    parser.add_argument("--speed-model", metavar="FILE", help="a waist's speed from your own fit with target=speed")
    parser.add_argument("--report", type=Path, metavar="HTML", help="write a page that a clinician can read")
    parser.add_argument("--summary", type=Path, metavar="CSV", help="write gait measures per recording, or per day")
    parser.add_argument("--bouts", type=Path, metavar="CSV", help="write gait measures per walking bout")
    parser.add_argument("--strides", type=Path, metavar="CSV", help="also write each stride's times and length")
    parser.add_argument(
        "--signal", type=Path, metavar="CSV", help="also write the model's output, such as force or percent"
    )
    parser.add_argument("--plot", type=Path, metavar="PNG", help="also draw the first seconds; numbered if several")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")
    parser.add_argument("--overwrite", action="store_true", help="replace existing output files")
    add_file_options(parser)


def _metres(text: str) -> float:
    try:
        return float(text.lower().removesuffix("m").replace(",", "."))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number of metres, such as 1.72") from None


def run(options: argparse.Namespace) -> int:
    """Analyse each file, write what was asked for, and return the exit status."""
    from gaitbench.cli.main import complain
    from gaitbench.cli.predict_outputs import Outputs, check_outputs
    from gaitbench.cli.terminal import progress
    from gaitbench.recording import fault_in_sizes

    if fault := fault_in_sizes(options.height, options.above_ankle):
        raise InputError(f"{fault}.")
    sides = _side_of_each_file(options)
    files = list(sides)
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
                    detections.append(_detect(detector, path, sides[path], options, partial(show_file, path)))
                outputs.add(group, detections, _analyse(detector, detections, speed_model, options))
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
    if len(side_of) > 1 and options.gyroscope:
        raise InputError("--gyroscope belongs to one accelerometer file. Run predict once for each pair.")
    return side_of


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


def _detect(
    detector: "Detector", path: Path, side: str, options: argparse.Namespace, progress: Callable[[float], None]
) -> "Detection":
    from gaitbench.cli.main import complain
    from gaitbench.readers.read import read_file

    reading = read_file(path, file_options(options), progress=lambda done: progress(READING_SHARE * done))
    reading.warn()
    wants_auto = (options.axes or "").strip().casefold() == "auto"
    detection = detector.detect(
        replace(reading.recording, side=side, height_m=options.height, above_ankle_m=options.above_ankle),
        axes="auto" if wants_auto else None,
        progress=lambda done: progress(READING_SHARE + (1 - READING_SHARE) * done),
    )
    for note in detection.notes:
        complain(f"{path}: {note}.")
    return replace(detection, notes=[*reading.notes, *detection.notes])


def _analyse(
    detector: "Detector", detections: Sequence["Detection"], speed_model: "Detector | None", options: argparse.Namespace
) -> "Analysis":
    from gaitbench.detector.detector import warn_of

    analysis = detector.analysis_of(detections, bout_rule=options.bout_rule, speed_model=speed_model)
    warn_of(analysis.name, analysis.flags)
    return analysis
