"""From a stream's clock, counter or stated rate to seconds for each sample.

How the clock behaves is judged from the first block of rows, and the rest follow it a block at a time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.channel_group import ChannelGroup, Clock, Progress, RowBatch, joined
from gaitbench.readers.clocks.bursts import Bursts, find_bursts, spread
from gaitbench.readers.clocks.even_grid import LONG_GAP_S, lost_samples
from gaitbench.readers.clocks.timestamps import UNIX_S
from gaitbench.readers.options import Options
from gaitbench.readers.units.spelling import TO_SI, to_si
from gaitbench.recording import FloatArray

BLOCK_ROWS = 2**16  # eleven minutes at 100 Hz
USUAL_RATES_HZ = np.array([10, 20, 25, 30, 40, 50, 60, 64, 80, 100, 120, 128, 200, 250, 256, 400, 500, 800, 1000.0])
NO_RATE = "no time column and no sampling rate in the header. Pass --rate, for example --rate 100."


@dataclass(frozen=True)
class Timeline:
    blocks: Iterator[RowBatch]  # with seconds for ticks
    rate_hz: float
    source: str
    jittery: bool = False
    stretch: float = 1.0  # by which the clock's seconds are to be multiplied
    clocked: bool = True


class _Unusable(InputError):
    """A clock that a known rate can stand in for."""


def timeline_of(stream: ChannelGroup, options: Options, progress: Progress) -> Timeline:
    blocks = _blocks(stream.pieces(progress))
    if (opening := next(blocks, None)) is None:
        raise InputError("has no rows of numbers in the chosen columns. Check --columns.")
    rate_hz = stream.rate_hz if options.rate_hz is None else options.rate_hz
    if rate_hz is not None:
        check_rate(rate_hz)
    if stream.clock:
        try:
            return _from_clock(stream, stream.clock, opening, blocks, options, rate_hz)
        except _Unusable as error:
            if rate_hz is None or options.time_unit:
                raise InputError(NO_RATE) if stream.clock.guessed else error from None
            if not _counts_samples(opening.counts) and _counts_samples(opening.ticks):
                opening, blocks = opening._replace(counts=opening.ticks), (b._replace(counts=b.ticks) for b in blocks)
            elif not stream.clock.guessed:
                stream.notes.append(f"{stream.clock.name} is no usable clock, so took the rows as evenly spaced")
    if rate_hz is None:
        raise InputError(NO_RATE)
    counted = _counts_samples(opening.counts)
    source = ("the header" if options.rate_hz is None else "--rate") + ", with the packet counter" * counted
    timed = (block._replace(ticks=block.counts / rate_hz) for block in _numbered(chain([opening], blocks), counted))
    return Timeline(timed, rate_hz, source, clocked=False)


def check_rate(rate_hz: float) -> None:
    low, high = limits.RATE_HZ
    if not low <= rate_hz <= high:
        raise InputError(
            f"a rate of {rate_hz:g} Hz is outside the limits of {low:g} to {high:,.0f} Hz. "
            "Check --rate and --time-unit."
        )


def _blocks(pieces: Iterator[RowBatch]) -> Iterator[RowBatch]:
    """Blocks of one size, so that nothing depends on how the file was cut into pieces."""
    held: list[RowBatch] = []
    for piece in pieces:
        held.append(piece)
        while sum(len(own.ticks) for own in held) >= BLOCK_ROWS:
            over = sum(len(own.ticks) for own in held) - BLOCK_ROWS
            cut = len(held[-1].ticks) - over
            yield joined([*held[:-1], held[-1].part(slice(cut))])
            held = [held[-1].part(slice(cut, None))]
    if any(len(own.ticks) for own in held):
        yield joined(held)


def _from_clock(
    stream: ChannelGroup,
    clock: Clock,
    opening: RowBatch,
    rest: Iterator[RowBatch],
    options: Options,
    rate_hz: float | None,
) -> Timeline:
    steps = np.diff(opening.ticks[np.isfinite(opening.ticks)])
    if not steps.any():
        raise _Unusable(f"{clock.name} never advances. Pass --rate.")
    backwards = (steps < 0).sum() > 2 * (steps > 0).sum()
    unit, notes = clock.unit if clock.periods in ((), (3600,), (86_400,)) else options.time_unit or clock.unit, []
    if unit is None:
        unit = _clock_unit(opening.ticks, clock.name, rate_hz)
        notes.append(
            f"took {clock.name} as {'a clock in ' * clock.guessed}{unit}, the one unit that gives a plausible rate"
        )
    factor, counted = to_si(unit, "time"), _counts_samples(opening.counts) and not backwards

    def in_seconds(blocks: Iterator[RowBatch]) -> Iterator[RowBatch]:
        return _numbered(_seconds(blocks, clock, factor), counted)

    if backwards:  # newest first, which cannot be read in pieces
        blocks = _blocks(block.part(slice(None, None, -1)) for block in [opening, *rest][::-1])
        opening, rest = next(blocks), blocks
    first = next(in_seconds(iter([opening])))
    blocks = in_seconds(chain([opening], rest))
    bursts = find_bursts(first)
    if bursts and clock.guessed and not limits.RATE_HZ[0] <= bursts.rate_hz <= limits.RATE_HZ[1]:
        raise _Unusable
    if bursts:
        timeline = _in_bursts(bursts, blocks, clock, rate_hz, notes)
        own_hz = timeline.rate_hz if np.isnan(bursts.rate_hz) else bursts.rate_hz
    else:
        own_hz, jittery = _rate(first.ticks)
        timeline = Timeline(blocks, own_hz, clock.name, jittery)
    off = abs(own_hz / rate_hz - 1) if rate_hz else 0.0
    if clock.guessed and (off > 0.1 or not limits.RATE_HZ[0] <= own_hz <= limits.RATE_HZ[1]):
        raise _Unusable
    if rate_hz and options.rate_hz is None and off > (0.25 if bursts else 0.03):
        raise InputError(
            f"its header says {rate_hz:g} Hz, but {clock.name} runs at {own_hz:.4g} Hz. Pass --rate with the right one."
        )
    if options.rate_hz and off >= 0.001:
        # A device that has the date, or stamps samples as they come, knows the time better than its nominal rate.
        wall = np.nanmin(first.ticks) > UNIX_S[0] or clock.periods == (86_400,)
        if bursts or ((wall or timeline.jittery) and off < 0.1):
            notes.append(f"kept the times of {clock.name}, which runs at {own_hz:.4g} Hz, and resampled to --rate")
            timeline = replace(timeline, rate_hz=options.rate_hz, jittery=True)
        else:
            notes.append(f"stretched {clock.name}, which runs at {own_hz:.4g} Hz, to fit --rate")
            timeline = replace(timeline, rate_hz=options.rate_hz, source="--rate", stretch=own_hz / options.rate_hz)
    check_rate(timeline.rate_hz)
    stream.notes += notes
    return timeline


def _in_bursts(
    bursts: Bursts, blocks: Iterator[RowBatch], clock: Clock, rate_hz: float | None, notes: list[str]
) -> Timeline:
    if np.isnan(bursts.rate_hz):
        if rate_hz is None:
            raise InputError(f"{clock.name} is too coarse to show the rate in so short a file. Pass --rate.")
        bursts = replace(bursts, rate_hz=rate_hz)
    check_rate(bursts.rate_hz)
    how = f"only every {bursts.tick_s:g} s" if bursts.tick_s else "in bursts"
    notes.append(f"{clock.name} stamps the samples {how}, so spread them evenly between its stamps")
    # Such stamps show the rate only roughly. The samples keep their times at whichever rate they are resampled.
    usual = USUAL_RATES_HZ[np.abs(USUAL_RATES_HZ / bursts.rate_hz - 1).argmin()]
    rate_hz = rate_hz or (float(usual) if abs(usual / bursts.rate_hz - 1) < 0.05 else round(bursts.rate_hz, 1))
    return Timeline(spread(blocks, bursts), rate_hz, clock.name, jittery=True)


def _clock_unit(ticks: FloatArray, name: str, rate_hz: float | None) -> str:
    """The one unit in which the clock's step is a plausible rate, or the known rate."""
    steps = np.abs(np.diff(ticks[np.isfinite(ticks)]))
    usual = steps[steps <= 10 * np.percentile(steps[steps > 0], 95)]
    step = float(usual.mean() * np.isfinite(ticks).mean() if np.isfinite(ticks).mean() < 0.6 else usual.mean())
    units = ("100us", "us") if "sampletimefine" in name.casefold() else ("s", "ms", "us", "ns")
    rates = {unit: 1 / (step * TO_SI["time"][unit]) for unit in units}
    fitting = [unit for unit, rate in rates.items() if rate_hz and 0.5 < rate / rate_hz < 2]
    # Steps of exactly 1 are as likely to be row numbers as milliseconds, unless they count from 1970.
    row_numbers = np.median(steps) == 1 and not UNIX_S[0] < np.nanmin(ticks) / 1000 < UNIX_S[1]
    fitting = fitting or [unit for unit, rate in rates.items() if 5 <= rate < 5000 and not row_numbers]
    if len(fitting) != 1:
        raise _Unusable(f"{name} steps by {step:g}, in no clear unit. Pass --time-unit or --rate.")
    return fitting[0]


def _rate(times_s: FloatArray) -> tuple[float, bool]:
    """The rate, and whether the steps are too uneven for a double one to mean a lost sample."""
    steps = np.diff(np.unique(times_s[np.isfinite(times_s)]))
    typical = float(np.median(steps))
    short = steps[steps <= max(LONG_GAP_S, 3 * typical)]
    multiples = short / typical
    jittery = bool(np.percentile(np.abs(multiples - np.maximum(np.rint(multiples), 1)), 90) > 0.2)
    single = short[np.abs(multiples - 1) < 0.5]
    rate_hz = (len(short) + lost_samples(short / (single.mean() if len(single) else typical), jittery)) / short.sum()
    # A logger that runs a little off its nominal rate is resampled to that rate, on its own clock.
    nominal = round(1 / typical)
    if abs(nominal * typical - 1) < 1e-4 and abs(nominal / rate_hz - 1) < 0.005:
        rate_hz = float(nominal)
    tidy = round(rate_hz, 1)
    return float(tidy if abs(tidy - rate_hz) * short.sum() < 0.5 else rate_hz), jittery


def _seconds(blocks: Iterator[RowBatch], clock: Clock, factor: float) -> Iterator[RowBatch]:
    """Undoes a counter's roll-over, or a time of day's passing midnight, and refuses any other step back."""
    last, added, n_rows = -np.inf, 0.0, 0
    for block in blocks:
        known = np.isfinite(block.ticks)
        ticks, own = np.where(known, block.ticks + added, np.nan), block.ticks[known]
        steps = np.diff(own, prepend=last)
        for at in np.flatnonzero(steps * factor < -LONG_GAP_S):
            before, row = own[at] - steps[at], np.flatnonzero(known)[at]
            # A logger may sleep through midnight, but a counter that rolls over goes straight on.
            slack = 0.5 if len(clock.periods) == 1 else 0.1
            period = next((p for p in clock.periods if 0.9 * p <= before < p and 0 < steps[at] + p < slack * p), None)
            if period is None:
                summer = ", as clocks do when summer time ends" * bool(abs(steps[at] * factor + 3600) < 2)
                raise InputError(
                    f"{clock.name} jumps back by {-steps[at] * factor:g} s after sample {n_rows + row}{summer}. "
                    "Sort or split the file there, or pass --time-column none with --rate."
                )
            ticks[row:] += period
            added += period
        last, n_rows = own[-1] if len(own) else last, n_rows + len(ticks)
        yield block._replace(ticks=ticks * factor)


def _counter_steps(counts: FloatArray, last: float) -> FloatArray:
    steps = np.diff(counts, prepend=last)
    for period in (2**8, 2**16, 2**32):
        steps[(steps < -period / 2) & (counts - steps >= 0.9 * period) & (counts - steps < period)] += period
    return steps


def _counts_samples(counts: FloatArray) -> bool:
    if len(counts) < 2 or not np.isfinite(counts).all():
        return False
    steps = _counter_steps(counts[1:], counts[0])
    return bool(np.median(steps) == 1 and steps.min() >= 0)


def _numbered(blocks: Iterator[RowBatch], counted: bool) -> Iterator[RowBatch]:
    """With each sample's number from 0 for counts: by the packet counter if it is `counted`, or else by its row."""
    last, number = np.nan, -1.0
    for block in blocks:
        if counted:
            steps = _counter_steps(block.counts, last)
            numbers = number + np.cumsum(np.where(steps >= 0, steps, 1))
        else:
            numbers = np.arange(number + 1, number + 1 + len(block.ticks))
        last, number = block.counts[-1], numbers[-1]
        yield block._replace(counts=numbers)
