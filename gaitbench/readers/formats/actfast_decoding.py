"""Decoding with the library actfast, which the Axivity, ActiGraph and GENEActiv formats share.

These loggers record for days, and write their samples in packets. actfast holds all of a file in memory twice over,
and trusts what it reads. So it is never given the user's file. Each format's module checks the packets, leaves the
damaged ones out, and makes *excerpts*: small files of whole packets, with nothing about the wearer in them. This
module has actfast decode one excerpt after another.
"""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from types import ModuleType
from typing import IO, NamedTuple

import numpy as np

from gaitbench.errors import InputError, require
from gaitbench.readers.channel_group import ChannelGroup, Clock, Progress, RowBatch
from gaitbench.readers.columns import XYZ, Column
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray, IntArray

# So much of a file goes into one excerpt. It is some minutes of signal, which takes little memory to decode.
EXCERPT_BYTES = 2**19

_NS_PER_S = 1e9
# The nominal time between samples is the median over so many of them, which outvotes the jumps between packets.
_SAMPLES_FOR_NOMINAL_STEP = 200
# A logger's true rate is within a few percent of its nominal one. If the next packet comes earlier or later than that
# by this share or more, the cause is a break in the recording.
_MAX_RATE_ERROR = 0.15


class Excerpt(NamedTuple):
    """A small file for actfast to decode.

    Attributes:
        content: Its bytes, in the logger's format.
        packet_sizes: (packets,) the number of samples in each packet, for a logger whose rate may be a little off its
            nominal one. With None, actfast's sample times are taken as they are.
    """

    content: bytes
    packet_sizes: IntArray | None


@dataclass
class Findings:
    """What a format's module learns about a file while it makes the excerpts.

    Attributes:
        n_damaged: The number of damaged packets that were left out.
        cut_short: Whether the file ends inside a packet.
        zone: The time zone of the logger's clock, if the file states it.
        why_empty: What to tell the user if the file gives no excerpt at all.
    """

    n_damaged: int = 0
    cut_short: bool = False
    zone: tzinfo | None = None
    why_empty: str = "is cut short or damaged, with no whole packet of samples. Copy it from the logger again."


# A function that reads an open file from its start, yields its excerpts, and fills in the findings as it goes.
MakeExcerpts = Callable[[IO[bytes], Findings], Iterator[Excerpt]]


def open_with_actfast(
    format_name: str, file: InputFile, make_excerpts: MakeExcerpts, zone: tzinfo | None = None
) -> ChannelGroup:
    """Open a logger's file. Only the first excerpt is decoded so far, to see which channels there are.

    Args:
        format_name: The format, as `gaitbench inspect` reports it.
        file: The file that holds the packets.
        make_excerpts: The format's way to cut that file into excerpts.
        zone: The time zone of the logger's clock, if it is stated outside that file.

    Returns:
        The accelerometer in g and any gyroscope in deg/s, on a clock of local seconds since 1970.
    """
    actfast = require("actfast", "formats")
    findings = Findings(zone=zone)
    notes: list[str] = []

    def decode_file(progress: Progress, findings: Findings) -> Iterator[RowBatch]:
        with file.open() as (content, share_read), tempfile.TemporaryDirectory(prefix="gaitbench-") as folder:
            for number, excerpt in enumerate(make_excerpts(content, findings)):
                path = Path(folder, str(number))  # actfast reads only from a path.
                path.write_bytes(excerpt.content)
                yield _decode_excerpt(actfast, path, excerpt.packet_sizes)
                path.unlink()
                progress(share_read())

    def batches(progress: Progress) -> Iterator[RowBatch]:
        yield from decode_file(progress, findings)
        if findings.cut_short:
            notes.append("ends inside a packet, so read the whole ones before it")
        if findings.n_damaged:
            notes.append(f"left out {findings.n_damaged} damaged packet(s)")

    def started(local_s: float) -> datetime:
        return datetime(1970, 1, 1, tzinfo=findings.zone) + timedelta(seconds=local_s)

    # This first look has findings of its own, or its damaged packets would be counted twice.
    first_findings = Findings()
    first_batch = next(decode_file(lambda _: None, first_findings), None)
    if first_batch is None:
        raise InputError(first_findings.why_empty)
    return ChannelGroup(
        name=file.name,
        vendor=Vendor(format_name),
        columns=_columns(n_channels=first_batch.values.shape[1]),
        batches=batches,
        clock=Clock("the logger's clock", unit="s", periods=()),
        started=started,
        about={"container": "binary"},
        notes=notes,
    )


def _columns(n_channels: int) -> list[Column]:
    accelerometer = [Column(0, f"acc {axis}", "acc", axis, unit="g") for axis in XYZ]
    gyroscope = [Column(0, f"gyr {axis}", "gyr", axis, unit="deg/s") for axis in XYZ]
    return (accelerometer + gyroscope)[:n_channels]


def _decode_excerpt(actfast: ModuleType, path: Path, packet_sizes: IntArray | None) -> RowBatch:
    try:
        tables = actfast.read(path)["timeseries"]
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:
        # actfast is written in Rust, whose panics are no `Exception`. The cause is dropped, as it may quote the file.
        raise InputError("is damaged: actfast cannot decode it. Copy it from the logger again.") from None
    table = tables.get("high_frequency") or tables["acceleration"]  # The name differs between the formats.
    times_ns = table["datetime"]
    miscounted = packet_sizes is not None and packet_sizes.sum() != len(times_ns)
    if len(times_ns) == 0 or miscounted:
        raise InputError("is damaged: its packets do not hold what they say. Copy it from the logger again.")
    values = np.hstack([table[sensor] for sensor in ("acceleration", "gyroscope") if sensor in table])
    times_s = times_ns / _NS_PER_S if packet_sizes is None else _times_at_true_rate_s(times_ns, packet_sizes)
    return RowBatch(ticks=times_s, counts=np.full(len(values), np.nan), values=values)


def _times_at_true_rate_s(times_ns: IntArray, packet_sizes: IntArray) -> FloatArray:
    """Spread each packet's samples evenly from its start to the next packet's.

    actfast spaces them at the nominal rate, which an Axivity AX3 misses by up to a few percent.
    """
    first_samples = np.cumsum(packet_sizes) - packet_sizes
    packet_starts_s = (times_ns[first_samples] - times_ns[0]) / _NS_PER_S
    steps_s = np.diff(packet_starts_s, append=np.inf) / packet_sizes

    # The last packet, and any that comes before a break, takes the usual step of the others.
    nominal_step_s = _nominal_step_s(times_ns)
    unbroken = np.abs(steps_s - nominal_step_s) < _MAX_RATE_ERROR * nominal_step_s
    steps_s[~unbroken] = np.median(steps_s[unbroken]) if unbroken.any() else nominal_step_s

    # Within each packet, time is a straight line over the samples' numbers.
    intercepts_s = np.repeat(packet_starts_s - first_samples * steps_s, packet_sizes)
    elapsed_s = intercepts_s + np.arange(len(times_ns)) * np.repeat(steps_s, packet_sizes)
    return times_ns[0] / _NS_PER_S + elapsed_s


def _nominal_step_s(times_ns: IntArray) -> float:
    if len(times_ns) < 2:
        return 0.0
    steps_ns = np.diff(times_ns[:_SAMPLES_FOR_NOMINAL_STEP])
    return float(np.median(steps_ns)) / _NS_PER_S
