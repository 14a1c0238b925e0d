"""ActiGraph's .gt3x files.

A .gt3x is a zip that holds info.txt and log.bin. The log is a run of packets that ActiGraph calls records. A record
is a start byte, a type, a time, a size, a payload of that size, and a checksum.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.timestamps import zone_in
from gaitbench.readers.formats.actfast_decoding import EXCERPT_BYTES, Excerpt, Findings, open_with_actfast
from gaitbench.readers.formats.archives import InputFile, Members

_MAX_INFO_BYTES = 2**14  # info.txt is a short list of `key: value` lines, and this is ample for it.

_RECORD_HEADER = struct.Struct("<BBIH")  # The start byte, the type, the time and the payload's size.
_CHECKSUM_BYTES = 1
_START_BYTE = 0x1E
_PADDING_BYTE = 0  # Zeros between records are no damage.
_XOR_OF_INTACT_RECORD = 0xFF  # The checksum makes the exclusive-or of all a record's bytes come to this.

# The types of record that matter here. The others are left out, and with them all that is said of the wearer.
_ACTIVITY = 0  # A second of acceleration. With a payload of a single byte, it holds no samples.
_PARAMETERS = 21  # The settings that decoding needs, such as the rate and the scale.
_ACTIVITY2 = 26  # Newer devices' acceleration, which actfast cannot decode.
_PARAMETER_BYTES = 8  # The size of one setting in a record of parameters.

# actfast needs an info.txt, but takes the rate from the parameters. The real one may name the wearer.
_STAND_IN_INFO = "Sample Rate: 30\nStart Date: 1\nLast Sample Time: 2\n"

_REMEDY = "Export the raw data as CSV from ActiLife."
_NO_ACCELERATION = f"actfast finds no acceleration in it. {_REMEDY}"
_TOO_NEW = f"actfast finds no acceleration in it, as it cannot decode newer ActiGraphs' records. {_REMEDY}"


def is_gt3x(file: InputFile, members: Members) -> bool:
    """Whether the `members` of a zip or folder are those of a .gt3x, in the present format or the oldest."""
    names = {member.name for member in members or []}
    return "info.txt" in names and ("log.bin" in names or "activity.bin" in names)


def open_gt3x(file: InputFile, members: Members) -> ChannelGroup:
    """Open the `members` of a .gt3x, and return its accelerometer."""
    by_name = {member.name: member for member in members or []}
    if "log.bin" not in by_name:
        raise InputError(f"is in ActiGraph's oldest format. {_REMEDY}")
    info = by_name["info.txt"].first_bytes(_MAX_INFO_BYTES)
    stated_zone = re.search(rb"TimeZone: ([ -~]*)", info)
    zone = zone_in(stated_zone[1].decode()) if stated_zone else None
    return open_with_actfast("actigraph_gt3x", by_name["log.bin"], _make_excerpts, zone)


def _make_excerpts(log: IO[bytes], findings: Findings) -> Iterator[Excerpt]:
    """A week has over half a million records, so the loop over them calls no helper for an intact one."""
    findings.why_empty = _NO_ACCELERATION
    parameters = b""
    unfinished_record = b""
    after_damage = False  # Whether damage has been met since the last intact record.
    while new_data := log.read(EXCERPT_BYTES):
        data = unfinished_record + new_data
        xor_before = _running_xor(data)
        activity_records = []
        start = 0
        while start + _RECORD_HEADER.size <= len(data):
            first_byte, record_type, _, payload_bytes = _RECORD_HEADER.unpack_from(data, start)
            end = start + _RECORD_HEADER.size + payload_bytes + _CHECKSUM_BYTES
            if first_byte == _START_BYTE and end > len(data):
                break  # The record goes on in the next read.

            is_intact = first_byte == _START_BYTE and (xor_before[start] ^ xor_before[end]) == _XOR_OF_INTACT_RECORD
            if not is_intact:
                # A stretch of damage counts once, however many false starts it holds.
                if first_byte != _PADDING_BYTE and not after_damage:
                    findings.n_damaged += 1
                    after_damage = True
                start = _next_possible_start(data, start)
                continue

            # Amid damage, a one-byte checksum can be right by chance. False parameters would spoil all that follows.
            if record_type == _PARAMETERS and payload_bytes % _PARAMETER_BYTES == 0 and not after_damage:
                parameters = data[start:end]
            elif record_type == _ACTIVITY and payload_bytes > 1:
                activity_records.append(data[start:end])
            elif record_type == _ACTIVITY2:
                findings.why_empty = _TOO_NEW
            start = end
            after_damage = False
        unfinished_record = data[start:]
        if activity_records:
            yield _excerpt_of([parameters, *activity_records])
    findings.cut_short = any(byte != _PADDING_BYTE for byte in unfinished_record)


def _running_xor(data: bytes) -> bytes:
    """Byte `i` is the exclusive-or of `data[:i]`. Two of them give the checksum of any stretch, without a loop."""
    return np.bitwise_xor.accumulate(np.frombuffer(b"\0" + data, np.uint8)).tobytes()


def _next_possible_start(data: bytes, position: int) -> int:
    """The position of the next start byte after `position`, or the end of the data if there is none."""
    found = data.find(_START_BYTE, position + 1)
    return len(data) if found == -1 else found


def _excerpt_of(records: list[bytes]) -> Excerpt:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("info.txt", _STAND_IN_INFO)
        archive.writestr("log.bin", b"".join(records))
    return Excerpt(packed.getvalue(), packet_sizes=None)
