"""The streams behind a path: a table, a logger's file, or a folder, zip or workbook with a table per sensor."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.columns import kind_in_name
from gaitbench.readers.formats.archives import Place, members
from gaitbench.readers.formats.cells import Table, heading, open_tables
from gaitbench.readers.formats.loggers import logger_stream
from gaitbench.readers.options import Options
from gaitbench.readers.tables.column_plan import ColumnPlan
from gaitbench.readers.vendors import SENSOR_LOGGER

Openers = dict[str, Callable[[], Table]]
# A phone's own sensors come before a watch's or a headphone's, and calibrated ones before raw ones.
_LESSER = re.compile(r"uncalibrated|watch|wrist|headphone", re.IGNORECASE)
_TABLE = re.compile(r"\.(csv|tsv|txt|dat|sto|parquet|xlsx?)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)


def streams_of(path: Path, options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    """The accelerometer's stream comes first."""
    streams = _streams(path, options, extra, "")
    kinds = {c.kind for stream in streams for c in stream.columns}
    vendor, name = streams[0].vendor, streams[0].name
    free = kind_in_name(name) == "free" or (vendor.free and name.casefold() == "accelerometer.csv")
    if vendor.advice and free and "gravity" not in kinds:
        raise InputError(f"holds acceleration with gravity removed. {vendor.advice}")
    if options.gyroscope is not None:
        second = Path(options.gyroscope)
        if "gyr" in kinds:
            raise InputError("has a gyroscope of its own. Leave --gyroscope out, or name three columns with --columns.")
        with about(second), reading(second, "Export it again as CSV."):
            streams.append(_streams(second, options, (), "gyr")[0])
            if {c.kind for c in streams[-1].columns} != {"gyr"}:
                raise InputError("is not a gyroscope's file. Pass --gyroscope with one that is.")
    elif "acc" not in kinds and "gravity" in kinds:
        raise InputError(
            "holds gravity alone, with no movement. Give the whole zip or folder, or the accelerometer's file."
        )
    if options.gyroscope and "acc" not in kinds:
        raise InputError(
            "has no accelerometer. Name the accelerometer's file first, and pass --gyroscope with the other."
        )
    return streams


def _streams(path: Path, options: Options, extra: Sequence[str], role: str) -> list[ChannelGroup]:
    inside = members(path)
    place = inside[0] if inside and len(inside) == 1 else Place(path)
    inside = None if inside and len(inside) == 1 else inside
    if logger := logger_stream(place, inside):
        given = {"--columns": options.columns, "--sensor": options.sensor, "--time-column": options.time_column}
        if extra or (flags := [flag for flag, value in given.items() if value]):
            remedy = "Give its reference as an event file" if extra else f"Leave {flags[0]} out"
            raise InputError(f"is a logger's file, which has no columns to choose from. {remedy}.")
        return [logger]
    if inside is not None:
        tables = [member for member in inside if _TABLE.search(member.name)]
        if len({member.name for member in tables}) < len(tables):
            raise InputError("holds several recordings. Unpack it, and name one.")
        return _bundle({member.name: partial(_only, member, options) for member in tables}, options, extra)
    sheets = open_tables(place, sheet=options.sheet, encoding=options.encoding)
    if len(sheets) > 1:
        if not any(kind_in_name(table.name) == "acc" for table in sheets) or not all(
            kind_in_name(table.name) or "meta" in table.name.casefold() for table in sheets
        ):
            names = ", ".join(table.name for table in sheets)
            raise InputError(f"has data on several sheets. Keep one, or pass --sheet with one of: {names}.")
        return _bundle({table.name: partial(lambda own: own, table) for table in sheets}, options, extra)
    streams = ColumnPlan(sheets[0], options, role).streams(extra)
    if streams[0].vendor is SENSOR_LOGGER and not role:
        beside = place.path.with_name("Metadata.csv")
        _as_its_phone(streams, _only(Place(beside), options) if beside.is_file() and not place.member else None)
    return streams


def _only(place: Place, options: Options) -> Table:
    return open_tables(place, encoding=options.encoding)[0]


def _bundle(openers: Openers, options: Options, extra: Sequence[str]) -> list[ChannelGroup]:
    def pick(kind: str) -> str | None:
        names = [name for name in openers if kind_in_name(name) == kind]
        names = [name for name in names if not _LESSER.search(name)] or names
        names = [name for name in names if "total" in name.casefold()] or names
        if len(names) > 1:
            raise InputError(f"holds {' and '.join(names[:3])}. Name one accelerometer's file, and pass --gyroscope.")
        return names[0] if names else None

    def read(name: str, role: str, extra: Sequence[str] = ()) -> list[ChannelGroup]:
        with about(name):
            return ColumnPlan(openers[name](), options, role).streams(extra)

    data = [name for name in openers if not re.match(r"(metadata|device|time)\.", name, re.IGNORECASE)]
    if not (main := pick("acc") or pick("free") or (data[0] if len(data) == 1 else None)):
        raise InputError(f"has no accelerometer's file among its {len(openers)} tables. Name the file itself.")
    streams, used = read(main, "acc", extra), [main]
    vendor = streams[0].vendor
    free = kind_in_name(main) == "free" or (vendor.free and not re.search("total|uncalibrated", main, re.IGNORECASE))
    for role, wanted in (("gravity", free), ("gyr", options.gyroscope is None)):
        if wanted and not any(c.kind == role for s in streams for c in s.columns) and (name := pick(role)):
            stream = read(name, role)[0]
            streams.append(replace(stream, columns=[replace(c, kind=role) for c in stream.columns]))
            used.append(name)
    streams[0].unused += [name for name in data if name not in used]
    if vendor is SENSOR_LOGGER:
        streams[0].vendor = replace(vendor, advice="Record again with Gravity switched on.")
        _as_its_phone(streams, openers["Metadata.csv"]() if "Metadata.csv" in openers else None)
    return streams


def _as_its_phone(streams: list[ChannelGroup], metadata: Table | None) -> None:
    """Sensor Logger keeps each platform's sign and raw unit unless set to standardise, and says so in Metadata.csv."""
    main, rows = streams[0], metadata.head if metadata else [[], []]
    said = dict(zip(map(heading, rows[0]), rows[min(1, len(rows) - 1)], strict=False))
    apple = said.get("platform", "").casefold() == "ios" and said.get("standardisation", "").casefold() != "true"
    unit = None if "uncalibrated" in main.name.casefold() else main.vendor.acc_unit
    main.vendor = replace(main.vendor, inverted=apple, acc_unit=unit)
    if "platform" not in said and "total" not in f"{main.name} {main.columns[0].name}".casefold():  # only Android's
        main.notes.append("has no Metadata.csv to name the phone; if it is an iPhone, pass --invert-acc")
    in_utc = main.started

    def started(clock_s: float) -> datetime | None:
        moment = in_utc(clock_s)
        with suppress(LookupError, ValueError, OSError):
            return moment and moment.astimezone(ZoneInfo(said["recording_timezone"]))
        return moment

    main.started = started
