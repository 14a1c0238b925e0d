"""Finding the channels behind a path: in a binary file, a table, or a folder, zip or workbook of tables.

This is the reader's first step. It settles what kind of thing the path is, and hands it to `formats/` or `tables/`.
"""

from collections.abc import Sequence
from pathlib import Path

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.archives import InputFile, members_of
from gaitbench.readers.formats.binary_formats import open_binary_file
from gaitbench.readers.formats.cells import open_tables
from gaitbench.readers.options import Options
from gaitbench.readers.tables import sensor_logger
from gaitbench.readers.tables.file_names import kind_in_name
from gaitbench.readers.tables.single_table import groups_in_table
from gaitbench.readers.tables.table_per_sensor import groups_in_files, groups_in_sheets
from gaitbench.readers.vendors import SENSOR_LOGGER


def streams_of(path: Path, options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    """Open a path, and the gyroscope's file if the options name one. Only the first rows are read so far.

    Args:
        path: A file, a zip or a folder.
        options: What the user said about it.
        extra: The names of further columns to read, such as force.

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
    if members is not None and len(members) == 1:  # A zip or folder of one file is read as that file.
        file = members[0]
        members = None

    binary = open_binary_file(file, members)
    if binary is not None:
        _refuse_choice_of_columns(options, extra)
        return [binary]

    if members is not None:
        return groups_in_files(members, options, extra)

    tables = open_tables(file, sheet=options.sheet, encoding=options.encoding)
    if len(tables) > 1:
        return groups_in_sheets(tables, options, extra)

    groups = groups_in_table(tables[0], options, extra, expected_kind)
    if groups[0].vendor is SENSOR_LOGGER and not expected_kind:
        metadata = sensor_logger.metadata_beside(file, options.encoding)
        sensor_logger.apply_metadata(groups[0], metadata)
    return groups


def _refuse_choice_of_columns(options: Options, extra: Sequence[str]) -> None:
    """A binary file's channels are fixed, so any option that chooses among columns is a mistake."""
    problem = "is a logger's file, which has no columns to choose from"
    if extra:
        raise InputError(f"{problem}. Give its reference as an event file.")
    flags = {"--columns": options.columns, "--sensor": options.sensor, "--time-column": options.time_column}
    for flag, value in flags.items():
        if value:
            raise InputError(f"{problem}. Leave {flag} out.")
