"""Listing a study's entries, from a plain folder or from a manifest.

In a plain folder, each sensor file, or each folder that an app exported, is one person. In a manifest, a left and a
right sensor of one trial make one entry.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

from gaitbench.detector.sensor_file import SensorFile
from gaitbench.errors import InputError, about
from gaitbench.readers.formats.actigraph_gt3x import is_gt3x
from gaitbench.readers.formats.archives import InputFile, visible_in
from gaitbench.readers.labels.manifest import (
    REFERENCE_COLUMNS,
    ManifestRow,
    read_manifest,
    refuse_duplicate_rows,
    with_forward_slashes,
)
from gaitbench.readers.options import Options
from gaitbench.readers.tables import phyphox, sensor_logger
from gaitbench.readers.tables.file_names import kind_in_name, may_be_recording, names_only_a_sensor, words_beside_kind
from gaitbench.recording import sees_both_legs
from gaitbench.study.entries import Entry, Problem, Settings, as_text, path_from, real_path
from gaitbench.study.outputs import is_output_folder, is_result

_ENDING = re.compile(r"(?<=.)\.[a-z]\w*(\.(gz|bz2|xz|zst|zip))?$", re.IGNORECASE)

# By each reading option that only a study takes from the manifest, the headings that it may have.
STUDY_COLUMNS = {
    "timezone": ("timezone", "time_zone"),
    "start": ("from", "worn_from", "wear_start"),
    "end": ("to", "worn_to", "wear_end"),
}
# A spreadsheet counts days from 1900, so that 2009 to 2064 are 40,000 to 59,999, and a time of day is a fraction.
_SPREADSHEET_DATE = re.compile(r"[45]\d{4}([.,]\d+)?|0[.,]\d{3,}")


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


def entries_in_manifest(path: Path, settings: Settings) -> tuple[list[Entry], list[Problem]]:
    """Return the manifest's entries, and the files that were skipped: those of another site, and those not listed."""
    folder = path.parent
    rows = _rows(path, settings)
    group_of = _group_of_each_person(rows)
    singles = []
    problems = []
    for row in rows:
        if settings.site in (None, row.site):
            singles.append(_entry(folder, row, group_of[row.subject], settings))
        else:
            reason = f"is from the {row.site}, and this run is of the {settings.site}."
            problems.append(Problem(path_from(folder, folder / row.file), row.subject, "skipped", reason))
    return _in_pairs(singles), problems + _unlisted(path, rows)


def files_of_manifest(path: Path, settings: Settings) -> list[Path]:
    """The manifest and every file that it names, whether this run reads that or not."""
    return _files_named(path, _rows(path, settings))


def _rows(path: Path, settings: Settings) -> list[ManifestRow]:
    """The manifest's rows, each with all of its reading options."""
    headings = [heading for names in STUDY_COLUMNS.values() for heading in names]
    rows = read_manifest(path, more_columns=headings, default_site=settings.site or "", for_study=True)
    _refuse_spreadsheet_dates(path, rows)
    gyroscope_of = _unlisted_gyroscopes(path, rows)
    rows = [
        replace(
            row, options=_options(row, replace(settings.options, gyroscope=gyroscope_of.get(path.parent / row.file)))
        )
        for row in rows
    ]
    with about(path):
        refuse_duplicate_rows(path.parent, rows)
    return rows


def _files_named(manifest: Path, rows: Sequence[ManifestRow]) -> list[Path]:
    cells = [row.text[name] for row in rows for name in ("file", "events", "lengths") if row.text[name]]
    gyroscopes = [row.options.gyroscope for row in rows if row.options.gyroscope]
    return [manifest, *(manifest.parent / with_forward_slashes(cell) for cell in cells), *gyroscopes]


def _unlisted_gyroscopes(manifest: Path, rows: Sequence[ManifestRow]) -> dict[Path, Path]:
    """The gyroscope's file beside each accelerometer's, as in a plain folder, unless a row has another use for it."""
    named = set(_files_named(manifest, rows))
    parents = {path.parent for path in named}
    beside = [path for parent in parents for path in parent.glob("[!.]*")]
    return {path: gyroscope for path, gyroscope in gyroscopes_beside(beside).items() if gyroscope not in named}


def _refuse_spreadsheet_dates(path: Path, rows: Sequence[ManifestRow]) -> None:
    """Such a number would be read as seconds, and cut the recording at the wrong time."""
    for row in rows:
        for heading in (*STUDY_COLUMNS["start"], *STUDY_COLUMNS["end"]):
            if _SPREADSHEET_DATE.fullmatch(cell := row.text[heading]):
                raise InputError(
                    f"{path}: row {row.line}: {heading} is {cell}, which may be a spreadsheet's number for a date or a "
                    f"time. Write that as 2026-06-01T09:00, or if it is seconds, as {cell}s."
                )


def _group_of_each_person(rows: Sequence[ManifestRow]) -> dict[str, str]:
    """A group need be given in only one of a person's rows. Someone who is in two makes a group that names both."""
    groups_of = defaultdict(set)
    for row in rows:
        groups_of[row.subject].add(row.text["group"])
    return {subject: " + ".join(sorted(groups - {""})) for subject, groups in groups_of.items()}


def _entry(folder: Path, row: ManifestRow, group: str, settings: Settings) -> Entry:
    side = settings.side if row.side == "unknown" and not sees_both_legs(row.site) else row.side
    sensor = SensorFile(
        folder / row.file,
        row.options,
        side,
        _first_given(row.numbers["height_m"], settings.height_m),
        _first_given(row.numbers["above_ankle_m"], settings.above_ankle_m),
    )
    return Entry(
        folder=folder,
        sensors=(sensor,),
        subject=row.subject,
        site=row.site,
        group=group,
        condition=row.text["condition"],
        trial=row.text["trial"],
        simulated=row.text["simulated"] == "yes",
    )


def _options(row: ManifestRow, defaults: Options) -> Options:
    """The row's reading options, and the study's where the row has a blank."""
    given: dict[str, Any] = {field.name: getattr(row.options, field.name) for field in fields(Options)}
    for name, headings in STUDY_COLUMNS.items():
        given[name] = _first_given(*(row.text[heading] or None for heading in headings))
    if not _has_labels(row):  # With labels, these two are the labelled stretch. With none, they are the time worn.
        given["start"] = _first_given(given["start"], row.numbers["start_s"])
        given["end"] = _first_given(given["end"], row.numbers["end_s"])
    return replace(defaults, **{name: value for name, value in given.items() if value is not None})


def _first_given(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def _has_labels(row: ManifestRow) -> bool:
    names = ("events", "lengths", "rest", *REFERENCE_COLUMNS)
    return any(row.text[name] for name in names) or row.numbers["speed_mps"] is not None


def _in_pairs(singles: list[Entry]) -> list[Entry]:
    """Join each left sensor to the right one of its trial. With no trial, a condition is one."""
    entries = _joined(singles, lambda entry: (entry.subject, entry.site, entry.trial, entry.condition, _period(entry)))
    entries = _joined(entries, lambda entry: (*entry.person, entry.trial))
    # The legs of one trial may be of two conditions, such as affected and sound.
    return _joined(entries, lambda entry: (entry.subject, entry.site, entry.trial or (entry.condition,)))


def _sides(entry: Entry) -> list[str]:
    return [sensor.side for sensor in entry.sensors]


def _period(entry: Entry) -> Hashable:
    options = entry.sensors[0].options
    return options.start, options.end


def _joined(entries: list[Entry], trial_of: Callable[[Entry], Hashable]) -> list[Entry]:
    trials = defaultdict(list)
    for entry in entries:
        trials[trial_of(entry)].append(entry)
    joined = []
    for trial in trials.values():
        lefts, rights = ([entry for entry in trial if _sides(entry) == [side]] for side in ("left", "right"))
        if not 2 * len(lefts) == 2 * len(rights) == len(trial):
            joined += trial
            continue
        # A logger may have cut each leg's recording into several files.
        for left, right in zip(lefts, rights, strict=True):
            pair = replace(
                left,
                sensors=left.sensors + right.sensors,
                condition=" + ".join(dict.fromkeys(entry.condition for entry in trial if entry.condition)),
                simulated=left.simulated or right.simulated,
            )
            joined.append(pair)
    return joined


def _unlisted(manifest: Path, rows: Sequence[ManifestRow]) -> list[Problem]:
    """The files beside the manifest that could be recordings, but that no row names."""
    folder = manifest.parent
    listed = {real_path(path) for path in _files_named(manifest, rows)}
    holding_listed = {parent for path in listed for parent in path.parents}
    problems = []
    for path in files_and_exports(folder):
        resolved = real_path(path)
        is_used = resolved in listed or resolved in holding_listed or not listed.isdisjoint(resolved.parents)
        if not is_used and may_be_recording(path.name):
            reason = f"is not listed in {manifest.name}. Add a row for it, if it is a recording."
            problems.append(Problem(path_from(folder, path), "", "skipped", reason))
    return problems
