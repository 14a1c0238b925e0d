"""A gyroscope's unit, judged by whether its rates suit the movement that the accelerometer shows.

There are two tests. A stated unit is believed unless the signals rule it out (`_is_possible`). A guess has nobody's
word behind it, so the signals must clearly show it (`_is_convincing`).
"""

from dataclasses import dataclass

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.units.spelling import SCALE_EXAMPLES, TO_SI, WRONG_SCALE_ADVICE, is_plain_unit, to_si
from gaitbench.readers.units.windows import magnitude, too_short_to_judge
from gaitbench.recording import FloatArray

GUESSED_UNITS = ("rad/s", "deg/s")

# Percentiles stand for the largest and the smallest value, so that a few stray samples decide nothing.
PEAK_PERCENTILE = 99
FLOOR_PERCENTILE = 2

# The "shake" is how far the acceleration's magnitude strays from its median, at its peak.
# Up to this shake the sensor may be at rest, or on something that vibrates, and it need not turn at all.
RESTING_SHAKE_MPS2 = 1.5
# A limb or trunk on the move turns by at least this many rad/s for each m/s² that it is shaken.
LEAST_TURN_PER_SHAKE = 0.025
# This is beyond most gyroscopes' range, which ends at 2,000 deg/s or 35 rad/s.
FASTEST_TURN_RAD_S = 40.0
# Walking shakes the waist little and turns it little: 25 deg/s is usual, but 25 rad/s would need a violent shake.
# So the fastest believable turn starts at the first of these, and rises by the second for each m/s² of shake.
FASTEST_UNSHAKEN_TURN_RAD_S = 12
MOST_TURN_PER_SHAKE = 2

# A body turns to and fro. Light, temperature, a magnetic field and an ADC's midpoint keep their sign or their size.
# Signals keep their sign if their mean is over this many times their spread.
ONE_SIDED_MEAN_RATIO = 1.5
# They keep their size if their floor is over this share of their peak.
CONSTANT_FLOOR_SHARE = 0.5
# A steady reading up to this, which is 17 deg/s, may be the bias of an uncalibrated gyroscope.
LARGEST_BIAS_RAD_S = 0.3
# In a stated unit a steady reading is believed up to about a revolution a second, which something may really do.
LARGEST_STATED_OFFSET_RAD_S = 20 * LARGEST_BIAS_RAD_S

# A wrong unit shows most where the sensor turns most, so only this many windows are integrated.
BUSIEST_WINDOWS = 30
# Faster signals are averaged down towards this rate. It is enough to follow a limb, and keeps the loop short.
INTEGRATION_RATE_HZ = 50
# Undoing a true rotation may still raise the drift of velocity by this factor, since the movement itself remains.
ALLOWED_DRIFT_RATIO = 1.5
# And this is what the largest bias adds to that drift.
DRIFT_OF_BIAS_MPS = 0.35


@dataclass(frozen=True)
class _Rates:
    """What the gyroscope reads, and what the accelerometer leads one to expect."""

    peak: float  # in the file's unit
    offset: float  # the part that never goes away, in the file's unit; 0 for signals that turn to and fro
    lowest_peak_rad_s: float
    highest_peak_rad_s: float

    def peak_fits(self, unit_rad_s: float) -> bool:
        """Whether the peak suits the shake, if one of the file's units is `unit_rad_s`."""
        return self.lowest_peak_rad_s <= self.peak * unit_rad_s <= self.highest_peak_rad_s


def rotation_unit(
    windows: FloatArray, unit: str | None, columns: str, acceleration_mps2: FloatArray | None, rate_hz: float
) -> str:
    """Check a gyroscope's stated unit, or choose between rad/s and deg/s if none is stated.

    Args:
        windows: (windows, samples, 3) in the file's unit, from `windows_of`.
        unit: The stated unit, or None.
        columns: The columns' names, for a message.
        acceleration_mps2: The accelerometer's same windows, or None if there is no accelerometer.
        rate_hz: The sampling rate.

    Returns:
        The unit, spelled so that `to_si` reads it.

    Raises:
        InputError: The stated unit is implausible, or none is stated and the signals fit both guesses or neither.

    A leg that swings at up to 300 can only be in deg/s:

    >>> swing = np.zeros((5, 200, 3))
    >>> swing[..., 1] = 300 * np.sin(2 * np.pi * np.arange(200) / 100)
    >>> rotation_unit(swing, None, "gx, gy, gz", None, 100)
    'deg/s'
    """
    if unit and too_short_to_judge(windows):
        return unit
    rates = _measure(windows, acceleration_mps2)
    if unit and _is_possible(rates, to_si(unit, "gyr")):
        return unit
    convincing = [
        guess
        for guess in GUESSED_UNITS
        if _is_convincing(rates, TO_SI["gyr"][guess], windows, acceleration_mps2, rate_hz)
    ]
    if not unit and len(convincing) == 1:
        return convincing[0]

    if convincing and not unit:
        problem = "could be rad/s or deg/s"
    else:
        problem = f"is implausible in {unit or 'rad/s or deg/s'} for this movement"
    remedy = _remedy(rates, convincing)
    if unit and not is_plain_unit(unit, "gyr"):
        unit_rad_s = to_si(unit, "gyr")
        fault = "too slow" if rates.peak * unit_rad_s < rates.lowest_peak_rad_s else "too fast or too steady"
        problem += f": in that scale they peak at {np.degrees(rates.peak * unit_rad_s):.3g} deg/s, which is {fault}"
        remedy = f"They seem to be no raw counts. {remedy}" if convincing else WRONG_SCALE_ADVICE
    raise InputError(f"{columns} range from {windows.min():.3g} to {windows.max():.3g}, which {problem}. {remedy}")


def _measure(windows: FloatArray, acceleration_mps2: FloatArray | None) -> _Rates:
    peak = float(np.percentile(magnitude(windows), PEAK_PERCENTILE))
    lowest_peak_rad_s = 0.0
    highest_peak_rad_s = FASTEST_TURN_RAD_S
    if acceleration_mps2 is not None:
        shake_mps2 = _shake_mps2(acceleration_mps2)
        if shake_mps2 > RESTING_SHAKE_MPS2:
            lowest_peak_rad_s = LEAST_TURN_PER_SHAKE * shake_mps2
        highest_peak_rad_s = min(FASTEST_TURN_RAD_S, FASTEST_UNSHAKEN_TURN_RAD_S + MOST_TURN_PER_SHAKE * shake_mps2)
    return _Rates(peak, _offset(windows, peak), lowest_peak_rad_s, highest_peak_rad_s)


def _shake_mps2(acceleration_mps2: FloatArray) -> float:
    magnitudes_mps2 = magnitude(acceleration_mps2)
    deviations_mps2 = np.abs(magnitudes_mps2 - np.median(magnitudes_mps2))
    return float(np.percentile(deviations_mps2, PEAK_PERCENTILE))


def _offset(windows: FloatArray, peak: float) -> float:
    """The steady reading of signals that keep their sign or their size, and 0 for any others."""
    mean = float(magnitude(windows.mean(axis=(0, 1))))
    spread = float(magnitude(windows.std(axis=(0, 1))))
    floor = float(np.percentile(magnitude(windows), FLOOR_PERCENTILE))
    offset = 0.0
    if mean > ONE_SIDED_MEAN_RATIO * spread:
        offset = mean
    if floor > CONSTANT_FLOOR_SHARE * peak:
        # A pelvis can keep the size of its rotation too, as its axes take turns. But that averages out over a stride.
        offset = max(offset, min(floor, float(np.median(magnitude(windows.mean(axis=1))))))
    return offset


def _is_possible(rates: _Rates, unit_rad_s: float) -> bool:
    """Whether the signals could be a gyroscope's, if one of the file's units is `unit_rad_s`."""
    return rates.peak_fits(unit_rad_s) and rates.offset * unit_rad_s <= LARGEST_STATED_OFFSET_RAD_S


def _is_convincing(
    rates: _Rates, unit_rad_s: float, windows: FloatArray, acceleration_mps2: FloatArray | None, rate_hz: float
) -> bool:
    """Whether the signals clearly are a gyroscope's, if one of the file's units is `unit_rad_s`."""
    if not rates.peak_fits(unit_rad_s) or rates.offset * unit_rad_s > LARGEST_BIAS_RAD_S:
        return False
    if acceleration_mps2 is None:
        return True
    return _holds_gravity_still(windows * unit_rad_s, acceleration_mps2, rate_hz)


def _remedy(rates: _Rates, convincing: list[str]) -> str:
    """What the user should pass, given the guesses that are `convincing`."""
    if convincing:
        return f"Pass {_as_flags(convincing)}."
    for_counts = (
        f"a scale for raw counts, such as {SCALE_EXAMPLES['gyr']}. "
        "If they are no gyroscope, leave them out with --columns."
    )
    possible = [guess for guess in GUESSED_UNITS if _is_possible(rates, TO_SI["gyr"][guess])]
    if possible:
        return f"Pass {_as_flags(possible)} if you are sure, or {for_counts}"
    return f"Pass --gyr-unit with {for_counts}"


def _as_flags(units: list[str]) -> str:
    return " or ".join(f"--gyr-unit {unit}" for unit in units)


def _holds_gravity_still(rotation_rad_s: FloatArray, acceleration_mps2: FloatArray, rate_hz: float) -> bool:
    """Whether gravity keeps its direction once this rotation is undone. Both arrays are (windows, samples, 3).

    Undoing a true rotation holds gravity still. Undoing one that is too large, or signals that are no rotation at all,
    swings it about, and the velocity that is integrated from it then drifts.
    """
    mean_rates_rad_s = magnitude(rotation_rad_s).mean(axis=1)
    busiest = np.argsort(-mean_rates_rad_s, kind="stable")[:BUSIEST_WINDOWS]
    window_length = rotation_rad_s.shape[1]
    samples_per_step = max(min(int(rate_hz // INTEGRATION_RATE_HZ), window_length), 1)
    step_s = samples_per_step / rate_hz
    rotation_rad_s = _averaged_down(rotation_rad_s, busiest, samples_per_step)
    acceleration_mps2 = _averaged_down(acceleration_mps2, busiest, samples_per_step)

    drift_before_mps = _drift_mps(acceleration_mps2, step_s)
    drift_after_mps = _drift_mps(_in_fixed_frame(acceleration_mps2, rotation_rad_s, step_s), step_s)
    return bool(np.median(drift_after_mps - ALLOWED_DRIFT_RATIO * drift_before_mps) <= DRIFT_OF_BIAS_MPS)


def _averaged_down(windows: FloatArray, chosen: np.ndarray, samples_per_step: int) -> FloatArray:
    """The `chosen` windows as (windows, steps, 3), where a step is the mean of several samples."""
    n_steps = windows.shape[1] // samples_per_step
    samples = windows[chosen, : n_steps * samples_per_step]
    return samples.reshape(len(chosen), -1, samples_per_step, 3).mean(axis=2)


def _in_fixed_frame(acceleration_mps2: FloatArray, rotation_rad_s: FloatArray, step_s: float) -> FloatArray:
    """The acceleration in the axes that the sensor had at the start of each window."""
    # Rodrigues' formula gives each step's rotation matrix. Written with sinc, it holds at an angle of 0 too.
    angles = magnitude(rotation_rad_s)[..., None, None] * step_s
    skew = np.cross(np.eye(3), rotation_rad_s[..., None, :] * step_s)
    sine_term = np.sinc(angles / np.pi) * skew
    cosine_term = np.sinc(angles / 2 / np.pi) ** 2 / 2 * skew @ skew
    step_rotations = np.eye(3) + sine_term + cosine_term

    orientation = np.eye(3)
    fixed_mps2 = np.empty_like(acceleration_mps2)
    for step in range(rotation_rad_s.shape[1]):
        orientation = orientation @ step_rotations[:, step]
        fixed_mps2[:, step] = (orientation @ acceleration_mps2[:, step, :, None])[..., 0]
    return fixed_mps2


def _drift_mps(acceleration_mps2: FloatArray, step_s: float) -> FloatArray:
    """Each window's spread of velocity, taking its mean acceleration for gravity."""
    without_gravity_mps2 = acceleration_mps2 - acceleration_mps2.mean(axis=1, keepdims=True)
    return magnitude(np.cumsum(without_gravity_mps2, axis=1).std(axis=1)) * step_s
