"""What every file format hands to the rest of the reader: some channels on one clock, a batch of rows at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np

from gaitbench.readers.columns import Column
from gaitbench.readers.timestamps import Calendar
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray

# Devices keep their clocks in counters of 16, 24 or 32 bits, which start again at 0 when they are full.
COUNTER_PERIODS = (2**16, 2**24, 2**32)


class RowBatch(NamedTuple):
    """Successive rows of a file, in the file's units.

    Attributes:
        ticks: (rows,) float64 readings of the group's clock. They are NaN where there is none.
        counts: (rows,) float64 readings of a packet counter. They are NaN where there is none.
        values: (rows, columns) float32, in the order of the group's columns.
        share_read: How much of the file has been read with this batch, from 0 to 1. Only a progress bar uses it.
    """

    ticks: FloatArray
    counts: FloatArray
    values: FloatArray
    share_read: float = 0.0

    def part(self, rows: slice | np.ndarray) -> "RowBatch":
        """Return the rows that a slice, a mask or an array of indices selects."""
        return RowBatch(self.ticks[rows], self.counts[rows], self.values[rows], self.share_read)


def joined(batches: Sequence[RowBatch]) -> RowBatch:
    """Join one or more batches end to end. A single batch is returned as it is, without a copy.

    >>> batch = RowBatch(ticks=np.array([0.0, 0.01]), counts=np.array([7.0, 8.0]), values=np.zeros((2, 3)))
    >>> joined([batch, batch.part(slice(1))]).counts
    array([7., 8., 7.])
    """
    if len(batches) == 1:
        return batches[0]
    return RowBatch(
        ticks=np.concatenate([batch.ticks for batch in batches]),
        counts=np.concatenate([batch.counts for batch in batches]),
        values=np.concatenate([batch.values for batch in batches]),
    )


@dataclass(frozen=True)
class Clock:
    """What is known of the clock that gives a group's `ticks`.

    Attributes:
        name: The clock as a message names it, such as "column time".
        unit: The unit of a tick, such as "ms". It is None if neither the file nor its vendor states one.
        periods: The readings, in ticks, at which the clock may roll over to 0.
        guessed: Whether the column was taken for a clock although no heading says that it is one.
    """

    name: str
    unit: str | None = None
    periods: tuple[float, ...] = COUNTER_PERIODS
    guessed: bool = False


@dataclass(frozen=True, kw_only=True)
class StatedDate:
    """What a file says of when it was recorded. `clocks/start_and_end.py` works the start out from it.

    Attributes:
        origin: The moment at which the clock reads 0.
        calendar: The calendar that reads the clock, if the clock is text.
        of_first_row: The first row's date and time, as text.
        in_preamble: The date and time in the text above the data.
        date_order: "dmy", "mdy" or "ymd", if the user or the file has said which.
        zone: The zone of those times, and the one in which to give a Unix time.
        wearers_zone: A zone into which the start is converted.
    """

    origin: datetime | None = None
    calendar: Calendar | None = None
    of_first_row: str | None = None
    in_preamble: str | None = None
    date_order: str | None = None
    zone: tzinfo | None = None
    wearers_zone: tzinfo | None = None


@dataclass(kw_only=True)
class ChannelGroup:
    """Channels that were sampled together, and their rows.

    A recording is made from one or more groups. The first holds the accelerometer, and sets the clock.

    Attributes:
        name: The name of the file or sheet that holds the channels.
        vendor: Whose export it is, which tells what the file leaves unsaid.
        columns: Whole trios (three axes) of the kinds acc, gravity and gyr, and then any columns of the kind extra.
        batches: The rows, a batch at a time. They are read as they are asked for, and can be gone through once.
        clock: The clock of the batches' `ticks`, or None if the file has none.
        rate_hz: The sampling rate, if the file states one.
        date: What the file says of when it was recorded.
        about: Facts for `gaitbench inspect` to show, such as the encoding.
        unused: The names of the columns and files that were not read.
        notes: What was assumed or left out, for the user. The list may grow while the rows are read.
    """

    name: str
    vendor: Vendor
    columns: list[Column]
    batches: Iterator[RowBatch]
    clock: Clock | None
    rate_hz: float | None = None
    date: StatedDate = StatedDate()
    about: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def n_signals(self) -> int:
        """The number of columns that are the sensor's channels, which leaves out those of the kind extra."""
        return sum(column.kind != "extra" for column in self.columns)
