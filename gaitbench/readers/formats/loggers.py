"""Day-long loggers' own files, through actfast: Axivity .cwa, ActiGraph .gt3x and GENEActiv .bin.

actfast holds all of a file twice over, and trusts it. So each format here checks its packets, leaves the damaged
ones out, and hands over small files of whole ones, with nothing about the wearer in them.
"""

import io
import re
import struct
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from gaitbench.errors import InputError, require
from gaitbench.readers.channel_group import ChannelGroup, Clock, Progress, RowBatch
from gaitbench.readers.clocks.timestamps import zone_in
from gaitbench.readers.columns import XYZ, Column
from gaitbench.readers.formats.archives import Place
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray, IntArray

PIECE_BYTES = 2**19
DAMAGED = "is cut short or damaged, with no whole packet of samples. Copy it from the logger again."


@dataclass
class Found:
    """What a format learns while it is read."""

    damaged: int = 0
    cut: bool = False
    zone: tzinfo | None = None
    empty: str = DAMAGED


# A small file, and the number of samples in each of its packets if their clock runs a little off.
Parts = Iterator[tuple[bytes, IntArray | None]]


def _cwa(file: IO[bytes], found: Found) -> Parts:
    header = file.read(1024)[:64].ljust(1024)
    while data := file.read(PIECE_BYTES):
        found.cut = bool(len(data) % 512)
        words = np.frombuffer(data, "<u2", len(data) // 512 * 256).reshape(-1, 256)
        marked = words[:, 0] == int.from_bytes(b"AX", "little")
        # The oldest firmware has no rate code, and no checksum.
        sound = marked & ((words.sum(axis=1, dtype=np.uint16) == 0) | ((words[:, 12] & 0xFF) == 0))
        found.damaged += int((~sound & (words.min(axis=1, initial=0xFFFF) != words.max(axis=1, initial=0))).sum())
        words = words[sound & (words[:, 14] > 0)]
        if len(words):
            yield header + words.tobytes(), words[:, 14].astype(int)


def _geneactiv(file: IO[bytes], found: Found) -> Parts:
    header, _, rest = file.read(2**14).partition(b"Recorded Data")
    if zone := re.search(rb"Time Zone:([ -~]*)", header):
        found.zone = zone_in(zone[1].decode())
    header = re.sub(rb"(?s)(?<=Trial Info).*(?=Calibration Data)", lambda m: re.sub(rb":[^\r\n]*", b":", m[0]), header)
    whole = re.compile(rb"(?:\r?\n[ -~]{1,80}){8}\r?\n([0-9A-Fa-f]{3600})\s*")
    while rest:
        data = file.read(4 * PIECE_BYTES)
        *pages, rest = (rest + data).split(b"Recorded Data") + [b""] * (not data)
        sound = [b"Recorded Data" + page.rstrip() + b"\r\n" for page in pages if whole.fullmatch(page)]
        found.cut = not data and not whole.fullmatch(pages[-1])
        found.damaged += len(pages) - len(sound) - found.cut
        rest = rest[-(2**14) :] or b" " * bool(data)
        if sound:
            counted = re.sub(rb"(?<=Number of Pages:)[^\r\n]*", b"%d" % len(sound), header)
            yield counted + b"".join(sound), np.full(len(sound), 300)


def _gt3x(log: IO[bytes], found: Found) -> Parts:
    """log.bin is records of a mark, a type, a time, a size, a payload and a checksum."""
    activity, parameters, newer_activity = 0, 21, 26
    settings, rest, lost = b"", b"", False
    found.empty = "actfast finds no acceleration in it. Export the raw data as CSV from ActiLife."
    while data := log.read(PIECE_BYTES):
        data, at, records = rest + data, 0, []
        sums = np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).tobytes()
        while at + 8 <= len(data):
            mark, kind, _, size = struct.unpack_from("<BBIH", data, at)
            if mark == 0x1E and (end := at + 9 + size) > len(data):
                break
            if mark != 0x1E or sums[end] ^ sums[at] != 0xFF:
                found.damaged, lost = found.damaged + (not lost and mark != 0), lost or mark != 0
                at = following if (following := data.find(b"\x1e", at + 1)) > 0 else len(data)
                continue
            if kind == parameters and size % 8 == 0 and not lost:
                settings = data[at:end]
            elif kind == activity and size > 1:
                records.append(data[at:end])
            elif kind == newer_activity:
                found.empty = (
                    "actfast finds no acceleration in it, as it cannot decode newer ActiGraphs' records. "
                    "Export the raw data as CSV from ActiLife."
                )
            at, lost = end, False
        rest = data[at:]
        if records:
            packed = io.BytesIO()
            with zipfile.ZipFile(packed, "w") as archive:
                archive.writestr("info.txt", "Sample Rate: 30\nStart Date: 1\nLast Sample Time: 2\n")
                archive.writestr("log.bin", settings + b"".join(records))
            yield packed.getvalue(), None
    found.cut = bool(rest.strip(b"\0"))


def logger_stream(place: Place, inside: list[Place] | None) -> ChannelGroup | None:
    """None if it is no logger's file. `inside` are its members, if it is a zip."""
    found, names = Found(), {member.name: member for member in inside or []}
    if "info.txt" in names and {"log.bin", "activity.bin"} & set(names):
        if "log.bin" not in names:
            raise InputError("is in ActiGraph's oldest format. Export the raw data as CSV from ActiLife.")
        if zone := re.search(rb"TimeZone: ([ -~]*)", names["info.txt"].start(2**14)):
            found.zone = zone_in(zone[1].decode())
        return _stream("actigraph_gt3x", names["log.bin"], _gt3x, found)
    start = b"" if inside is not None else place.start(15)
    if start.startswith(b"MD\xfc\x03"):
        return _stream("axivity_cwa", place, _cwa, found)
    return _stream("geneactiv_bin", place, _geneactiv, found) if start == b"Device Identity" else None


def _stream(name: str, place: Place, parts: Callable[[IO[bytes], Found], Parts], found: Found) -> ChannelGroup:
    actfast, notes = require("actfast", "formats"), list[str]()

    def decoded(progress: Progress, found: Found) -> Iterator[RowBatch]:
        with place.open() as (file, share), tempfile.TemporaryDirectory(prefix="gaitbench-") as folder:
            for number, (content, sizes) in enumerate(parts(file, found)):
                path = Path(folder, str(number))
                path.write_bytes(content)
                yield _piece(actfast, path, sizes)
                path.unlink()
                progress(share())

    def pieces(progress: Progress) -> Iterator[RowBatch]:
        yield from decoded(progress, found)
        notes.extend(["ends inside a packet, so read the whole ones before it"] * found.cut)
        notes.extend([f"left out {found.damaged} damaged packet(s)"] * bool(found.damaged))

    trial = Found()
    if (first := next(chain(decoded(lambda _: None, trial), [None]))) is None:
        raise InputError(trial.empty)
    kinds = (("acc", "g"), ("gyr", "deg/s"))[: first.values.shape[1] // 3]
    return ChannelGroup(
        name=place.name,
        vendor=Vendor(name),
        columns=[Column(0, f"{kind} {axis}", kind, axis, unit=unit) for kind, unit in kinds for axis in XYZ],
        pieces=pieces,
        clock=Clock("the logger's clock", "s", ()),
        started=lambda local_s: datetime(1970, 1, 1, tzinfo=found.zone) + timedelta(seconds=local_s),
        about={"container": "binary"},
        notes=notes,
    )


def _piece(actfast: Any, path: Path, sizes: IntArray | None) -> RowBatch:
    try:
        tables = actfast.read(path)["timeseries"]
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # a panic in Rust is no Exception. The cause is dropped, as it may quote the file
        raise InputError("is damaged: actfast cannot decode it. Copy it from the logger again.") from None
    table = tables.get("high_frequency") or tables["acceleration"]
    nanoseconds = table["datetime"]
    if not len(nanoseconds) or (sizes is not None and sizes.sum() != len(nanoseconds)):
        raise InputError("is damaged: its packets do not hold what they say. Copy it from the logger again.")
    values = np.hstack([table[key] for key in ("acceleration", "gyroscope") if key in table])
    times_s = nanoseconds / 1e9 if sizes is None else _between_packets(nanoseconds, sizes)
    return RowBatch(times_s, np.full(len(values), np.nan), values)


def _between_packets(nanoseconds: IntArray, sizes: IntArray) -> FloatArray:
    """actfast spaces a packet's samples at the nominal rate, which an AX3 misses by up to a few percent."""
    firsts = np.cumsum(sizes) - sizes
    starts_s = (nanoseconds[firsts] - nanoseconds[0]) / 1e9
    nominal_s = float(np.median(np.diff(nanoseconds[:200]))) / 1e9 if len(nanoseconds) > 1 else 0.0
    steps_s = np.diff(starts_s, append=np.inf) / sizes
    unbroken = np.abs(steps_s - nominal_s) < 0.15 * nominal_s
    steps_s[~unbroken] = np.median(steps_s[unbroken]) if unbroken.any() else nominal_s
    since_s = np.repeat(starts_s - firsts * steps_s, sizes) + np.arange(len(nanoseconds)) * np.repeat(steps_s, sizes)
    return nanoseconds[0] / 1e9 + since_s
