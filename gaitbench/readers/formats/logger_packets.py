"""What the binary formats of Axivity, ActiGraph and GENEActiv share.

These loggers record for days, and write their samples in packets, each with a time. A format's module checks the
packets, leaves the damaged ones out, and decodes the rest a batch at a time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import IO, NamedTuple

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup, Clock, RowBatch, StatedDate
from gaitbench.readers.columns import XYZ, Column
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import DAY_S, BoolArray, FloatArray

# So much of a file is decoded at once. It is some minutes of signal, which takes little memory.
BATCH_BYTES = 2**19
# A logger writes for some seconds before it sleeps, so a packet with no other this near to it has a false time.
LONELIEST_S = DAY_S


class Packets(NamedTuple):
    """Successive packets: their (packets,) `times_s` in local seconds since 1970, and (packets,) `contents`."""

    times_s: FloatArray
    contents: np.ndarray

    def part(self, which: slice | BoolArray) -> "Packets":
        """Return the packets that a slice or a mask selects."""
        return Packets(self.times_s[which], self.contents[which])


@dataclass
class Findings:
    """What a format's module learns about a file while it decodes it.

    Attributes:
        n_damaged: The number of damaged packets that were left out.
        n_repeated: The number of packets that were left out because they came twice.
        cut_short: Whether the file ends inside a packet.
        zone: The time zone of the logger's clock, if the file states it.
        left_out: A note for each kind of signal that the file holds and that is not read.
        why_empty: What to tell the user if the file gives no sample at all.
    """

    n_damaged: int = 0
    n_repeated: int = 0
    cut_short: bool = False
    zone: tzinfo | None = None
    left_out: set[str] = field(default_factory=set)
    why_empty: str = "is cut short or damaged, with no whole packet of samples. Copy it from the logger again."


# A function that reads an open file from its start, yields its rows, and fills in the findings as it goes. The rows
# are the accelerometer in g and any gyroscope in deg/s, on a clock of local seconds since 1970.
Decode = Callable[[IO[bytes], Findings], Iterator[RowBatch]]


def open_logger(vendor: Vendor, file: InputFile, decode: Decode) -> ChannelGroup:
    """Open a logger's file. Only its first packets are decoded so far, to see which channels there are."""
    notes: list[str] = []
    # This first look has findings of its own, or its damaged packets would be counted twice.
    first_findings = Findings()
    with file.open() as (content, _):
        first_batch = next(decode(content, first_findings), None)
    if first_batch is None:
        raise InputError(first_findings.why_empty)
    return ChannelGroup(
        name=file.name,
        vendor=vendor,
        columns=_columns(n_channels=first_batch.values.shape[1]),
        batches=_batches(file, decode, notes),
        clock=Clock("the logger's clock", unit="s", periods=()),
        date=StatedDate(origin=datetime(1970, 1, 1, tzinfo=first_findings.zone)),
        about={"container": "binary"},
        notes=notes,
    )


def _batches(file: InputFile, decode: Decode, notes: list[str]) -> Iterator[RowBatch]:
    findings = Findings()
    with file.open() as (content, share_read):
        for batch in decode(content, findings):
            yield batch._replace(share_read=share_read())
    notes.extend(sorted(findings.left_out))
    if findings.cut_short:
        notes.append("ends inside a packet, so read the whole ones before it")
    if findings.n_damaged:
        notes.append(f"left out {findings.n_damaged} damaged packet(s)")
    if findings.n_repeated:
        notes.append(f"left out {findings.n_repeated} packet(s) that came twice")


def well_timed(batches: Iterator[Packets], findings: Findings) -> Iterator[Packets]:
    """Leave out each packet that is a copy of the one before it, or whose time does not fit those on either side.

    A clock that is set anew moves all the later packets, and those are kept. No batch that is yielded is empty.

    >>> times_s = np.array([10.0, 11, 900, 13, 13, 14])
    >>> packets = Packets(times_s, contents=np.array(list("abcdde")))
    >>> [kept.times_s.tolist() for kept in well_timed(iter([packets]), Findings())]
    [[10.0, 11.0, 13.0], [14.0]]
    """
    before_s = np.nan
    waiting = None  # A batch's last packet cannot be judged before the next one is seen.
    for batch in batches:
        if waiting:
            batch = Packets(np.append(waiting.times_s, batch.times_s), np.append(waiting.contents, batch.contents))
        if len(batch.times_s) == 0:
            continue
        batch = _without_copies(batch, findings)
        waiting = batch.part(slice(-1, None))
        kept = _without_strays(batch.part(slice(-1)), before_s, waiting.times_s[0], findings)
        if len(kept.times_s):
            before_s = kept.times_s[-1]
            yield kept
    if waiting:
        kept = _without_strays(waiting, before_s, np.nan, findings)
        if len(kept.times_s):
            yield kept


def _without_copies(packets: Packets, findings: Findings) -> Packets:
    # Times are compared first, since that is quicker and rules most packets out.
    same_time = np.flatnonzero(np.diff(packets.times_s) == 0)
    copies = same_time[packets.contents[same_time] == packets.contents[same_time + 1]]
    findings.n_repeated += len(copies)
    return packets.part(~np.isin(np.arange(len(packets.times_s)), copies))


def _without_strays(packets: Packets, before_s: float, after_s: float, findings: Findings) -> Packets:
    """`before_s` and `after_s` are the times of the packets on either side, or NaN at the file's start or end."""
    times_s = packets.times_s
    all_times_s = np.concatenate([[before_s], times_s, [after_s]])
    previous_s = all_times_s[:-2]
    next_s = all_times_s[2:]
    out_of_order = (previous_s <= next_s) & ((times_s < previous_s) | (times_s > next_s))
    lonely = np.fmin(np.abs(times_s - previous_s), np.abs(next_s - times_s)) > LONELIEST_S
    is_stray = out_of_order | lonely
    findings.n_damaged += int(is_stray.sum())
    return packets.part(~is_stray)


def _columns(n_channels: int) -> list[Column]:
    accelerometer = [Column(0, f"acc {axis}", "acc", axis, unit="g") for axis in XYZ]
    gyroscope = [Column(0, f"gyr {axis}", "gyr", axis, unit="deg/s") for axis in XYZ]
    return (accelerometer + gyroscope)[:n_channels]
