"""Decoding with the library actfast, which the Axivity and GENEActiv formats share.

actfast holds all of a file in memory twice over, and trusts what it reads. So it is never given the user's file. Each
format's module checks the packets, leaves the damaged ones out, and makes *excerpts*: small files of whole packets,
with nothing about the wearer in them. This module has actfast decode one excerpt after another.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import IO, NamedTuple

import numpy as np

from gaitbench.errors import InputError, require
from gaitbench.readers.channel_group import ChannelGroup, RowBatch
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.formats.logger_packets import Findings, open_logger
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray, IntArray

# The nominal time between samples is the median over so many of them, which outvotes the jumps between packets.
_SAMPLES_FOR_NOMINAL_STEP = 200
# A logger's true rate is within a few percent of its nominal one. If the next packet comes earlier or later than that
# by this share or more, the cause is a break in the recording.
_MAX_RATE_ERROR = 0.15


class Excerpt(NamedTuple):
    """A small file for actfast to decode.

    Attributes:
        content: Its bytes, in the logger's format.
        packet_sizes: (packets,) the number of samples in each packet.
    """

    content: bytes
    packet_sizes: IntArray


# A function that reads an open file from its start, yields its excerpts, and fills in the findings as it goes.
MakeExcerpts = Callable[[IO[bytes], Findings], Iterator[Excerpt]]


def open_with_actfast(format_name: str, file: InputFile, make_excerpts: MakeExcerpts) -> ChannelGroup:
    """Open a logger's file, as `open_logger` does."""
    actfast = require("actfast", "formats")

    def decode(content: IO[bytes], findings: Findings) -> Iterator[RowBatch]:
        last_step_s = None
        with tempfile.TemporaryDirectory(prefix="gaitbench-") as folder:
            for number, excerpt in enumerate(make_excerpts(content, findings)):
                path = Path(folder, str(number))  # actfast reads only from a path.
                path.write_bytes(excerpt.content)
                batch = _decode_excerpt(actfast, path, excerpt.packet_sizes, last_step_s)
                path.unlink()
                if excerpt.packet_sizes[-1] > 1:
                    last_step_s = _last_step_s(batch.ticks, excerpt.packet_sizes[-1])
                yield batch

    return open_logger(Vendor(format_name), file, decode)


def _last_step_s(times_s: FloatArray, n_samples: int) -> float:
    return float(times_s[-1] - times_s[-n_samples]) / (n_samples - 1)


def _decode_excerpt(actfast: ModuleType, path: Path, packet_sizes: IntArray, last_step_s: float | None) -> RowBatch:
    try:
        tables = actfast.read(path)["timeseries"]
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:
        # actfast is written in Rust, whose panics are no `Exception`. The cause is dropped, as it may quote the file.
        raise InputError("is damaged: actfast cannot decode it. Copy it from the logger again.") from None
    table = tables.get("high_frequency") or tables["acceleration"]  # The name differs between the formats.
    times_ns = table["datetime"]
    if packet_sizes.sum() != len(times_ns):
        raise InputError("is damaged: its packets do not hold what they say. Copy it from the logger again.")
    values = np.hstack([table[sensor] for sensor in ("acceleration", "gyroscope") if sensor in table])
    times_s = _times_at_true_rate_s(times_ns, packet_sizes, last_step_s)
    return RowBatch(ticks=times_s, counts=np.full(len(values), np.nan), values=values)


def _times_at_true_rate_s(times_ns: IntArray, packet_sizes: IntArray, last_step_s: float | None) -> FloatArray:
    """Spread each packet's samples evenly from its start to the next packet's.

    actfast spaces them at the nominal rate, which an Axivity AX3 misses by up to a few percent. `last_step_s` is the
    time between the samples of the excerpt before, which serves if this one is too short to show the rate.
    """
    first_samples = np.cumsum(packet_sizes) - packet_sizes
    packet_starts_s = (times_ns[first_samples] - times_ns[0]) / 1e9
    steps_s = np.diff(packet_starts_s, append=np.inf) / packet_sizes

    # The last packet, and any that comes before a break, takes the usual step of the others.
    nominal_step_s = _nominal_step_s(times_ns)
    unbroken = np.abs(steps_s - nominal_step_s) < _MAX_RATE_ERROR * nominal_step_s
    steps_s[~unbroken] = np.median(steps_s[unbroken]) if unbroken.any() else last_step_s or nominal_step_s

    # Within each packet, time is a straight line over the samples' numbers.
    intercepts_s = np.repeat(packet_starts_s - first_samples * steps_s, packet_sizes)
    elapsed_s = intercepts_s + np.arange(len(times_ns)) * np.repeat(steps_s, packet_sizes)
    return times_ns[0] / 1e9 + elapsed_s


def _nominal_step_s(times_ns: IntArray) -> float:
    if len(times_ns) < 2:
        return 0.0
    steps_ns = np.diff(times_ns[:_SAMPLES_FOR_NOMINAL_STEP])
    return float(np.median(steps_ns)) / 1e9
