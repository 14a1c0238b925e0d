"""Axivity's .cwa files, from the AX3 and the AX6.

A file is a header of 1,024 bytes, and then packets of 512 bytes. Each packet has a time and a checksum.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.actfast_decoding import EXCERPT_BYTES, Excerpt, Findings, open_with_actfast
from gaitbench.readers.formats.archives import InputFile, Members
from gaitbench.recording import BoolArray, IntArray

_SIGNATURE = b"MD\xfc\x03"
_HEADER_BYTES = 1024
# The header begins with the device's settings. Free text follows them, which may name the wearer.
_SETTINGS_BYTES = 64

# A packet is read as 16-bit words. These are the positions of the words that matter here.
_PACKET_BYTES = 512
_PACKET_WORDS = _PACKET_BYTES // 2
_SIGNATURE_WORD = 0
_RATE_WORD = 12  # Its low byte is a code for the sampling rate.
_N_SAMPLES_WORD = 14
_PACKET_SIGNATURE = int.from_bytes(b"AX", "little")


def is_cwa(file: InputFile, members: Members) -> bool:
    """Whether a file begins as a .cwa does. One that has `members` is a zip or a folder, and is none."""
    return members is None and file.starts_with(_SIGNATURE)


def open_cwa(file: InputFile, members: Members) -> ChannelGroup:
    """Open a .cwa, and return its accelerometer and any gyroscope."""
    return open_with_actfast("axivity_cwa", file, _make_excerpts)


def _make_excerpts(content: IO[bytes], findings: Findings) -> Iterator[Excerpt]:
    settings = content.read(_HEADER_BYTES)[:_SETTINGS_BYTES]
    header = settings.ljust(_HEADER_BYTES)
    while data := content.read(EXCERPT_BYTES):
        n_packets, n_bytes_left = divmod(len(data), _PACKET_BYTES)
        findings.cut_short = n_bytes_left > 0
        packets = np.frombuffer(data, "<u2", count=n_packets * _PACKET_WORDS).reshape(-1, _PACKET_WORDS)
        intact = _are_intact(packets)
        damaged = ~intact & ~_are_unwritten(packets)
        findings.n_damaged += int(damaged.sum())
        packets = packets[intact & (packets[:, _N_SAMPLES_WORD] > 0)]
        if len(packets):
            yield Excerpt(header + packets.tobytes(), packet_sizes=packets[:, _N_SAMPLES_WORD].astype(int))


def _are_intact(packets: IntArray) -> BoolArray:
    """For each of (packets, words), whether its signature and its checksum are right."""
    has_signature = packets[:, _SIGNATURE_WORD] == _PACKET_SIGNATURE
    sums_to_zero = packets.sum(axis=1, dtype=np.uint16) == 0
    # The oldest firmware writes no rate code, and no checksum either.
    has_no_checksum = (packets[:, _RATE_WORD] & 0xFF) == 0
    return has_signature & (sums_to_zero | has_no_checksum)


def _are_unwritten(packets: IntArray) -> BoolArray:
    """For each of (packets, words), whether it is one word repeated, as memory is before anything is written to it."""
    return packets.min(axis=1, initial=0xFFFF) == packets.max(axis=1, initial=0)
