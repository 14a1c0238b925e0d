"""What a clock's steps show: which unit it counts in, and at what rate the sensor sampled."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S, lost_samples
from gaitbench.readers.clocks.timestamps import UNIX_S
from gaitbench.readers.units.spelling import TO_SI
from gaitbench.recording import FloatArray

CLOCK_UNITS = ("s", "ms", "us", "ns")
# Xsens calls its clock SampleTimeFine. It counts in 100 µs on MT sensors, and in µs on the DOT.
XSENS_CLOCK_UNITS = ("100us", "us")
# The units are 1,000 times apart, and this range spans a factor of 1,000. So only one unit gives a rate within it.
LOWEST_GUESSED_RATE_HZ = 5
HIGHEST_GUESSED_RATE_HZ = 5000
# A unit fits a known rate if it comes within this factor. That allows for lost samples, and never for a second unit.
KNOWN_RATE_FACTOR = 2
# A step is a pause if it is over 10 times the 95th percentile. The percentile is high so that the waits between a
# radio's packets count as ordinary steps.
LONG_STEP_PERCENTILE = 95
PAUSE_FACTOR = 10
# If under this share of the rows have a stamp, each stamp stands for several samples. If more do, some are just blank.
SPARSELY_STAMPED_SHARE = 0.6

# An even clock steps by whole samples, even where it loses some. A clock is jittery if a tenth of its steps are more
# than a fifth of a sample away from that.
JITTER_PERCENTILE = 90
JITTER_SAMPLES = 0.2
# A step or a drift of under half a sample rounds to the same sample.
HALF_A_SAMPLE = 0.5
# The typical step shows a nominal rate if it gives a whole number of hertz, to within the rounding of the stamps.
WHOLE_RATE_TOLERANCE = 1e-4
# A logger that runs within half a percent of that nominal rate is resampled to it, on the logger's clock.
NOMINAL_RATE_TOLERANCE = 0.005


class UnusableClockError(InputError):
    """The clock gives no times, but a known rate can stand in for it."""


def is_allowed_rate(rate_hz: float) -> bool:
    """Whether a sampling rate lies within the readers' limits. NaN does not."""
    lowest_hz, highest_hz = limits.RATE_HZ
    return lowest_hz <= rate_hz <= highest_hz


def check_rate(rate_hz: float) -> None:
    """Raise an InputError if a sampling rate lies outside the readers' limits."""
    if not is_allowed_rate(rate_hz):
        lowest_hz, highest_hz = limits.RATE_HZ
        raise InputError(
            f"a rate of {rate_hz:g} Hz is outside the limits of {lowest_hz:g} to {highest_hz:,.0f} Hz. "
            "Check --rate and --time-unit."
        )


def guess_clock_unit(ticks: FloatArray, name: str, known_hz: float | None) -> str:
    """Find the one unit in which a clock's step gives the known rate, or else a plausible one.

    Args:
        ticks: (rows,) readings of the clock, which must advance. NaN where a row has none.
        name: The clock as a message names it.
        known_hz: The rate that the user or the header states, if any.

    Returns:
        A key of `TO_SI["time"]`.

    Raises:
        UnusableClockError: No unit fits, or several do.

    >>> guess_clock_unit(np.array([0.0, 10, 20, 30]), "column t", None)
    'ms'
    """
    steps = np.abs(np.diff(ticks[np.isfinite(ticks)]))
    step = _mean_step(steps, stamped_share=np.isfinite(ticks).mean())
    units = XSENS_CLOCK_UNITS if "sampletimefine" in name.casefold() else CLOCK_UNITS
    rates_hz = {unit: 1 / (step * TO_SI["time"][unit]) for unit in units}

    fitting = []
    if known_hz:
        fitting = [unit for unit in units if 1 / KNOWN_RATE_FACTOR < rates_hz[unit] / known_hz < KNOWN_RATE_FACTOR]
    if not fitting and not _may_be_row_numbers(ticks, steps):
        fitting = [unit for unit in units if LOWEST_GUESSED_RATE_HZ <= rates_hz[unit] < HIGHEST_GUESSED_RATE_HZ]
    if len(fitting) != 1:
        raise UnusableClockError(f"{name} steps by {step:g}, in no clear unit. Pass --time-unit or --rate.")
    return fitting[0]


def _mean_step(steps: FloatArray, stamped_share: float) -> float:
    """The ticks from one sample to the next, without the pauses."""
    longest_step = PAUSE_FACTOR * np.percentile(steps[steps > 0], LONG_STEP_PERCENTILE)
    mean_step = steps[steps <= longest_step].mean()
    if stamped_share < SPARSELY_STAMPED_SHARE:
        return float(mean_step * stamped_share)
    return float(mean_step)


def _may_be_row_numbers(ticks: FloatArray, steps: FloatArray) -> bool:
    """Steps of exactly 1 are as likely to be row numbers as milliseconds, unless they count from 1970."""
    earliest_s, latest_s = UNIX_S
    first_s = np.nanmin(ticks) / 1000
    counts_from_1970 = earliest_s < first_s < latest_s
    return bool(np.median(steps) == 1) and not counts_from_1970


def measure_rate(times_s: FloatArray) -> tuple[float, bool]:
    """Measure the sampling rate of a clock that gives each sample a separate time. Gaps and losses do not lower it.

    Args:
        times_s: (rows,) in any order. NaN where a row has no time.

    Returns:
        The rate in Hz, and whether the clock is jittery: too uneven for a double step to mean a lost sample.

    >>> measure_rate(np.array([0.0, 0.01, 0.02, 0.04, 0.05]))
    (100.0, False)
    """
    steps_s = np.diff(np.unique(times_s[np.isfinite(times_s)]))
    typical_s = float(np.median(steps_s))
    steps_s = steps_s[steps_s <= max(LONG_GAP_S, GAP_STEPS * typical_s)]
    span_s = steps_s.sum()

    multiples = steps_s / typical_s
    nearest_whole = np.maximum(np.rint(multiples), 1)
    jittery = bool(np.percentile(np.abs(multiples - nearest_whole), JITTER_PERCENTILE) > JITTER_SAMPLES)

    # Where stamps are rounded, the mean of the single steps is nearer to the true period than their median is.
    single_steps_s = steps_s[np.abs(multiples - 1) < HALF_A_SAMPLE]
    period_s = single_steps_s.mean() if len(single_steps_s) else typical_s
    n_samples = len(steps_s) + lost_samples(steps_s / period_s, jittery)
    return _tidied(n_samples / span_s, typical_s, span_s), jittery


def _tidied(rate_hz: float, typical_step_s: float, span_s: float) -> float:
    """The nominal rate or one with a single decimal, where the rate measured over `span_s` is near enough to it."""
    nominal_hz = round(1 / typical_step_s)
    has_nominal_rate = abs(nominal_hz * typical_step_s - 1) < WHOLE_RATE_TOLERANCE
    if has_nominal_rate and abs(nominal_hz / rate_hz - 1) < NOMINAL_RATE_TOLERANCE:
        rate_hz = float(nominal_hz)
    rounded_hz = round(rate_hz, 1)
    drift_samples = abs(rounded_hz - rate_hz) * span_s
    return float(rounded_hz if drift_samples < HALF_A_SAMPLE else rate_hz)
