"""Axivity's .cwa files, from the AX3 and the AX6.

A file is a header of 1,024 bytes, and then packets of 512 bytes. Each packet has a time and a checksum.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.formats.actfast_decoding import Excerpt, open_with_actfast
from gaitbench.readers.formats.archives import InputFile, Members
from gaitbench.readers.formats.logger_packets import BATCH_BYTES, Findings, Packets, well_timed
from gaitbench.recording import DAY_S, HOUR_S, BoolArray, FloatArray, IntArray

_SIGNATURE = b"MD\xfc\x03"
_HEADER_BYTES = 1024
# The header begins with the device's settings. Free text follows them, which may name the wearer.
_SETTINGS_BYTES = 64

# A packet is read as 16-bit words. These are the positions of the words that matter here.
_PACKET_BYTES = 512
_PACKET_WORDS = _PACKET_BYTES // 2
_SIGNATURE_WORD = 0
_TIME_WORD = 7  # The time takes this word and the next.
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
    for packets in well_timed(_intact_packets(content, findings), findings):
        words = packets.contents.view("<u2").reshape(-1, _PACKET_WORDS)
        yield Excerpt(header + words.tobytes(), packet_sizes=words[:, _N_SAMPLES_WORD].astype(int))


def _intact_packets(content: IO[bytes], findings: Findings) -> Iterator[Packets]:
    while data := content.read(BATCH_BYTES):
        n_packets, n_bytes_left = divmod(len(data), _PACKET_BYTES)
        findings.cut_short = n_bytes_left > 0
        words = np.frombuffer(data, "<u2", count=n_packets * _PACKET_WORDS).reshape(-1, _PACKET_WORDS)
        times_s = _times_s(words)
        intact = _are_intact(words) & np.isfinite(times_s)
        findings.n_damaged += int((~intact & ~_are_unwritten(words)).sum())
        contents = np.frombuffer(data, f"V{_PACKET_BYTES}", count=n_packets)
        yield Packets(times_s, contents).part(intact & (words[:, _N_SAMPLES_WORD] > 0))


def _times_s(packets: IntArray) -> FloatArray:
    """For each of (packets, words), its whole seconds since 1970, or NaN if there is no such date or time."""
    packed = packets[:, _TIME_WORD].astype(int) | packets[:, _TIME_WORD + 1].astype(int) << 16
    # It has six bits of year from 2000, four of month, five each of day and hour, and six each of minute and second.
    year, month, day, hour, minute, second = np.unravel_index(packed, (64, 16, 32, 32, 64, 64))
    months = np.datetime64("2000-01") + 12 * year + month - 1
    days = months.astype("datetime64[D]") + day - 1
    date_exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    time_exists = (hour < 24) & (minute < 60) & (second < 60)
    times_s = days.astype(int) * DAY_S + hour * HOUR_S + minute * 60 + second
    return np.where(date_exists & time_exists, times_s, np.nan)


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
