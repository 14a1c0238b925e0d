"""The rate at which a sensor sampled, as its clock's steps show it."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S, lost_samples
from gaitbench.recording import FloatArray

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
