"""Finding the intact records in an ActiGraph's log.bin.

The log is a run of packets that ActiGraph calls records. A record is a start byte, a type, a time, a size, a payload of
that size, and a checksum.
"""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from gaitbench.readers.formats.logger_packets import BATCH_BYTES, Findings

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
