"""Listing a folder that has no manifest. Each sensor file, or each folder that an app exported, is one person."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

from gaitbench.detector.sensor_file import SensorFile
from gaitbench.errors import InputError
from gaitbench.readers.formats.actigraph_gt3x import is_gt3x
from gaitbench.readers.formats.archives import InputFile, visible_in
from gaitbench.readers.tables import phyphox, sensor_logger
from gaitbench.readers.tables.file_names import kind_in_name, may_be_recording, names_only_a_sensor, words_beside_kind
from gaitbench.study.entries import Entry, Problem, as_text, path_from, real_path
from gaitbench.study.outputs import is_output_folder, is_result
from gaitbench.study.settings import Settings

_ENDING = re.compile(r"(?<=.)\.[a-z]\w*(\.(gz|bz2|xz|zst|zip))?$", re.IGNORECASE)


def entries_in_folder(folder: Path, settings: Settings) -> tuple[list[Entry], list[Problem]]:
    """Return an entry for each sensor file in a folder and below it, and the files that were skipped."""
    if not settings.site:
        raise InputError(
            f"{folder}: has no recordings.csv to say where the sensors were worn. Pass --site waist, shank or foot."
        )
    found = list(files_and_exports(folder))
    candidates = [path for path in found if path.is_dir() or _may_be_read(path)]
    gyroscope_of = gyroscopes_beside(candidates)
    gyroscopes = set(gyroscope_of.values())
    paths = [path for path in candidates if path not in gyroscopes]

    entries = []
    for path, subject in zip(paths, _subjects(folder, paths), strict=True):
        options = replace(settings.options, gyroscope=gyroscope_of.get(path))
        sensor = SensorFile(path, options, settings.side, settings.height_m, settings.above_ankle_m)
        entries.append(Entry(folder=folder, sensors=(sensor,), subject=subject, site=settings.site))
    reason = "is no accelerometer's file, going by its name. If it is one, list it in a recordings.csv."
    skipped = sorted(set(found) - set(candidates))
    return entries, [Problem(path_from(folder, path), "", "skipped", reason) for path in skipped]


def files_and_exports(folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield every visible file below a folder. An app's export, or a folder that cannot be listed, is yielded whole.

    What a study wrote is passed over, and so is a link back to one of the folders `above`.
    """
    if real_path(folder) in above:
        return
    try:
        paths = visible_in(folder)
    except OSError:
        yield folder  # Reading it will fail too, and give the reason.
        return
    if is_output_folder(folder):
        paths = [path for path in paths if not is_result(path)]
    members = [InputFile(path) for path in paths]
    if is_gt3x(InputFile(folder), members) or _is_apps_export(paths):
        yield folder
        return
    for path in paths:
        if path.is_dir():
            yield from files_and_exports(path, (*above, real_path(folder)))
        else:
            yield path


def _may_be_read(path: Path) -> bool:
    """No reader takes JSON. Such a file mostly describes the recording beside it, and is no further person."""
    return may_be_recording(path.name) and path.suffix.casefold() != ".json"


def _is_apps_export(paths: Sequence[Path]) -> bool:
    """Whether a folder's contents are one recording, in files that are named for sensors, as `Accelerometer.csv` is."""
    if not any(path.is_file() and names_only_a_sensor(_stem(path)) for path in paths):
        return False
    if any(path.name in (sensor_logger.METADATA_FILE, phyphox.META_FOLDER) for path in paths):
        return True
    # With no app's metadata, any other name could be another person's.
    others = [path for path in paths if may_be_recording(path.name) and not names_only_a_sensor(_stem(path))]
    return all(_stem(path).casefold() == "gravity" or _is_plain_gyroscope(_stem(path)) for path in others)


def _is_plain_gyroscope(stem: str) -> bool:
    return kind_in_name(stem) == "gyr" and not words_beside_kind(stem)


def gyroscopes_beside(paths: Sequence[Path]) -> dict[Path, Path]:
    """For each accelerometer's file, the gyroscope's whose name is otherwise the same, as `p01_gyro.csv` is."""
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[path.parent, words_beside_kind(path.name)].append(path)
    gyroscope_of = {}
    for group in namesakes.values():
        by_kind = {kind_in_name(path.name): path for path in group}
        if len(group) == 2 and set(by_kind) == {"acc", "gyr"}:
            gyroscope_of[by_kind["acc"]] = by_kind["gyr"]
    return gyroscope_of


def _subjects(folder: Path, paths: Sequence[Path]) -> list[str]:
    """Each path's stem. Stems that come twice get their folders, and if need be their endings."""
    names = [_stem(path) for path in paths]
    with_folders = [path_from(folder, path.parent / name) for path, name in zip(paths, names, strict=True)]
    with_endings = [path_from(folder, path) for path in paths]
    for longer_names in (with_folders, with_endings):
        counts = Counter(names)
        names = [longer if counts[name] > 1 else name for name, longer in zip(names, longer_names, strict=True)]
    return names


def _stem(path: Path) -> str:
    name = path.name if path.is_dir() else _ENDING.sub("", path.name)
    return normalize("NFC", as_text(name))
