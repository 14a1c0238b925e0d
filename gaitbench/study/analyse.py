"""Analysing one entry of a study, as `predict` would, and storing the outcome. This may run in another process."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gaitbench.detector import Detector
from gaitbench.detector.find_events import Detection
from gaitbench.detector.sensor_file import SensorFile
from gaitbench.errors import InputError, InputWarning, first_line
from gaitbench.gait.analysis import Analysis
from gaitbench.gait.sensor_pair import were_worn_together, without_partner
from gaitbench.recording import fault_in_sizes, sees_both_legs
from gaitbench.study.entries import Entry, Settings, as_text
from gaitbench.study.joining import stored_coverage
from gaitbench.study.store import TABLES, Outcome, Store, hashes_of, stamps_of, subject_in_report

APART_FLAG = "its clock shows that it was not worn together with the other leg's sensor, so each is analysed alone"


@dataclass(frozen=True)
class Job:
    """An entry that may need analysing, and its `store.recipe_of`."""

    entry: Entry
    recipe: dict[str, Any]


@dataclass(frozen=True)
class Ended:
    """How a job ended. It was `kept` if its files turned out to hold what they held before."""

    entry: Entry
    outcome: Outcome
    kept: bool = False


def run_job(job: Job, settings: Settings, store: Store) -> Ended:
    """Analyse an entry and store its outcome. Whatever goes wrong is in the outcome, and is not raised."""
    try:
        # The files are looked at before they are read, so that a change in between is seen by the next run.
        stamps = stamps_of(job.entry)
        hashes = hashes_of(job.entry)
        earlier = store.outcome(job.entry)
        if earlier and not earlier.failures and earlier.recipe == job.recipe and earlier.hashes == hashes:
            outcome = replace(earlier, stamps=stamps)
            store.save_outcome(job.entry, outcome)
            return Ended(job.entry, outcome, kept=True)
        blank = Outcome(recipe=job.recipe, stamps=stamps, hashes=hashes, failures={}, analyses=[])
        return Ended(job.entry, _analyse_and_store(job.entry, blank, settings, store))
    except Exception as error:
        return failed(job, error)


def failed(job: Job, error: Exception) -> Ended:
    """The end of a job that gave nothing."""
    failures = dict.fromkeys(job.entry.files, _reason(job.entry, error))
    return Ended(job.entry, Outcome(recipe=job.recipe, stamps={}, hashes={}, failures=failures, analyses=[]))


def _analyse_and_store(entry: Entry, blank: Outcome, settings: Settings, store: Store) -> Outcome:
    # matplotlib is slow to import, and only a process that analyses needs it.
    from gaitbench.gait.report.page import page, section

    # 1. Find each sensor's events. If one of a pair fails, the other is still analysed.
    detector = Detector.load(settings.detector or entry.site, trust=settings.trust)
    detector = replace(detector, name=Path(detector.name).name)  # Reports are shared.
    detections = []
    failures = {}
    for file, sensor in zip(entry.files, entry.sensors, strict=True):
        try:
            detections.append((file, _detect(entry, detector, sensor)))
        except InputError as error:
            failures[file] = _reason(entry, error)

    # 2. Measure the gait.
    are_apart = len(detections) > 1 and not were_worn_together(*(detection.recording for _, detection in detections))
    groups = [[one] for one in detections] if are_apart or len(detections) < 2 else [detections]
    analyses = []
    parts = []
    sections = []
    for group in groups:
        files = [file for file, _ in group]
        analysis = _analysis_of(detector, [detection for _, detection in group], settings)
        if are_apart:
            analysis.flags.append(APART_FLAG)
        analyses.append(account_of(analysis, files))
        parts.append(tables_of(analysis, analyses[-1]["recording"]))
        names = {"title": analyses[-1]["recording"], "subject": subject_in_report(entry)}
        sections.append(section(analysis, marks_valid_days=False) | names)
        if entry.simulated:
            sections[-1]["flags"].append("this recording is SIMULATED, and says nothing of real gait")

    # 3. Store it. A failure leaves any earlier work, since a file that is away may come back.
    outcome = replace(blank, failures=failures, analyses=analyses, simulated_detector=detector.expects.simulated)
    if analyses:
        tables = {
            name: pd.concat([part[name] for part in parts if len(part[name])] or [parts[0][name]]) for name in TABLES
        }
        reasons = [f"{file}: {reason}" for file, reason in failures.items()]
        store.save(entry, outcome, tables, page(sections, reasons, back_link="../index.html"))
    return outcome


def _detect(entry: Entry, detector: Detector, sensor: SensorFile) -> Detection:
    """A sensor's events. Every warning on the way becomes one of their notes, since nobody watches this process."""
    if fault := fault_in_sizes(sensor.height_m, sensor.above_ankle_m):
        raise InputError(f"{fault}.")
    with warnings.catch_warnings(record=True, action="ignore") as caught:
        warnings.simplefilter("always", InputWarning)
        detection = sensor.detect(detector, sensor.read())
    said = [_without_paths(entry, str(warning.message)).rstrip(".") for warning in caught]
    return replace(detection, notes=list(dict.fromkeys([*detection.notes, *said])))


def _analysis_of(detector: Detector, detections: Sequence[Detection], settings: Settings) -> Analysis:
    takes_speed_model = settings.speed_model and sees_both_legs(detector.site)
    speed_model = Detector.load(str(settings.speed_model), trust=settings.trust) if takes_speed_model else None
    in_one_file = len({detection.recording.name for detection in detections}) == 1
    return detector.analysis_of(
        detections,
        bout_rule=settings.bout_rule,
        speed_model=speed_model,
        synchronised=settings.synchronised or in_one_file,
    )


def account_of(analysis: Analysis, files: list[str]) -> dict[str, Any]:
    """One of an outcome's `analyses`."""
    return {
        "recording": " + ".join(files),
        "files": files,
        "notes": analysis.notes,
        "flags": analysis.flags,
        "coverage": stored_coverage(analysis.coverage),
    }


def tables_of(analysis: Analysis, recording: str) -> dict[str, pd.DataFrame]:
    """The store's `TABLES`. A strike with `one_leg` stands for two steps."""
    strikes = analysis.events[analysis.events["event"] == "HS"]
    one_leg = without_partner(strikes) if len(analysis.sensors) > 1 else not sees_both_legs(analysis.source.site)
    strikes = strikes[["time_s"]].assign(one_leg=one_leg)
    tables = {"strikes": strikes, "strides": analysis.strides, "bouts": analysis.bouts}
    return {name: table.assign(recording=recording) for name, table in tables.items()}


def _reason(entry: Entry, error: Exception) -> str:
    if isinstance(error, InputError):
        return _without_paths(entry, str(error))
    if isinstance(error, MemoryError):
        return "needs more memory than was free. Pass fewer --jobs, or split the file."
    if isinstance(error, OSError):
        return _without_paths(entry, f"cannot be read ({first_line(error)}). Check the file and its permissions.")
    return f"could not be analysed ({type(error).__name__}: {first_line(error)}). Try `gaitbench predict` on it alone."


def _without_paths(entry: Entry, message: str) -> str:
    """A message for a table, whose row already names the file, and which should not say where the folder lies."""
    for sensor in entry.sensors:
        message = message.removeprefix(f"{sensor.path}: ")
    return as_text(message.replace(f"{entry.folder}{os.sep}", ""))
