"""ActiGraph's .gt3x files.

A .gt3x is a zip that holds info.txt, with the settings, and log.bin, with a record for each second of acceleration.
A record is a start byte, a type, a time, a size, a payload of that size, and a checksum. Records of other types are
left out, and with them all that is said of the wearer.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import IO, NamedTuple

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup, RowBatch
from gaitbench.readers.formats.archives import InputFile, Members
from gaitbench.readers.formats.logger_packets import BATCH_BYTES, Findings, Packets, open_logger, well_timed
from gaitbench.readers.time_zones import zone_in
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray, IntArray

_VENDOR = Vendor("actigraph_gt3x", sleeps=True)
_MAX_INFO_BYTES = 2**14  # info.txt is a short list of `key: value` lines, and this is ample for it.

# The types of record that matter here.
_ACTIVITY = 0  # The GT3X+ and the wGT3X-BT write y, x and z, in 12 bits each, with the highest bit first.
_ACTIVITY2 = 26  # The Link and later devices write x, y and z, as little-endian 16-bit integers.
_PARAMETERS = 21
_SAMPLE_BITS = {_ACTIVITY: 36, _ACTIVITY2: 48}
_UNREAD_SIGNALS = {
    25: "the gyroscope and the rest of the IMU, in records of type 25",
    27: "acceleration in records of type 27",
}

# A record of parameters is a list of an address space, an identifier and a value.
_PARAMETER = struct.Struct("<HHI")
_RATE_PARAMETER = (1, 10)
_SCALE_PARAMETER = (0, 55)
# The oldest firmware states no scale. These are the counts to the g, by how a device's serial number starts.
_SCALE_BY_SERIAL = {"NEO": 341.0, "CLE": 341.0, "MOS": 256.0}
# A logger that corrects its clock writes a few seconds again. A longer step back is the clock being set anew.
_LONGEST_REPEAT_S = 60

_REMEDY = "Export the raw data as CSV from ActiLife."

_HEADER = struct.Struct("<BBIH")  # The start byte, the type, the time and the payload's size.
_CHECKSUM_BYTES = 1
_START_BYTE = 0x1E
_PADDING_BYTE = 0  # Zeros between records are no damage.
_XOR_OF_INTACT_RECORD = 0xFF  # The checksum makes the exclusive-or of all a record's bytes come to this.


class Record(NamedTuple):
    """A record's type, its time in local seconds since 1970, its payload, and whether damage came just before it.

    Amid damage, a one-byte checksum can be right by chance.
    """

    kind: int
    time_s: int
    payload: bytes
    after_damage: bool


@dataclass
class _Settings:
    """The samples a second and the counts to the g. Each is None until info.txt or a record has stated it."""

    rate_hz: float | None
    scale: float | None


def is_gt3x(file: InputFile, members: Members) -> bool:
    """Whether the `members` of a zip or folder are those of a .gt3x, in the present format or the oldest."""
    names = {member.name for member in members or []}
    return "info.txt" in names and ("log.bin" in names or "activity.bin" in names)


def open_gt3x(file: InputFile, members: Members) -> ChannelGroup:
    """Open the `members` of a .gt3x, and return its accelerometer."""
    by_name = {member.name: member for member in members or []}
    if "log.bin" not in by_name:
        raise InputError(f"is in ActiGraph's oldest format. {_REMEDY}")
    text = by_name["info.txt"].first_bytes(_MAX_INFO_BYTES).decode("utf-8-sig", errors="replace")
    info = dict(re.findall(r"^([^:\r\n]+): *([^\r\n]*)", text, re.MULTILINE))
    return open_logger(_VENDOR, by_name["log.bin"], partial(_decode, info))


def _decode(info: dict[str, str], log: IO[bytes], findings: Findings) -> Iterator[RowBatch]:
    findings.why_empty = f"holds no raw acceleration. Check that the logger was set to record it. {_REMEDY}"
    findings.zone = zone_in(info.get("TimeZone", ""))
    settings = _Settings(_positive(info.get("Sample Rate")), _positive(info.get("Acceleration Scale")))
    seconds = (_seconds_among(records, settings, findings) for records in intact_records(log, findings))
    # ActiGraph's specification says that this one firmware of the wGT3X-BT turns the axes by 90° about z.
    is_turned = info.get("Serial Number", "").startswith("MOS") and info.get("Firmware", "").strip() == "1.6.0"
    latest_s = -np.inf
    for packets in well_timed(seconds, findings):
        scale = settings.scale or _SCALE_BY_SERIAL.get(info.get("Serial Number", "")[:3])
        if scale is None or settings.rate_hz is None:
            raise InputError(f"does not state its {'rate' if scale else 'scale'}. {_REMEDY}")

        latest_before_s = np.maximum.accumulate(np.append(latest_s, packets.times_s))
        step_back_s = latest_before_s[:-1] - packets.times_s
        is_repeat = (step_back_s >= 0) & (step_back_s <= _LONGEST_REPEAT_S)
        findings.n_repeated += int(is_repeat.sum())
        latest_s = latest_before_s[-1]
        for _, alike in groupby(packets.contents[~is_repeat], lambda record: (record.kind, len(record.payload))):
            rows = _rows(list(alike), settings.rate_hz, scale)
            if is_turned:
                rows.values[:, :2] = rows.values[:, [1, 0]] * [1, -1]
            yield rows


def _positive(text: str | None) -> float | None:
    """A number from info.txt, which has the decimal mark of the computer that downloaded it."""
    with suppress(ValueError):
        number = float((text or "").replace(",", "."))
        if 0 < number < np.inf:
            return number
    return None


def _seconds_among(records: list[Record], settings: _Settings, findings: Findings) -> Packets:
    """The records that hold a second of acceleration. Any record of parameters fills in what `settings` lack."""
    seconds = []
    for record in records:
        if record.kind == _PARAMETERS and len(record.payload) % _PARAMETER.size == 0 and not record.after_damage:
            _take_parameters(record.payload, settings)
        elif record.kind in _UNREAD_SIGNALS and len(record.payload) > 1 and not record.after_damage:
            signal = _UNREAD_SIGNALS[record.kind]
            findings.left_out.add(f"left out {signal}, which gaitbench reads only from ActiGraph's CSV export")
            findings.why_empty = f"holds {signal}, which gaitbench does not read. {_REMEDY}"
        # A payload of one byte only marks that the logger was plugged in.
        elif record.kind in _SAMPLE_BITS and (n_samples := _n_samples(record)):
            if n_samples > (settings.rate_hz or np.inf) or (record.after_damage and n_samples != settings.rate_hz):
                findings.n_damaged += 1
            else:
                seconds.append(record)
    times_s = np.array([record.time_s for record in seconds], float)
    return Packets(times_s, np.fromiter(seconds, object, len(seconds)))


def _take_parameters(payload: bytes, settings: _Settings) -> None:
    values = {(space, identifier): value for space, identifier, value in _PARAMETER.iter_unpack(payload)}
    settings.rate_hz = settings.rate_hz or values.get(_RATE_PARAMETER) or None
    if _SCALE_PARAMETER in values:
        # The top byte is a power of two, and the other three are a fraction of 2²³.
        exponent, fraction = divmod(values[_SCALE_PARAMETER], 2**24)
        settings.scale = settings.scale or fraction / 2**23 * 2**exponent or None


def _n_samples(record: Record) -> int:
    return 8 * len(record.payload) // _SAMPLE_BITS[record.kind]


def _rows(records: list[Record], rate_hz: float, scale: float) -> RowBatch:
    """Decode records that are all of one type and size."""
    n_samples = _n_samples(records[0])
    payloads = np.frombuffer(b"".join(record.payload for record in records), np.uint8).reshape(len(records), -1)
    if records[0].kind == _ACTIVITY:
        counts = _twelve_bit_values(payloads, 3 * n_samples).reshape(-1, 3)[:, [1, 0, 2]]
    else:
        counts = np.ascontiguousarray(payloads[:, : 6 * n_samples]).view("<i2").reshape(-1, 3)
    times_s: FloatArray = np.add.outer([record.time_s for record in records], np.arange(n_samples) / rate_hz).ravel()
    return RowBatch(ticks=times_s, counts=np.full(len(times_s), np.nan), values=(counts / scale).astype(np.float32))


def _twelve_bit_values(payloads: IntArray, n_values: int) -> IntArray:
    """The first (records, n_values) signed values in (records, bytes). Each takes a byte and a half."""
    places = np.arange(n_values)
    first_bytes = places * 3 // 2
    words = payloads[:, first_bytes].astype(np.uint16) << 8 | payloads[:, first_bytes + 1]
    # Every second value starts in the middle of a byte. Moved to the top of the word, it gets its sign on the way down.
    words[:, 1::2] <<= 4
    return words.astype(np.int16) >> 4


def intact_records(log: IO[bytes], findings: Findings) -> Iterator[list[Record]]:
    """Yield the records whose checksums are right, a batch at a time, and count the damage in `findings`."""
    data = b""
    after_damage = False
    at_end = False
    while not at_end:
        new_data = log.read(BATCH_BYTES)
        at_end = not new_data
        data += new_data
        xor_before = _running_xor(data)
        records = []
        start = 0
        while start + _HEADER.size <= len(data):
            first_byte, kind, time_s, payload_bytes = _HEADER.unpack_from(data, start)
            end = start + _HEADER.size + payload_bytes + _CHECKSUM_BYTES
            is_whole = end <= len(data)
            if first_byte == _START_BYTE and not is_whole and not at_end:
                break  # The record goes on in the next read.
            if first_byte == _START_BYTE and is_whole and xor_before[start] ^ xor_before[end] == _XOR_OF_INTACT_RECORD:
                records.append(Record(kind, time_s, data[start + _HEADER.size : end - _CHECKSUM_BYTES], after_damage))
                findings.n_damaged += after_damage  # A stretch of damage counts once, however long it is.
                after_damage = False
                start = end
            else:
                after_damage = after_damage or first_byte != _PADDING_BYTE
                start = _next_possible_start(data, start)
        data = data[start:]
        yield records
    findings.cut_short = after_damage or any(byte != _PADDING_BYTE for byte in data)


def _running_xor(data: bytes) -> bytes:
    """Byte `i` is the exclusive-or of `data[:i]`. Two of them give the checksum of any stretch, without a loop."""
    return np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).tobytes()


def _next_possible_start(data: bytes, position: int) -> int:
    """The position of the next start byte after `position`, or the end of the data if there is none."""
    found = data.find(_START_BYTE, position + 1)
    return len(data) if found == -1 else found
