"""Telling whether an entry's files, options or detector have changed since it was analysed."""

import hashlib
import os
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from gaitbench.detector.ready import READY_SPEED, is_ready, path_of
from gaitbench.provenance import PACKAGE, code_version
from gaitbench.readers.tables import phyphox, sensor_logger
from gaitbench.recording import sees_both_legs
from gaitbench.study.entries import Entry, json_value, path_from
from gaitbench.study.settings import Settings

REPORT_FOLDER = PACKAGE / "gait" / "report"


def models_for(site: str, settings: Settings) -> dict[str, str]:
    """The name or path of the `detector` for a site, and at the waist that of the `speed_model`."""
    models = {"detector": settings.detector or site}
    if sees_both_legs(site):
        models["speed_model"] = settings.speed_model or READY_SPEED
    return models


def model_hashes(site: str, settings: Settings) -> dict[str, str]:
    """The SHA-256 of each of `models_for`."""
    return {role: file_hash(path_of(name)) for role, name in models_for(site, settings).items()}


def recipe_of(entry: Entry, settings: Settings, hashes: dict[str, str]) -> dict[str, Any]:
    """All that decides an entry's outcome, apart from what its files hold. `hashes` are its site's `model_hashes`."""
    sensors = []
    for sensor in entry.sensors:
        given = asdict(sensor.options)
        if sensor.options.gyroscope:
            given["gyroscope"] = path_from(entry.folder, sensor.options.gyroscope)
        given |= {"side": sensor.side, "height_m": sensor.height_m, "above_ankle_m": sensor.above_ankle_m}
        sensors.append({name: json_value(value) for name, value in given.items() if value is not None})
    return {
        "code": code_version(),
        "report": _report_hashes(),
        **hashes,
        "ready": [is_ready(name) for name in models_for(entry.site, settings).values()],
        "bout_rule": settings.bout_rule,
        "synchronised": settings.synchronised and len(sensors) > 1,
        "sensors": sensors,
    }


def stamps_of(entry: Entry) -> dict[str, list[int]]:
    """Each input's size and times. While they are the same, it need not be read to know that it is unchanged."""
    stamps = {}
    for path in _inputs_of(entry):
        status = path.stat()
        # A copy can keep the time of the last write, but not that of the last change.
        stamps[path_from(entry.folder, path)] = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
    return stamps


def hashes_of(entry: Entry) -> dict[str, str]:
    """Each input's SHA-256."""
    return {path_from(entry.folder, path): file_hash(path) for path in _inputs_of(entry)}


def file_hash(path: Path) -> str:
    """A file's SHA-256, as `sha256sum` prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def place_hash(folder: Path) -> str:
    """The SHA-256 of a folder's path, by which a study knows its folder again without saying where that lies."""
    return hashlib.sha256(os.fsencode(folder)).hexdigest()


def _inputs_of(entry: Entry) -> list[Path]:
    """Every file that reading the entry may open: those named, those in a named folder, and apps' files beside them."""
    named = [path for sensor in entry.sensors for path in (sensor.path, sensor.options.gyroscope) if path]
    paths = []
    for path in named:
        if path.is_dir():
            paths += sorted(inner for inner in path.rglob("*") if not inner.name.startswith("."))
        else:
            paths.append(path)
            paths.append(path.parent / sensor_logger.METADATA_FILE)
            paths.append(path.parent / phyphox.META_FOLDER / phyphox.TIMES_FILE)
    return [path for path in dict.fromkeys(paths) if path.is_file()]


@cache
def _report_hashes() -> dict[str, str]:
    """The files that shape a stored report but are not code, such as its template and its typical errors."""
    paths = [*REPORT_FOLDER.glob("*.json"), *REPORT_FOLDER.glob("templates/*")]
    return {path.name: file_hash(path) for path in sorted(paths)}
