"""What every format gives: some channels on one clock, a piece at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from gaitbench.readers.columns import Column
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import FloatArray

Progress = Callable[[float], None]


class RowBatch(NamedTuple):
    ticks: FloatArray  # (rows,) float64 on the stream's clock; NaN where there is none
    counts: FloatArray  # (rows,) float64 of a packet counter; NaN where there is none
    values: FloatArray  # (rows, columns) float32

    def part(self, rows: slice | np.ndarray) -> "RowBatch":
        return RowBatch(*(array[rows] for array in self))


def joined(pieces: Sequence[RowBatch]) -> RowBatch:
    return pieces[0] if len(pieces) == 1 else RowBatch(*map(np.concatenate, zip(*pieces, strict=True)))


@dataclass(frozen=True)
class Clock:
    name: str  # as a message names it: "column time"
    unit: str | None = None
    periods: tuple[float, ...] = (2**16, 2**24, 2**32)  # at which it may roll over
    guessed: bool = False  # no heading says that it is a clock


@dataclass(kw_only=True)
class ChannelGroup:
    """A recording is one or more of these. The first holds the accelerometer, and sets the clock."""

    name: str
    vendor: Vendor
    columns: list[Column]  # whole trios of acc, gravity and gyr, then any of the kind extra
    pieces: Callable[[Progress], Iterator[RowBatch]]
    clock: Clock | None
    rate_hz: float | None = None  # as the file states it
    # The date and time of the first sample, from its seconds on the clock, or NaN. Called once all is read.
    started: Callable[[float], datetime | None] = lambda _: None
    about: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # may grow while it is read

    @property
    def n_signals(self) -> int:
        return sum(column.kind != "extra" for column in self.columns)
