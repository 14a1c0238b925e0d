"""Exports with a table for each sensor, as phones write them: the files of a folder or zip, or a workbook's sheets."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from gaitbench.errors import InputError, about
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.formats.cells import Table, open_tables
from gaitbench.readers.options import Options
from gaitbench.readers.tables import sensor_logger
from gaitbench.readers.tables.file_names import kind_in_name
from gaitbench.readers.tables.single_table import groups_in_table
from gaitbench.readers.vendors import SENSOR_LOGGER, Vendor

_TABLE_SUFFIX = re.compile(r"\.(csv|tsv|txt|dat|sto|parquet|xlsx?)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
# Files that describe the recording, and hold no signal.
_DESCRIPTION = re.compile(r"(metadata|device|time)\.", re.IGNORECASE)
# The phone's sensors come before a watch's or a headphone's, and calibrated ones before raw ones.
_SECOND_CHOICE = re.compile(r"uncalibrated|watch|wrist|headphone", re.IGNORECASE)
_MAX_LISTED_NAMES = 3  # A message names no more tables than this, to stay short.


def groups_in_files(files: Sequence[InputFile], options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    """Find one recording's channels among the files of a folder or a zip. Only the files that it needs are opened.

    Returns:
        The groups of channels, with the accelerometer's first.
    """
    table_files = [file for file in files if _TABLE_SUFFIX.search(file.name)]
    by_name = {file.name: file for file in table_files}
    if len(by_name) < len(table_files):
        raise InputError("holds several recordings. Unpack it, and name one.")

    def table_called(name: str) -> Table:
        headings = sensor_logger.METADATA_HEADINGS if name == sensor_logger.METADATA_FILE else ()
        return open_tables(by_name[name], names=headings, encoding=options.encoding)[0]

    return _groups_in_tables(list(by_name), table_called, options, extra)


def groups_in_sheets(sheets: Sequence[Table], options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    """Do as `groups_in_files` for a workbook's sheets. Refuse them unless each is named for a sensor or as metadata."""
    by_name = {sheet.name: sheet for sheet in sheets}
    has_accelerometer = any(kind_in_name(name) == "acc" for name in by_name)
    all_known = all(kind_in_name(name) or "meta" in name.casefold() for name in by_name)
    if not has_accelerometer or not all_known:
        raise InputError(f"has data on several sheets. Keep one, or pass --sheet with one of: {', '.join(by_name)}.")
    return _groups_in_tables(list(by_name), lambda name: by_name[name], options, extra)


def _groups_in_tables(
    names: list[str], table_called: Callable[[str], Table], options: Options, extra: Sequence[str]
) -> list[ChannelGroup]:
    """Read the accelerometer's table, and then those of gravity and the gyroscope if they are needed."""

    def read(name: str, kind: str, extra: Sequence[str] = ()) -> list[ChannelGroup]:
        with about(name):
            return groups_in_table(table_called(name), options, extra, expected_kind=kind)

    signal_names = [name for name in names if not _DESCRIPTION.match(name)]
    main_name = _name_holding("acc", names) or _name_holding("free", names)
    if main_name is None and len(signal_names) == 1:
        main_name = signal_names[0]
    if not main_name:
        raise InputError(f"has no accelerometer's file among its {len(names)} tables. Name the file itself.")
    groups = read(main_name, "acc", extra)
    if _lacks_gravity(main_name, groups[0].vendor) and not _name_holding("gravity", names):
        # Sensor Logger's uncalibrated file still has the gravity that its calibrated one lacks.
        raw_name = main_name.replace(".", "Uncalibrated.", 1)
        if raw_name in names:
            groups = read(raw_name, "acc", extra)
            groups[0].notes.append(f"read {raw_name}, since {main_name} lacks gravity and there is no file of that")
            main_name = raw_name
    main = groups[0]

    wanted_kinds = []
    if _lacks_gravity(main_name, main.vendor):
        wanted_kinds.append("gravity")
    if options.gyroscope is None:
        wanted_kinds.append("gyr")
    kinds_in_main_table = {column.kind for group in groups for column in group.columns}
    used_names = [main_name]
    for kind in wanted_kinds:
        name = None if kind in kinds_in_main_table else _name_holding(kind, names)
        if name:
            group = read(name, kind)[0]
            # The table's name outranks its headings: by its unit alone, gravity passes for acceleration.
            groups.append(replace(group, columns=[replace(column, kind=kind) for column in group.columns]))
            used_names.append(name)
    main.unused += [name for name in signal_names if name not in used_names]

    if main.vendor is SENSOR_LOGGER:
        # The usual advice is to give the whole export, which the user has already done.
        main.vendor = replace(main.vendor, advice="Record again with Gravity switched on.")
        metadata = table_called(sensor_logger.METADATA_FILE) if sensor_logger.METADATA_FILE in names else None
        sensor_logger.apply_metadata(main, metadata)
    return groups


def _name_holding(kind: str, names: list[str]) -> str | None:
    """The name of the best table for one kind of signal, or None if there is none. Refuses a tie."""
    candidates = [name for name in names if kind_in_name(name) == kind]
    first_choices = [name for name in candidates if not _SECOND_CHOICE.search(name)]
    candidates = first_choices or candidates
    with_gravity = [name for name in candidates if "total" in name.casefold()]
    candidates = with_gravity or candidates
    if len(candidates) > 1:
        listed = " and ".join(candidates[:_MAX_LISTED_NAMES])
        raise InputError(f"holds {listed}. Name one accelerometer's file, and pass --gyroscope.")
    return candidates[0] if candidates else None


def _lacks_gravity(name: str, vendor: Vendor) -> bool:
    """Whether the acceleration in the table of this name has had gravity taken out."""
    if kind_in_name(name) == "free":
        return True
    return vendor.gravity_apart and not re.search("total|uncalibrated", name, re.IGNORECASE)
