"""A clock's sampling rate, and its unit if it states none: guessed from its steps, and checked against the movement."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S, lost_samples
from gaitbench.readers.timestamps import UNIX_S
from gaitbench.readers.units.spelling import to_si
from gaitbench.readers.units.windows import magnitude, windows_of
from gaitbench.recording import FloatArray

# An even clock steps by whole samples, even where it loses some. A clock is jittery if a tenth of its steps are more
# than a fifth of a sample away from that.
JITTER_PERCENTILE = 90
JITTER_SAMPLES = 0.2
# The typical step shows a nominal rate if it gives a whole number of hertz, to within the rounding of the stamps.
WHOLE_RATE_TOLERANCE = 1e-4
# A logger that runs within half a percent of that nominal rate is resampled to it, on the logger's clock.
NOMINAL_RATE_TOLERANCE = 0.005

USUAL_UNITS = ("s", "ms", "us", "ns")
# Xsens calls its clock SampleTimeFine. It counts in 100 µs on MT sensors, and in µs on the DOT.
XSENS_UNITS = ("100us", "us")
# These are taken only if a stated rate or the movement speaks for them. The last is the tick of a watch crystal.
RARE_UNITS = ("min", "10ms", "100us", "10us", "100ns", "s/32768")
# The usual units are 1,000 times apart, and so only one gives a rate within this range.
GUESSED_RATES_HZ = (5, 5000)
# A unit fits a known rate if it comes within this factor, which allows for lost samples.
KNOWN_RATE_FACTOR = 2

# A rare unit is taken without asking only if it gives one of the rates at which wearable sensors mostly sample.
COMMON_RATES_HZ = np.array(
    [20, 25, 26, 30, 32, 40, 50, 51.2, 52, 60, 64, 80, 100, 102.4, 104, 120, 128, 200, 204.8, 208]
)
COMMON_RATE_TOLERANCE = 0.015
# The `_pace_hz` of gait, from a slow patient's foot to a runner's shank. It spans little over a factor of ten.
PACES_HZ = (0.78, 10)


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

    The (rows,) times may be in any order, and NaN.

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
    single_steps_s = steps_s[np.abs(multiples - 1) < 0.5]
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
    return float(rounded_hz if drift_samples < 0.5 else rate_hz)


def guess_clock_unit(ticks: FloatArray, name: str, known_hz: float | None) -> str:
    """Find the unit in which a clock's step gives the known rate, or else the usual one that gives a plausible rate.

    Args:
        ticks: (rows,) readings of the clock, which must advance. NaN where a row has none.
        name: The clock as a message names it.
        known_hz: The rate that the user or the header states, if any.

    Raises:
        UnusableClockError: No unit fits, or several do.

    >>> guess_clock_unit(np.array([0.0, 10, 20, 30]), "column t", None)
    'ms'
    """
    steps = np.abs(np.diff(ticks[np.isfinite(ticks)]))
    step = _mean_step(steps, stamped_share=np.isfinite(ticks).mean())
    units = XSENS_UNITS if "sampletimefine" in name.casefold() else USUAL_UNITS
    rates_hz = {unit: 1 / (step * to_si(unit, "time")) for unit in (*units, *RARE_UNITS)}

    fitting = []
    if known_hz:
        fitting = [unit for unit in units if 1 / KNOWN_RATE_FACTOR < rates_hz[unit] / known_hz < KNOWN_RATE_FACTOR]
    if not fitting and not _may_be_row_numbers(ticks, steps):
        fitting = [unit for unit in RARE_UNITS if known_hz and abs(rates_hz[unit] / known_hz - 1) < 0.03]
        fitting = fitting or [unit for unit in units if GUESSED_RATES_HZ[0] <= rates_hz[unit] < GUESSED_RATES_HZ[1]]
    if len(fitting) != 1:
        raise UnusableClockError(f"{name} steps by {step:g}, in no clear unit. Pass --time-unit or --rate.")
    return fitting[0]


def _mean_step(steps: FloatArray, stamped_share: float) -> float:
    """The ticks from one sample to the next, without the pauses."""
    # The percentile is high so that the waits between a radio's packets count as ordinary steps.
    longest_step = 10 * np.percentile(steps[steps > 0], 95)
    mean_step = steps[steps <= longest_step].mean()
    # If few rows have a stamp, each stamp stands for several samples. If most do, some are just blank.
    return float(mean_step * stamped_share if stamped_share < 0.6 else mean_step)


def _may_be_row_numbers(ticks: FloatArray, steps: FloatArray) -> bool:
    """Steps of exactly 1 are as likely to be row numbers as milliseconds, unless they count from 1970."""
    earliest_s, latest_s = UNIX_S
    first_s = np.nanmin(ticks) / 1000
    counts_from_1970 = earliest_s < first_s < latest_s
    return bool(np.median(steps) == 1) and not counts_from_1970


def unit_that_fits_movement(guess: str, name: str, acceleration: FloatArray, rate_hz: float) -> str:
    """Return the guessed unit if the wearer then moves at a human pace, and otherwise the rare unit in which they do.

    Args:
        guess: The unit that the clock was read in.
        name: The clock as a message names it.
        acceleration: (samples, 3) in any unit, with gravity.
        rate_hz: The rate that the guess gives.

    Raises:
        InputError: The guess does not fit, and no other unit clearly does.
    """
    rates_hz = {unit: rate_hz * to_si(guess, "time") / to_si(unit, "time") for unit in RARE_UNITS}
    is_round_and_low = _is_common(rate_hz, np.array([5, 8, 10, 12.5]))
    windows = windows_of(acceleration, rate_hz, window_s=max(10, 1024 / rate_hz))
    sizes = magnitude(windows)
    moving = windows[sizes.std(axis=1) > 0.02 * np.median(sizes)]
    if not len(moving):
        # With nothing to go by, a common 104 Hz is likelier than an odd 10.4 Hz.
        is_odd = rate_hz < 11 and not is_round_and_low
        return "100us" if is_odd and guess == "ms" and _is_common(rates_hz["100us"], COMMON_RATES_HZ) else guess
    # A snippet shows no pace. Nor do samples that are unlike their neighbours, as in noise or at a truly low rate.
    changes = magnitude(np.diff(moving, axis=1)).mean(axis=1)
    spreads = magnitude(moving - moving.mean(axis=1, keepdims=True)).mean(axis=1)
    if moving.shape[1] < 500 or np.median(changes / spreads) > 1:
        return guess
    pace_hz = _pace_hz(magnitude(moving), rate_hz)

    def fits(other_hz: float) -> bool:
        return PACES_HZ[0] <= pace_hz * other_hz / rate_hz <= PACES_HZ[1]

    fitting = [unit for unit, other_hz in rates_hz.items() if fits(other_hz) and 19 < other_hz < GUESSED_RATES_HZ[1]]
    if fits(rate_hz) or not fitting:
        return guess
    common = [unit for unit in fitting if _is_common(rates_hz[unit], COMMON_RATES_HZ)]
    # At a truly low rate the steps can beat with the samples, and then they look slow too.
    if len(common) == 1 and not (is_round_and_low and guess == "ms"):
        return common[0]
    choices = " or ".join(f"{unit} ({rates_hz[unit]:.4g} Hz)" for unit in fitting)
    raise InputError(
        f"{name} states no unit. In {guess} it gives {rate_hz:.4g} Hz, and the movement is then too "
        f"{'slow' if pace_hz < PACES_HZ[0] else 'fast'} for gait. Pass --rate, or --time-unit with {choices}, or with "
        f"{guess} if that is right."
    )


def _is_common(rate_hz: float, common_hz: FloatArray) -> bool:
    return bool(np.abs(rate_hz / common_hz - 1).min() < COMMON_RATE_TOLERANCE)


def _pace_hz(sizes: FloatArray, rate_hz: float) -> float:
    """The typical frequency in (windows, samples) of the acceleration's magnitude.

    It lies between the spectrum's lower quartile, which follows the stride, and its centre, which follows the impacts.
    """
    frequencies_hz = np.fft.rfftfreq(sizes.shape[1], 1 / rate_hz)[1:]
    power = np.abs(np.fft.rfft(sizes)[:, 1:]) ** 2
    power /= power.sum(axis=1, keepdims=True)
    quartiles_hz = frequencies_hz[(power.cumsum(axis=1) < 0.25).sum(axis=1)]
    centres_hz = np.exp(power @ np.log(frequencies_hz))
    return float(np.sqrt(np.median(quartiles_hz) * np.median(centres_hz)))
