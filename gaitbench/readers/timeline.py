"""From a file's clock, counter or stated rate to evenly spaced samples."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.units import TO_SI
from gaitbench.recording import FloatArray

# A shorter gap is interpolated. A longer one splits the recording.
LONG_GAP_S = 0.25
NO_RATE = "no time column and no sampling rate in the header. Pass --rate, for example --rate 100."


@dataclass(frozen=True)
class Timeline:
    times_s: FloatArray  # one per row, from the earliest; NaN where a row has none
    rate_hz: float
    source: str


def unwrapped(ticks: FloatArray, periods: tuple[float, ...]) -> FloatArray:
    """Undo a counter's roll-over, or a time of day's passing midnight."""
    known = np.isfinite(ticks)
    for period in periods:
        if known.sum() > 1 and 0.9 * period <= ticks[known].max() < period and ticks[known].min() >= 0:
            ticks = ticks.copy()
            ticks[known] += period * np.cumsum(np.diff(ticks[known], prepend=0) < -period / 2)
            break
    return ticks


def clock_unit(ticks: FloatArray, column: str, rate_hz: float | None) -> str:
    """The one unit in which the clock's step is a plausible rate, or the known rate."""
    steps = np.abs(np.diff(ticks[np.isfinite(ticks)][:100_000]))
    step = float(np.median(steps[steps > 0]))
    units = ("100us", "us") if "sampletimefine" in column.casefold() else ("s", "ms", "us", "ns")
    rates = {unit: 1 / (step * TO_SI["time"][unit]) for unit in units}
    fitting = [unit for unit, rate in rates.items() if rate_hz and 0.5 < rate / rate_hz < 2]
    # Steps of exactly 1 are as likely to be row numbers as milliseconds.
    fitting = fitting or [unit for unit, rate in rates.items() if 5 <= rate < 5000 and step != 1]
    if len(fitting) != 1:
        raise InputError(f"column {column} steps by {step:g}, in no clear unit. Pass --time-unit or --rate.")
    return fitting[0]


def from_clock(times_s: FloatArray, column: str) -> Timeline:
    times_s = times_s - np.nanmin(times_s)
    steps = np.diff(times_s[np.isfinite(times_s)])
    if np.median(steps) < 0:
        steps = -steps[::-1]
    if (steps == 0).mean() > 0.4:
        raise InputError(f"column {column} repeats most of its times, so it is too coarse for a clock. Pass --rate.")
    if steps.min() < -LONG_GAP_S:
        raise InputError(
            f"column {column} jumps back by {-steps.min():g} s after sample {steps.argmin() + 1}. "
            "Sort or split the file there, or pass --time-column none with --rate."
        )
    steps = np.diff(np.sort(times_s[np.isfinite(times_s)])) if steps.min() < 0 else steps
    steps = steps[steps > 0]
    typical = np.median(steps)
    short = steps[steps <= max(LONG_GAP_S, 3 * typical)]
    rate_hz = len(short) / short.sum()
    # Long steps are lost samples, unless as many short ones make up for them, which is jitter.
    if (short > 1.5 * typical).sum() > 2 * (short < 0.6 * typical).sum():
        rate_hz = np.maximum(np.rint(short / typical), 1).sum() / short.sum()
    if rate_hz * short.sum() > 1.6 * len(short):
        raise InputError(f"column {column} stamps the samples in bursts, or most are lost. Pass --rate.")
    # A logger that runs a little off its nominal rate is resampled to that rate, on its own clock.
    nominal = round(1 / typical)
    if abs(nominal * typical - 1) < 1e-4 and abs(nominal / rate_hz - 1) < 0.005:
        rate_hz = float(nominal)
    tidy = round(rate_hz, 1)
    return Timeline(times_s, tidy if abs(tidy - rate_hz) * short.sum() < 0.5 else float(rate_hz), f"column {column}")


def from_rate(n_rows: int, rate_hz: float, source: str, counter: FloatArray | None) -> Timeline:
    """A packet counter places the rows, if it is one that counts samples."""
    if counter is not None and n_rows > 1 and np.isfinite(counter).all():
        counter = unwrapped(counter, (2**8, 2**16, 2**32))
        steps = np.diff(counter)
        if np.median(steps) == 1 and steps.min() >= 0:
            return Timeline((counter - counter[0]) / rate_hz, rate_hz, f"{source}, with the packet counter")
    return Timeline(np.arange(n_rows) / rate_hz, rate_hz, source)


def check_rate(rate_hz: float) -> None:
    low, high = limits.RATE_HZ
    if not low <= rate_hz <= high:
        raise InputError(
            f"a rate of {rate_hz:g} Hz is outside the limits of {low:g} to {high:,.0f} Hz. "
            "Check --rate and --time-unit."
        )


def regular(timeline: Timeline, columns: list[FloatArray], n_signals: int) -> tuple[FloatArray, dict[str, Any]]:
    """(samples, columns) on an even grid with NaN in long gaps, and counts of what was mended.

    The first `n_signals` columns decide which rows are usable. Each part between gaps starts on a
    sample, so that it reads the same as it would alone. `columns` is emptied, to free its memory.
    """
    times_s, rate_hz = timeline.times_s, timeline.rate_hz
    usable = np.isfinite(times_s)
    for column in columns[:n_signals]:
        usable &= np.isfinite(column)
    if not usable.any():
        raise InputError("has no row with a time and all its channels. Check the export.")
    rows = np.flatnonzero(usable)
    steps = np.diff(times_s[rows])
    counts = {"missing_rows": int((~usable).sum()), "repeated_timestamps": 0, "backward_steps": int((steps < 0).sum())}
    if (steps <= 0).any():
        distinct = rows[np.unique(times_s[rows], return_index=True)[1]]
        counts["repeated_timestamps"], rows = len(rows) - len(distinct), distinct
    places = times_s[rows] * rate_hz
    steps = np.diff(places)
    long = np.flatnonzero(steps > max(LONG_GAP_S * rate_hz, 3) + 1e-6)
    if places[-1] > min(limits.SAMPLES, 100 * len(rows) + 20_000_000):
        raise InputError(
            f"its clock spans {places[-1] / rate_hz / 86400:,.1f} days for {len(rows):,} samples, which is over the "
            "limit. Correct the stray times, or split the file at its gaps."
        )
    lost = np.delete(steps, long)
    counts["dropped_samples"] = int((np.rint(lost[lost > 1.5]) - 1).sum())
    gaps = [{"start_s": float(places[i] / rate_hz), "duration_s": float(steps[i] / rate_hz)} for i in long]
    del steps, lost

    grid = np.full((round(places[-1]) + 2, len(columns)), np.nan, np.float32)
    parts, end, jitter = [], 0, 0.0
    for first, last in zip([0, *(long + 1)], [*(long + 1), len(rows)], strict=True):
        start, own = round(places[first]), places[first:last] - places[first]
        off = float(np.abs(own - np.rint(own)).max())
        # Stamps within a quarter of a sample of the grid were rounded: the samples themselves are on it.
        own = np.rint(own) if off < 0.25 and (np.diff(np.rint(own)) > 0).all() else own
        end, jitter = start + round(own[-1]) + 1, max(jitter, off)
        parts.append((slice(start, end), rows[first:last], own if off >= 0.25 or len(own) != end - start else None))
    for index in range(len(columns)):
        column = columns.pop(0)
        for span, source, own in parts:
            values = column[source]
            grid[span, index] = values if own is None else np.interp(np.arange(span.stop - span.start), own, values)
    return grid[:end], counts | {"largest_jitter_ms": round(1000 * jitter / rate_hz, 3), "gaps": gaps}
