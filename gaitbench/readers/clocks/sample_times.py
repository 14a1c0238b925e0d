"""A time in seconds for each sample, from the file's clock, its packet counter or a stated rate.

How the clock behaves is judged from the first block of rows. The rest follow a block at a time, so that a long file is
never held whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup, Clock, RowBatch, joined
from gaitbench.readers.clocks.bursts import Bursts, find_bursts, spread, spread_where_rounded
from gaitbench.readers.clocks.rate_and_unit import (
    UnusableClockError,
    check_rate,
    guess_clock_unit,
    is_allowed_rate,
    measure_rate,
)
from gaitbench.readers.clocks.rollover import counts_samples, numbered, unrolled_seconds, without_glitches
from gaitbench.readers.options import Options
from gaitbench.readers.timestamps import UNIX_S
from gaitbench.readers.units.spelling import to_si
from gaitbench.recording import DAY_S, HOUR_S, FloatArray

BLOCK_ROWS = 2**16  # eleven minutes at 100 Hz
FINE_START_ROWS = 200  # enough to measure a rate by
NO_RATE = "no time column and no sampling rate in the header. Pass --rate, for example --rate 100."

# A file is newest first if its clock falls this many times as often as it rises. Jitter alone does not come near that.
NEWEST_FIRST_RATIO = 2

# The next five limits are on the "mismatch": how far the clock's rate is from a stated one, as a share of the latter.
# Under this the two are the same rate, rounded differently.
SAME_RATE_MISMATCH = 0.001
# A device may run a few percent off the rate in its header. Beyond that, the header or the clock is wrong.
HEADER_MISMATCH = 0.03
# Stamps in bursts show the rate only roughly, and lost packets lower it, so they may stray further from the header.
HEADER_MISMATCH_IN_BURSTS = 0.25
# A column that no heading calls a clock is taken for one only if it agrees this well with the stated rate.
GUESSED_CLOCK_MISMATCH = 0.1
# Up to this, a real-time clock shows a device that misses its nominal rate. Beyond it, --rate corrects the clock.
REAL_TIME_MISMATCH = 0.1

# A rough rate from stamps in bursts is rounded to one that devices offer, if it is within this share of it.
USUAL_RATE_TOLERANCE = 0.05
USUAL_RATES_HZ = np.array([10, 20, 25, 30, 40, 50, 60, 64, 80, 100, 120, 128, 200, 250, 256, 400, 500, 800, 1000.0])


@dataclass(frozen=True)
class Timeline:
    """A channel group's rows with their times, and the rate at which to resample them.

    Attributes:
        blocks: The rows, with seconds in `ticks`. They can be gone through once.
        rate_hz: The rate of the even grid.
        source: Where that rate came from, as the report words it.
        jittery: Whether the steps are too uneven for a double one to mean a lost sample.
        stretch: The factor by which the seconds in `blocks` are still to be multiplied, to fit --rate.
        clocked: Whether the times come from a clock. If not, they count from 0 at the stated rate.
        guessed_unit: The clock's unit, if nothing but a plausible rate speaks for it.
    """

    blocks: Iterator[RowBatch]
    rate_hz: float
    source: str
    jittery: bool = False
    stretch: float = 1.0
    clocked: bool = True
    guessed_unit: str | None = None


def timeline_of(group: ChannelGroup, options: Options, clock_hz: float | None = None) -> Timeline:
    """Time a group's samples by its clock if that is usable, and otherwise by the stated rate.

    Args:
        group: The channels. What is assumed about their clock is added to `group.notes`.
        options: What the user said. Its rate comes before the header's.
        clock_hz: The rate on the clock, in place of the one that the first rows show.

    Raises:
        InputError: There is neither a usable clock nor a rate, or the clock contradicts the header.
    """
    later_blocks = without_glitches(_in_blocks(group.batches), group.notes)
    first_block = next(later_blocks, None)
    if first_block is None:
        raise InputError("has no rows of numbers in the chosen columns. Check --columns.")
    stated_hz = group.rate_hz if options.rate_hz is None else options.rate_hz
    if stated_hz is not None:
        check_rate(stated_hz)

    if group.clock:
        try:
            return _from_clock(group, group.clock, first_block, later_blocks, options, stated_hz, clock_hz)
        except UnusableClockError as error:
            # A user who gives the clock's unit means the clock to be used, so no rate stands in for it.
            if stated_hz is None or options.time_unit:
                if group.clock.guessed:
                    raise InputError(NO_RATE) from None
                raise error from None
        if not counts_samples(first_block.counts) and counts_samples(first_block.ticks):
            first_block = _with_clock_as_counter(first_block)
            later_blocks = map(_with_clock_as_counter, later_blocks)
        elif not group.clock.guessed:
            group.notes.append(f"{group.clock.name} is no usable clock, so took the rows as evenly spaced")

    if stated_hz is None:
        raise InputError(NO_RATE)
    source = "the header" if options.rate_hz is None else "--rate"
    return _from_rate(first_block, later_blocks, stated_hz, source)


def _in_blocks(batches: Iterator[RowBatch]) -> Iterator[RowBatch]:
    """The same rows in blocks of `BLOCK_ROWS`, so that nothing depends on how the file was cut into batches."""
    waiting: list[RowBatch] = []
    n_waiting = 0
    for batch in batches:
        waiting.append(batch)
        n_waiting += len(batch.ticks)
        while n_waiting >= BLOCK_ROWS:
            n_waiting -= BLOCK_ROWS
            newest = waiting.pop()
            cut = len(newest.ticks) - n_waiting
            yield joined([*waiting, newest.part(slice(cut))])
            waiting = [newest.part(slice(cut, None))]
    if n_waiting:
        yield joined(waiting)


def _with_clock_as_counter(block: RowBatch) -> RowBatch:
    return block._replace(counts=block.ticks)


def _from_rate(first_block: RowBatch, later_blocks: Iterator[RowBatch], rate_hz: float, source: str) -> Timeline:
    """Space the samples evenly, leaving room for those that a packet counter shows to be lost."""
    by_counter = counts_samples(first_block.counts)
    if by_counter:
        source += ", with the packet counter"
    blocks = numbered(chain([first_block], later_blocks), by_counter)
    timed_blocks = (block._replace(ticks=block.counts / rate_hz) for block in blocks)
    return Timeline(timed_blocks, rate_hz, source, clocked=False)


def _from_clock(
    group: ChannelGroup,
    clock: Clock,
    first_block: RowBatch,
    later_blocks: Iterator[RowBatch],
    options: Options,
    stated_hz: float | None,
    known_clock_hz: float | None,
) -> Timeline:
    """Time the samples by the clock, or raise an UnusableClockError."""
    notes: list[str] = []  # They reach the group only if the clock proves usable.

    # 1. Turn the ticks into seconds that run forwards.
    newest_first = _runs_backwards(clock, first_block.ticks)
    stated_unit = _stated_unit(clock, options.time_unit)
    unit = stated_unit or guess_clock_unit(first_block.ticks, clock.name, stated_hz)
    if not stated_unit:
        notes.append(f"took {clock.name} as a clock in {unit}, which gives a plausible rate; --time-unit changes it")
    by_counter = counts_samples(first_block.counts) and not newest_first
    if newest_first:
        later_blocks = _oldest_first([first_block, *later_blocks])  # Such a file has to be held whole.
        first_block = next(later_blocks)

    def in_seconds(blocks: Iterator[RowBatch]) -> Iterator[RowBatch]:
        return numbered(unrolled_seconds(blocks, clock, to_si(unit, "time")), by_counter)

    first_timed = next(in_seconds(iter([first_block])))
    timed_blocks = in_seconds(chain([first_block], later_blocks))

    # 2. Measure the rate at which the clock runs.
    bursts = find_bursts(first_timed)
    rated = first_timed
    if bursts and _starts_fine(first_timed):
        rated = first_timed.part(slice(FINE_START_ROWS))
        if not find_bursts(spread_where_rounded(first_timed, measure_rate(rated.ticks)[0])):
            bursts = None
    if bursts:
        bursts = _with_usable_rate(bursts, clock, stated_hz)
        clock_hz = known_clock_hz or bursts.rate_hz
        timeline = _from_bursts(bursts, timed_blocks, clock, stated_hz or known_clock_hz, notes)
    else:
        clock_hz, jittery = measure_rate(rated.ticks)
        clock_hz = known_clock_hz or clock_hz
        timed_blocks = (spread_where_rounded(block, clock_hz) for block in timed_blocks)
        timeline = Timeline(timed_blocks, clock_hz, clock.name, jittery)

    # 3. Compare that with the stated rate.
    mismatch = abs(clock_hz / stated_hz - 1) if stated_hz else 0.0
    if clock.guessed and (mismatch > GUESSED_CLOCK_MISMATCH or not is_allowed_rate(clock_hz)):
        raise UnusableClockError
    if stated_hz and options.rate_hz is None:
        _check_header_rate(stated_hz, clock, clock_hz, in_bursts=bursts is not None)
    if options.rate_hz and mismatch >= SAME_RATE_MISMATCH:
        # A device that has the date, or stamps samples as they come, knows the time better than its nominal rate.
        real_time = _is_wall_clock(clock, first_timed.ticks) or timeline.jittery
        keep_times = bursts is not None or (real_time and mismatch < REAL_TIME_MISMATCH)
        timeline = _at_given_rate(timeline, options.rate_hz, clock, clock_hz, keep_times, notes)

    check_rate(timeline.rate_hz)
    group.notes += notes
    is_guess = not (stated_unit or stated_hz or _is_wall_clock(clock, first_timed.ticks))
    return replace(timeline, guessed_unit=unit if is_guess else None)


def _starts_fine(block: RowBatch) -> bool:
    """Whether the first rows each have a stamp of their own. A clock with few digits grows coarse only later."""
    return bool((np.diff(block.ticks[:FINE_START_ROWS]) > 0).all())


def _runs_backwards(clock: Clock, ticks: FloatArray) -> bool:
    """Whether the file is newest first. A clock that runs neither way raises an UnusableClockError."""
    steps = np.diff(ticks[np.isfinite(ticks)])
    if not steps.any():
        raise UnusableClockError(f"{clock.name} never advances. Pass --rate.")
    return bool((steps < 0).sum() > NEWEST_FIRST_RATIO * (steps > 0).sum())


def _check_header_rate(header_hz: float, clock: Clock, clock_hz: float, in_bursts: bool) -> None:
    allowed_mismatch = HEADER_MISMATCH_IN_BURSTS if in_bursts else HEADER_MISMATCH
    if abs(clock_hz / header_hz - 1) > allowed_mismatch:
        raise InputError(
            f"its header says {header_hz:g} Hz, but {clock.name} runs at {clock_hz:.4g} Hz. "
            "Pass --rate with the right one."
        )


def _at_given_rate(
    timeline: Timeline, given_hz: float, clock: Clock, clock_hz: float, keep_times: bool, notes: list[str]
) -> Timeline:
    """Follow a --rate that the clock contradicts, by resampling or by stretching its times, and say so in `notes`."""
    if keep_times:
        notes.append(f"kept the times of {clock.name}, which runs at {clock_hz:.4g} Hz, and resampled to --rate")
        return replace(timeline, rate_hz=given_hz, jittery=True)
    notes.append(f"stretched {clock.name}, which runs at {clock_hz:.4g} Hz, to fit --rate")
    return replace(timeline, rate_hz=given_hz, source="--rate", stretch=clock_hz / given_hz)


def _stated_unit(clock: Clock, given_unit: str | None) -> str | None:
    """The unit of a tick by the user's word, or else by the file's."""
    # These periods belong to timestamps in text and to loggers' clocks, whose readers have already given seconds.
    already_in_seconds = clock.periods in ((), (HOUR_S,), (DAY_S,))
    return given_unit if given_unit and not already_in_seconds else clock.unit


def _oldest_first(blocks: list[RowBatch]) -> Iterator[RowBatch]:
    backwards = slice(None, None, -1)
    return _in_blocks(block.part(backwards) for block in reversed(blocks))


def _is_wall_clock(clock: Clock, times_s: FloatArray) -> bool:
    """Whether the clock tells the date or the time of day, and not the time since the device was switched on."""
    earliest_date_s, _ = UNIX_S
    return float(np.nanmin(times_s)) > earliest_date_s or clock.periods == (DAY_S,)


def _with_usable_rate(bursts: Bursts, clock: Clock, stated_hz: float | None) -> Bursts:
    """The bursts with a rate that is within the limits. The stated rate stands in where the stamps show none."""
    if clock.guessed and not is_allowed_rate(bursts.rate_hz):
        raise UnusableClockError
    if np.isnan(bursts.rate_hz):
        if stated_hz is None:
            raise InputError(f"{clock.name} is too coarse to show the rate in so short a file. Pass --rate.")
        bursts = replace(bursts, rate_hz=stated_hz)
    check_rate(bursts.rate_hz)
    return bursts


def _from_bursts(
    bursts: Bursts, blocks: Iterator[RowBatch], clock: Clock, stated_hz: float | None, notes: list[str]
) -> Timeline:
    """Spread the samples between their stamps, and say so in `notes`."""
    how = f"only every {bursts.resolution_s:g} s" if bursts.resolution_s else "in bursts"
    notes.append(f"{clock.name} stamps the samples {how}, so spread them evenly between its stamps")
    # Such stamps show the rate only roughly. The samples keep their times at whichever rate they are resampled.
    rate_hz = stated_hz or _usual_rate_hz(bursts.rate_hz)
    return Timeline(spread(blocks, bursts), rate_hz, clock.name, jittery=True)


def _usual_rate_hz(rough_hz: float) -> float:
    """The nearest rate that devices offer, or the rough rate to one decimal if none is near."""
    mismatches = np.abs(USUAL_RATES_HZ / rough_hz - 1)
    if mismatches.min() < USUAL_RATE_TOLERANCE:
        return float(USUAL_RATES_HZ[mismatches.argmin()])
    return round(rough_hz, 1)
