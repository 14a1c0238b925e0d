"""Find gait events in sensor files, and sum up the walking.

  gaitbench predict waist walk.txt --height 1.72 --report walk.html
  gaitbench predict foot left.csv right.csv --side left --side right --together --summary summary.csv
  gaitbench predict foot both_feet.csv --together --summary summary.csv
  gaitbench predict run/detector.safetensors walk.csv -o events.csv --side left --axes ap=-z,ml=y,v=x

The ready detectors are waist, shank and foot, and each of those with -live. They work out
how the sensor was turned; --axes auto asks the same of your own. A file that cannot be used is named, the
others are finished, and the exit status is 1.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from gaitbench.cli.analysis_options import add_analysis_options, analysis_options
from gaitbench.cli.file_options import PER_SENSOR, add_file_options, file_options
from gaitbench.errors import InputError, InputWarning, about, warn_of
from gaitbench.progress import Progress, part_of

if TYPE_CHECKING:
    from gaitbench.detector import Detector
    from gaitbench.detector.find_events import Detection
    from gaitbench.detector.sensor_file import SensorFile

READING_SHARE = 0.4  # of a long file's time, for the progress bar alone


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
        "--together", action="store_true", help="a left and a right sensor were worn at once: two files, or both in one"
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
    from gaitbench.cli.main import complain
    from gaitbench.cli.predict_outputs import Outputs, check_outputs, name_among
    from gaitbench.cli.terminal import progress_bar
    from gaitbench.readers.read import check_options

    measuring = analysis_options(options)
    check_options(file_options(options))
    sensors = _sensors(options)
    check_outputs(options, sensors)
    detector = _load_detector(options)
    speed_model = _load_speed_model(options, detector)
    if options.together:
        detector.check_together([sensor.side for sensor in sensors] if len(sensors) > 1 else [])
    sensors = [_chosen_within_file(sensor, sensors, detector.site) for sensor in sensors]
    groups = [sensors] if options.together else [[sensor] for sensor in sensors]
    measuring["synchronised"] |= len(set(options.files)) == 1  # Two sensors in one file share its clock.

    outputs = Outputs(options, detector, sensors)
    failures = []
    with progress_bar() as progress:

        def progress_of(sensor: "SensorFile") -> Progress:
            number = sensors.index(sensor)
            return part_of(progress, number, number + 1, len(sensors), name=str(sensor.path))

        for group in groups:
            try:
                detections = [
                    _detect(detector, sensor, name_among(sensor, sensors), progress_of(sensor)) for sensor in group
                ]
                analysis = detector.analysis_of(detections, speed_model=speed_model, **measuring)
                warn_of(analysis.name, analysis.flags)
                outputs.add(group, detections, analysis)
            except InputError as error:
                complain(error)
                failures.append(str(error))
    outputs.write(failures)
    return 1 if failures else 0


def _sensors(options: argparse.Namespace) -> list["SensorFile"]:
    """The sensors that the command names, each once. With --together, a single file stands for both of its legs."""
    from gaitbench.detector.sensor_file import SensorFile
    from gaitbench.readers.tables.sensor_choice import side_in_name

    paths = options.files * 2 if options.together and len(options.files) == 1 else options.files
    is_one_file = len(set(paths)) == 1
    given = {}
    for name in ("side", *PER_SENSOR):
        values = getattr(options, name) or [None]
        if len(values) == 1 or len(paths) == 1:
            values = values[-1:] * len(paths)  # As with any flag, the last one counts.
        if name == "gyroscope" and options.gyroscope and not is_one_file and len(set(values)) != len(paths):
            raise InputError(
                f"there are {len(set(values))} --gyroscope for {len(paths)} files, and each belongs to one "
                "accelerometer file. Give one for each, in their order."
            )
        if len(values) != len(paths):
            raise InputError(
                f"there are {len(values)} --{name} for {len(options.files)} file(s). Give one for all, or one for "
                "each in order."
            )
        given[name] = values

    sides = [side or "unknown" for side in given.pop("side")]
    if is_one_file and len(paths) == 2 and not options.side:
        if len(set(given["sensor"])) == 2:
            sides = [side_in_name(name) for name in given["sensor"]]
        elif options.together and not options.columns:
            sides = ["left", "right"]
    sensors = []
    for number, (path, side) in enumerate(zip(paths, sides, strict=True)):
        reading = replace(file_options(options), **{name: values[number] for name, values in given.items()})
        sensors.append(SensorFile(path, reading, side, options.height, options.above_ankle))
    return list(dict.fromkeys(sensors))


def _chosen_within_file(sensor: "SensorFile", sensors: list["SensorFile"], site: str) -> "SensorFile":
    """If the file is given for both legs alike, fill in --sensor with the name of the one that is on this side."""
    from gaitbench.readers.sources import sensors_in
    from gaitbench.readers.tables.sensor_choice import sensor_on

    if sum((other.path, other.options) == (sensor.path, sensor.options) for other in sensors) == 1:
        return sensor
    names = sensors_in(sensor.path, sensor.options)
    with about(sensor.path):
        if len(names) < 2 or sensor.options.columns or sensor.options.sensor:
            raise InputError(
                "gives the data of one sensor for both legs. Give two files, with --side left --side right in their "
                "order, or one file with a --sensor or --columns for each side."
            )
        return replace(sensor, options=replace(sensor.options, sensor=sensor_on(sensor.side, site, names)))


def _load_detector(options: argparse.Namespace) -> "Detector":
    from gaitbench.detector import Detector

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


def _detect(detector: "Detector", sensor: "SensorFile", name: str, progress: Progress) -> "Detection":
    from gaitbench.cli.main import complain

    reading = sensor.read(part_of(progress, 0, READING_SHARE))
    reading = replace(reading, recording=replace(reading.recording, name=name))
    reading.warn()
    detection = sensor.detect(detector, reading, part_of(progress, READING_SHARE, 1))
    for note in detection.notes[len(reading.notes) :]:
        complain(f"{name}: {note}.")
    return detection
