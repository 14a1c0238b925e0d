"""Finding the channels behind a path: in a binary file, a table, or a folder, zip or workbook of tables.

This is the reader's first step. It settles what kind of thing the path is, and hands it to `formats/` or `tables/`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.actigraph_gt3x import is_gt3x
from gaitbench.readers.formats.archives import InputFile, Members, members_of, subfolders_of
from gaitbench.readers.formats.binary_formats import open_binary_file
from gaitbench.readers.formats.cells import open_tables
from gaitbench.readers.options import Options
from gaitbench.readers.tables import phyphox, sensor_logger
from gaitbench.readers.tables.file_names import kind_in_name, may_be_recording
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.header import find_header
from gaitbench.readers.tables.sensor_choice import device_names, find_device_column, sensors_among
from gaitbench.readers.tables.signal_columns import empty_sensors
from gaitbench.readers.tables.single_table import groups_in_table
from gaitbench.readers.tables.table_per_sensor import groups_in_files, groups_in_sheets
from gaitbench.readers.vendors import PHYPHOX, SENSOR_LOGGER

_MAX_LISTED_NAMES = 5  # A note names no more files than this, to stay short.


def streams_of(path: Path, options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    """Open a path, and the gyroscope's file if the options name one. Only the first rows are read so far.

    `extra` names further columns to read, such as force.

    Returns:
        The groups of channels that make up the recording, with the accelerometer's first.
    """
    groups = _groups_at(path, options, extra)
    kinds = _kinds_in(groups)
    advice = groups[0].vendor.advice
    if advice and _named_as_gravity_free(groups[0]) and "gravity" not in kinds:
        raise InputError(f"holds acceleration with gravity removed. {advice}")

    if options.gyroscope is None:
        if "gravity" in kinds and "acc" not in kinds:
            raise InputError(
                "holds gravity alone, with no movement. Give the whole zip or folder, or the accelerometer's file."
            )
        return groups

    if "gyr" in kinds:
        raise InputError("has a gyroscope of its own. Leave --gyroscope out, or name three columns with --columns.")
    gyroscope = _gyroscope_at(Path(options.gyroscope), options)
    if "acc" not in kinds:
        raise InputError(
            "has no accelerometer. Name the accelerometer's file first, and pass --gyroscope with the other."
        )
    return [*groups, gyroscope]


def sensors_in(path: Path, options: Options) -> list[str]:
    """Return the names of a table's sensors that hold data. Anything else holds one sensor, and gives none."""
    with about(path), reading(path, "Export it again as CSV."):
        file, *others = members_of(path) or [InputFile(path)]
        if others or open_binary_file(file, None):
            return []
        table = open_tables(file, sheet=options.sheet, encoding=options.encoding)[0]
        header = find_header(table)
        signals = [column for column in header.columns if column.is_signal]
        if not signals:
            return list(dict.fromkeys(column.sensor for column in header.columns if column.axis))
        first_rows = FirstRows([row for row in table.head[header.first_data_row :] if any(row)])
        device = find_device_column(first_rows, header.columns, signals[0])
        by_heading = [name for name in sensors_among(signals) if name not in empty_sensors(signals, first_rows)]
        return device_names(first_rows, device) if device and len(by_heading) == 1 else by_heading


def files_behind(path: Path) -> list[Path]:
    """Return a path, and every other file that reading it may open. Those in a folder may be links to elsewhere."""
    files = [path]
    with suppress(OSError):  # Nothing is read from a folder that cannot be listed.
        if path.is_dir():
            files += [member.path for member in members_of(path) or []]
    beside = (sensor_logger.METADATA_FILE, Path(phyphox.META_FOLDER, phyphox.TIMES_FILE))
    return files + [files[-1].parent / name for name in beside]


def _kinds_in(groups: Sequence[ChannelGroup]) -> set[str]:
    return {column.kind for group in groups for column in group.columns}


def _named_as_gravity_free(group: ChannelGroup) -> bool:
    """Whether the name of the group's file shows that its acceleration lacks gravity."""
    if kind_in_name(group.name) == "free":
        return True
    return group.vendor.gravity_apart and group.name.casefold() == "accelerometer.csv"


def _gyroscope_at(path: Path, options: Options) -> ChannelGroup:
    with about(path), reading(path, "Export it again as CSV."):
        group = _groups_at(path, options, extra=(), expected_kind="gyr")[0]
        if _kinds_in([group]) != {"gyr"}:
            raise InputError("is not a gyroscope's file. Pass --gyroscope with one that is.")
    return group


def _groups_at(path: Path, options: Options, extra: Sequence[str], expected_kind: str = "") -> list[ChannelGroup]:
    """The groups behind one path. `expected_kind` is what a table's plain x, y and z hold, if the caller knows."""
    file = InputFile(path)
    members = members_of(path)
    groups = _groups_in(file, members, options, extra, expected_kind)
    if members and not is_gt3x(file, members):
        groups[0].notes += _notes_on_neighbours(path, members, groups)
    return groups


def _groups_in(
    file: InputFile, members: Members, options: Options, extra: Sequence[str], expected_kind: str
) -> list[ChannelGroup]:
    if members is not None and len(members) == 1:  # A zip or folder of one file is read as that file.
        file = members[0]
        members = None

    binary = open_binary_file(file, members)
    if binary is not None:
        _refuse_choice_of_columns(options, extra)
        return [replace(binary, clock=None) if _ignores_clock(options) else binary]

    if members is not None:
        groups = groups_in_files(members, options, extra)
        phyphox.apply_pauses(groups, phyphox.times_among(members))
        return groups

    tables = open_tables(file, sheet=options.sheet, encoding=options.encoding)
    if len(tables) > 1:
        groups = groups_in_sheets(tables, options, extra)
        phyphox.apply_pauses(groups, next((table for table in tables if table.name == phyphox.TIMES_SHEET), None))
        return groups

    groups = groups_in_table(tables[0], options, extra, expected_kind)
    if groups[0].vendor is SENSOR_LOGGER and not expected_kind:
        metadata = sensor_logger.metadata_beside(file, options.encoding)
        sensor_logger.apply_metadata(groups[0], metadata)
    if groups[0].vendor is PHYPHOX:
        phyphox.apply_pauses(groups, phyphox.times_among([file]))
    return groups


def _ignores_clock(options: Options) -> bool:
    return (options.time_column or "").casefold() == "none"


def _notes_on_neighbours(path: Path, members: list[InputFile], groups: list[ChannelGroup]) -> list[str]:
    """A note if a folder or zip may hold other recordings than the one that was read. An app's export holds one."""
    if groups[0].vendor.name in (SENSOR_LOGGER.name, PHYPHOX.name):
        return []
    used = {group.name for group in groups}
    names = [member.name for member in members if member.name not in used and may_be_recording(member.name)]
    names += [f"{folder.name}/" for folder in subfolders_of(path) if folder.name != phyphox.META_FOLDER]
    if not names:
        return []
    listed = ", ".join(names[:_MAX_LISTED_NAMES])
    if len(names) > _MAX_LISTED_NAMES:
        listed += f" and {len(names) - _MAX_LISTED_NAMES} more"
    return [f"read {groups[0].name} as its one recording, and left out {listed}; `gaitbench study` reads many"]


def _refuse_choice_of_columns(options: Options, extra: Sequence[str]) -> None:
    """A binary file's channels are fixed, so any option that chooses among columns is a mistake."""
    problem = "is a logger's file, which has no columns to choose from"
    if extra:
        raise InputError(f"{problem}. Give its reference as an event file.")
    time_column = None if _ignores_clock(options) else options.time_column
    flags = {"--columns": options.columns, "--sensor": options.sensor, "--time-column": time_column}
    for flag, value in flags.items():
        if value:
            raise InputError(f"{problem}. Leave {flag} out.")
