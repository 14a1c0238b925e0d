"""Clocks and packet counters that glitch or start again from 0, made to count on."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import Clock, RowBatch
from gaitbench.readers.clocks.even_grid import LONG_GAP_S
from gaitbench.readers.timestamps import HOUR_S
from gaitbench.recording import FloatArray

# Packet counters have 8, 16 or 32 bits.
COUNTER_PERIODS = (2**8, 2**16, 2**32)
# A roll-over starts in the last tenth of the period. A step back from any earlier is a restart, or rows out of order.
NEAR_END_SHARE = 0.9
# How much of the period may pass during a roll-over. A logger that writes the time of day may sleep through midnight,
# but a clock that overflows goes straight on.
LONGEST_MIDNIGHT_SHARE = 0.5
LONGEST_OVERFLOW_SHARE = 0.1
# The end of summer time steps back by an hour less one step of the clock, and a coarse clock's step is a second.
SUMMER_TIME_TOLERANCE_S = 2
# A glitch in the stamps lasts for no more rows than this.
LONGEST_GLITCH_ROWS = 1000


def without_glitches(blocks: Iterator[RowBatch], notes: list[str]) -> Iterator[RowBatch]:
    """Retime the rows over which a clock leaps away and then comes back to where it should be, and say so in `notes`.

    >>> ticks = np.array([0.0, 10, 20, 930, 940, 50, 60])
    >>> next(without_glitches(iter([RowBatch(ticks, ticks, ticks)]), [])).ticks.tolist()
    [0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0]
    """
    n_retimed = 0
    last_tick = np.nan
    next_ticks = np.empty(0)  # The start of the block, as it was mended along with the block before.
    for block, following in pairwise(chain(blocks, [None])):
        assert block
        ahead = following.ticks[:LONGEST_GLITCH_ROWS] if following else np.empty(0)
        ticks = np.concatenate([[last_tick], next_ticks, block.ticks[len(next_ticks) :], ahead])
        n_retimed += _mend_glitches(ticks)
        _, own_ticks, next_ticks = np.split(ticks, [1, 1 + len(block.ticks)])
        last_tick = own_ticks[-1]
        yield block._replace(ticks=own_ticks)
    if n_retimed:
        notes.append(f"retimed {n_retimed} sample(s) whose stamps leap away and come back")


def _mend_glitches(ticks: FloatArray) -> int:
    """Mend (rows,) in place, and return how many were changed. Rows that are merely out of order keep their stamps."""
    steps = np.diff(ticks)
    if not (steps < 0).any() or (usual_step := np.nanmedian(steps)) <= 0:
        return 0
    leaps = np.flatnonzero(np.abs(steps - usual_step) > 2 * usual_step)
    n_retimed = 0
    after = 0
    for before in leaps:
        if before < after:
            continue
        ends = leaps[slice(*np.searchsorted(leaps, [before + 1, before + LONGEST_GLITCH_ROWS]))] + 1
        n_steps = ends - before
        # The usual step is rounded to a whole tick, so the allowance grows with the glitch.
        ends = ends[np.abs((ticks[ends] - ticks[before]) / usual_step - n_steps) < 0.5 + 0.02 * n_steps]
        between = ticks[before + 1 : ends[0]] if len(ends) else np.empty(0)
        if len(between) and (between.min() < ticks[before] or between.max() > ticks[ends[0]]):
            after = ends[0]
            between[:] = np.linspace(ticks[before], ticks[after], len(between) + 2)[1:-1]
            n_retimed += len(between)
    return n_retimed


def unrolled_seconds(blocks: Iterator[RowBatch], clock: Clock, tick_s: float) -> Iterator[RowBatch]:
    """Turn a clock's ticks into seconds that run on when it overflows, or when a time of day passes midnight.

    Yields:
        Each block, with seconds in `ticks`.

    Raises:
        InputError: The clock steps back by more than `LONG_GAP_S`, and no roll-over explains it.
    """
    last_reading = -np.inf
    ticks_added = 0.0
    rows_before = 0
    for block in blocks:
        stamped = np.isfinite(block.ticks)
        readings = block.ticks[stamped]
        steps = np.diff(readings, prepend=last_reading)
        ticks = np.where(stamped, block.ticks + ticks_added, np.nan)
        for jump in np.flatnonzero(steps * tick_s < -LONG_GAP_S):
            row = np.flatnonzero(stamped)[jump]
            period = _period_passed(clock, before=readings[jump] - steps[jump], step=steps[jump], tick_s=tick_s)
            if period is None:
                raise _jump_back_error(clock, -steps[jump] * tick_s, rows_before + row)
            ticks[row:] += period
            ticks_added += period
        if len(readings):
            last_reading = readings[-1]
        rows_before += len(ticks)
        yield block._replace(ticks=ticks * tick_s)


def _period_passed(clock: Clock, before: float, step: float, tick_s: float) -> float | None:
    """The period whose end explains a negative `step` from the reading `before`, if there is one. All are in ticks."""
    is_time_of_day = len(clock.periods) == 1
    longest_share = LONGEST_MIDNIGHT_SHARE if is_time_of_day else LONGEST_OVERFLOW_SHARE
    for period in clock.periods:
        was_near_end = NEAR_END_SHARE * period <= before < period
        elapsed = step + period
        if was_near_end and 0 < elapsed < longest_share * period:
            return period
    # A counter of any other size is believed only if it goes straight on, since a restart could pass for it.
    period = 2.0 ** np.ceil(np.log2(before + 1))
    if len(clock.periods) > 1 and period > min(clock.periods) and 0 < (step + period) * tick_s < LONG_GAP_S:
        return period
    return None


def _jump_back_error(clock: Clock, jump_s: float, row: int) -> InputError:
    problem = f"{clock.name} jumps back by {jump_s:g} s after sample {row}"
    if abs(jump_s - HOUR_S) < SUMMER_TIME_TOLERANCE_S:
        problem += ", as clocks do when summer time ends"
    return InputError(
        f"{problem}. Pass --time-column none with --rate to ignore the clock, or sort or split a table there."
    )


def counts_samples(counts: FloatArray) -> bool:
    """Whether a column of (rows,) is a sample counter: it mostly rises by 1, and falls only when it rolls over.

    >>> counts_samples(np.array([253.0, 254, 255, 0, 2]))
    True
    """
    if len(counts) < 2 or not np.isfinite(counts).all():
        return False
    steps = _counter_steps(counts[1:], counts[0])
    return bool(np.median(steps) == 1 and steps.min() >= 0)


def numbered(blocks: Iterator[RowBatch], by_counter: bool) -> Iterator[RowBatch]:
    """Give each sample its number in the recording, from 0.

    With `by_counter` the numbers follow the packet counter, which skips lost samples. Otherwise the rows are counted.

    Yields:
        Each block, with the samples' numbers in `counts`.
    """
    last_count = np.nan
    last_number = -1.0
    for block in blocks:
        if by_counter:
            steps = _counter_steps(block.counts, last_count)
            # The first row, a blank count and a counter that restarts each move on by one sample.
            numbers = last_number + np.cumsum(np.where(steps >= 0, steps, 1))
        else:
            numbers = np.arange(last_number + 1, last_number + 1 + len(block.ticks))
        last_count = block.counts[-1]
        last_number = numbers[-1]
        yield block._replace(counts=numbers)


def _counter_steps(counts: FloatArray, last_count: float) -> FloatArray:
    """How far the counter moved to reach each of `counts`, with roll-overs undone."""
    steps = np.diff(counts, prepend=last_count)
    for period in COUNTER_PERIODS:
        before = counts - steps
        was_near_end = (before >= NEAR_END_SHARE * period) & (before < period)
        fell_far = steps < -period / 2
        steps[was_near_end & fell_far] += period
    return steps
