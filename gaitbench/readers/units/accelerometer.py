"""An accelerometer's unit, judged by whether gravity comes out at 1 g.

There are two tests. A stated unit is believed unless the signals rule it out (`_is_possible`). A guess has nobody's
word behind it, so the signals must clearly show it (`_is_convincing`).
"""

from dataclasses import dataclass

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.units.spelling import RAW_COUNTS_ADVICE, TO_SI, WRONG_SCALE_ADVICE, is_plain_unit, to_si
from gaitbench.readers.units.windows import magnitude, too_short_to_judge
from gaitbench.recording import GRAVITY, FloatArray

# Only these two units are taken without asking. The others are offered in a message.
GUESSED_UNITS = ("m/s2", "g")
SUGGESTED_UNITS = ("m/s2", "g", "mg", "mm/s2")

# The median magnitude is 1 g at rest, and rises on a fast limb. This range spans less than the factor of 9.8 between
# g and m/s², so the same signals cannot fit both.
LOWEST_MEDIAN_G = 0.6
HIGHEST_MEDIAN_G = 4

# Stillness is judged over parts of a window. A fifth is 0.4 s, so that even a brief halt counts.
PARTS_PER_WINDOW = 5
# At a very low rate a part is made longer, because fewer samples than this say little about their spread.
FEWEST_SAMPLES_PER_PART = 4
# A part is still if its spread is under this share of the median magnitude. A share needs no unit.
STILL_SPREAD = 0.1
# If more than this share of the parts are still, they show gravity directly, and the movement is not consulted.
ENOUGH_STILL_SHARE = 0.1
# How far from 1 g a still sensor may read. Both allow for poor calibration, and neither for a scale that is out by 2.
STATED_TOLERANCE_G = 0.3
GUESSED_TOLERANCE_G = 0.15

# A still sensor that is off by less than this has gravity and the right unit, but a wrong offset or gain.
LARGEST_CALIBRATION_ERROR_G = 0.7
_CALIBRATION_ADVICE = (
    "It reads {:.2f} g while it is still, which is a calibration error. Calibrate the sensor, or pass --acc-zero with "
    "what x, y and z each read at 0 g, such as --acc-zero=0.2,-0.1,0.3."
)

# The next limits are for a sensor that is never still, and apply to the magnitude of each window's mean.
# The windows are summed up by a low, a middle and a high one, which leaves out the odd fall or turn.
LOW_MIDDLE_HIGH_PERCENTILES = (15, 50, 85)
# With gravity removed the mean is near 0. With gravity it stays above this, even while the sensor tilts to and fro.
LOWEST_POSSIBLE_MEAN_G = 0.3
# A guess needs a mean near 1 g. Tilting lowers it a little, and the pull of a swinging limb can raise it a lot.
LOWEST_CONVINCING_MEAN_G = 0.75
HIGHEST_CONVINCING_MEAN_G = 2.5
# Gravity is the same in every window, and what is left of a movement is not. This bounds the high mean over the low.
STEADY_MEAN_RATIO = 1.5
# If the mean is under this share of the median magnitude, shaking dwarfs it, as in running. It might then be a mere
# remnant of the shaking, so it must be nearer to 1 g and steadier.
DOMINANT_MEAN_SHARE = 0.7
HIGHEST_SHAKEN_MEAN_G = 1.4
STEADY_SHAKEN_MEAN_RATIO = 1.25

# Whole numbers with more distinct values than this are a converter's counts. Fewer may be a constant such as 0, 0, 1.
FEW_DISTINCT_VALUES = 8
# Counts usually come at a power of two per g. Below this one, which is 8 bits over ±4 g, they could as well be m/s².
FEWEST_COUNTS_PER_G = 32
# With no still part, the count for 1 g is read from the windows' means. That is sound only if a window's spread is
# under this share of the median magnitude.
CALM_SPREAD = 0.5

# A still part that reads under this is nearer to weightlessness than to gravity.
WEIGHTLESS_G = 0.5
# A jump or a dropped sensor gives a few such parts. A fault gives two windows' worth, and over this share of them.
FEWEST_WEIGHTLESS_PARTS = 2 * PARTS_PER_WINDOW
HARMLESS_WEIGHTLESS_SHARE = 0.05


@dataclass(frozen=True)
class _Magnitudes:
    """What the signals show of gravity, in the file's unit."""

    median: float  # of all samples
    window_means: FloatArray  # (windows,) the magnitude of each mean: gravity, unlike movement, survives averaging
    still: FloatArray  # (still parts,) the magnitude of each part that hardly changes
    whole_numbers: bool

    @property
    def often_still(self) -> bool:
        """Whether there are enough still parts to judge by them alone."""
        return len(self.still) > ENOUGH_STILL_SHARE * PARTS_PER_WINDOW * len(self.window_means)

    def median_g(self, unit_mps2: float) -> float:
        """The median magnitude, if one of the file's units is `unit_mps2`."""
        return self.median * unit_mps2 / GRAVITY

    def still_g(self, unit_mps2: float) -> float:
        """What the sensor typically reads while it is still."""
        return float(np.median(self.still)) * unit_mps2 / GRAVITY

    def means_g(self, unit_mps2: float) -> FloatArray:
        """A low, a middle and a high window's mean."""
        return np.percentile(self.window_means, LOW_MIDDLE_HIGH_PERCENTILES) * unit_mps2 / GRAVITY


def acceleration_unit(windows: FloatArray, unit: str | None, columns: str, advice: str) -> str:
    """Check an accelerometer's stated unit, or choose between m/s² and g if none is stated.

    Args:
        windows: (windows, samples, 3) in the file's unit, from `windows_of`.
        unit: The stated unit, or None.
        columns: The columns' names, for a message.
        advice: How this vendor's software exports acceleration with gravity. It may be empty.

    Returns:
        The unit, spelled so that `to_si` reads it.

    Raises:
        InputError: Gravity has the wrong size. The message names any unit that would fit.

    >>> lying_still = np.full((5, 200, 3), [0.0, 0.1, 0.99])
    >>> acceleration_unit(lying_still, None, "ax, ay, az", "")
    'g'
    """
    if unit and too_short_to_judge(windows):
        return unit
    magnitudes = _measure(windows)
    if unit:
        if _is_possible(magnitudes, to_si(unit, "acc")):
            return unit
    else:
        for guess in GUESSED_UNITS:
            if _is_convincing(magnitudes, to_si(guess, "acc")):
                return guess
    _refuse_stuck(windows, columns)
    remedy = _remedy(windows, magnitudes, unit, advice)
    raise InputError(
        f"{columns} range from {windows.min():.3g} to {windows.max():.3g}, with a typical size of "
        f"{magnitudes.median:.3g}, which is not gravity in {unit or 'm/s2 or g'}. {remedy}"
    )


def _refuse_stuck(windows: FloatArray, columns: str) -> None:
    """Raise an InputError if an axis stays at the end of its range for whole windows, and moves in others."""
    sizes = np.abs(windows)
    is_constant = np.ptp(windows, axis=1) == 0
    at_limit = is_constant & (sizes[:, 0] > 0.98 * sizes.max()) & ~is_constant.all(axis=0)
    if sizes.max() > 1.5 * magnitude(windows).mean(axis=1).min() and at_limit.any():
        raise InputError(
            f"{columns} are stuck at ±{sizes.max():.3g}, the end of the sensor's range, for "
            f"{at_limit.any(axis=1).mean():.0%} of the time. Check the sensor, or pass --from and --to for the rest."
        )


def calibration_notes(windows: FloatArray, unit: str) -> list[str]:
    """A note if the sensor is further from 1 g at rest than a guess may be, though near enough for a stated unit."""
    if too_short_to_judge(windows):
        return []
    magnitudes = _measure(windows)
    if not magnitudes.often_still:
        return []
    still_g = magnitudes.still_g(to_si(unit, "acc"))
    if abs(still_g - 1) < GUESSED_TOLERANCE_G:
        return []
    return [f"reads {still_g:.2f} g while it is still, which is a calibration error; --acc-zero can correct it"]


def refuse_weightless(windows: FloatArray, unit: str, columns: str) -> None:
    """Raise an InputError if the sensor often reads far less than 1 g while it is still.

    Such a sensor is faulty, or not on a walker. The arguments are those of `acceleration_unit`.
    """
    still_g = _still_magnitudes(windows) * to_si(unit, "acc") / GRAVITY
    weightless = still_g < WEIGHTLESS_G
    if weightless.sum() >= FEWEST_WEIGHTLESS_PARTS and weightless.mean() > HARMLESS_WEIGHTLESS_SHARE:
        raise InputError(
            f"{columns} read {np.median(still_g[weightless]):.2f} g for {weightless.mean():.0%} of the time that they "
            f"are still, which is not gravity. Check the sensor, or pass --acc-unit {unit} to read it as it is."
        )


def _measure(windows: FloatArray) -> _Magnitudes:
    return _Magnitudes(
        median=float(np.median(magnitude(windows))),
        window_means=magnitude(windows.mean(axis=1)),
        still=_still_magnitudes(windows),
        whole_numbers=bool((windows == np.rint(windows)).all() and len(np.unique(windows)) > FEW_DISTINCT_VALUES),
    )


def _still_magnitudes(windows: FloatArray) -> FloatArray:
    """The magnitude of the acceleration in each part of a window that hardly changes."""
    window_length = windows.shape[1]
    shortest_part = min(window_length, FEWEST_SAMPLES_PER_PART)
    part_length = max(window_length // PARTS_PER_WINDOW, shortest_part)
    n_parts = window_length // part_length
    parts = windows[:, : n_parts * part_length].reshape(-1, part_length, 3)
    means = magnitude(parts.mean(axis=1))
    spreads = magnitude(parts.std(axis=1))
    return means[spreads < STILL_SPREAD * np.median(magnitude(windows))]


def _is_possible(magnitudes: _Magnitudes, unit_mps2: float) -> bool:
    """Whether the signals could hold gravity, if one of the file's units is `unit_mps2`."""
    if not LOWEST_MEDIAN_G <= magnitudes.median_g(unit_mps2) <= HIGHEST_MEDIAN_G:
        return False
    if magnitudes.often_still:
        return abs(magnitudes.still_g(unit_mps2) - 1) < STATED_TOLERANCE_G
    _, middle_g, _ = magnitudes.means_g(unit_mps2)
    return middle_g >= LOWEST_POSSIBLE_MEAN_G


def _is_convincing(magnitudes: _Magnitudes, unit_mps2: float) -> bool:
    """Whether the signals clearly hold gravity, if one of the file's units is `unit_mps2`."""
    median_g = magnitudes.median_g(unit_mps2)
    if not LOWEST_MEDIAN_G <= median_g <= HIGHEST_MEDIAN_G:
        return False
    if magnitudes.whole_numbers and unit_mps2 >= 1:
        return False  # No sensor measures in steps as coarse as 1 m/s², so these are counts.
    if magnitudes.often_still:
        return abs(magnitudes.still_g(unit_mps2) - 1) < GUESSED_TOLERANCE_G

    low_g, middle_g, high_g = magnitudes.means_g(unit_mps2)
    near_gravity = low_g >= LOWEST_CONVINCING_MEAN_G and middle_g <= HIGHEST_CONVINCING_MEAN_G
    steady = high_g <= STEADY_MEAN_RATIO * low_g
    if not (near_gravity and steady):
        return False
    if middle_g >= DOMINANT_MEAN_SHARE * magnitudes.median * unit_mps2 / GRAVITY:
        return True
    return middle_g <= HIGHEST_SHAKEN_MEAN_G and high_g <= STEADY_SHAKEN_MEAN_RATIO * low_g


def _scale_of_counts(windows: FloatArray, magnitudes: _Magnitudes) -> str | None:
    """A scale such as `g/16384`, if the signals are convincing as raw counts at a power of two per g."""
    ever_still = len(magnitudes.still) > 0
    gravity = float(np.median(magnitudes.still if ever_still else magnitudes.window_means))
    counts_per_g = 2 ** round(np.log2(max(gravity, 1)))
    calm = ever_still or np.median(magnitude(windows.std(axis=1))) < CALM_SPREAD * magnitudes.median
    if counts_per_g >= FEWEST_COUNTS_PER_G and calm and _is_convincing(magnitudes, GRAVITY / counts_per_g):
        return f"g/{counts_per_g}"
    return None


def _remedy(windows: FloatArray, magnitudes: _Magnitudes, unit: str | None, advice: str) -> str:
    """What the user should do about signals that do not fit `unit`, or fit no guess."""
    fitting = [name for name in SUGGESTED_UNITS if _is_convincing(magnitudes, TO_SI["acc"][name])]
    scale = _scale_of_counts(windows, magnitudes)
    if scale:
        fitting.append(scale)

    if magnitudes.whole_numbers and windows.min() >= 0:
        # A sensor that swings so widely would have passed 0 g on some axis.
        is_calm = np.ptp(windows, axis=(0, 1)).max() < CALM_SPREAD * magnitudes.median
        return _remedy_for_unsigned_counts(windows, scale if is_calm else None)
    at_rest_g = _miscalibrated_g(magnitudes, unit)
    if at_rest_g and unit and not fitting:
        return _CALIBRATION_ADVICE.format(at_rest_g)
    too_large = unit is not None and magnitudes.means_g(to_si(unit, "acc"))[1] > 1 + LARGEST_CALIBRATION_ERROR_G
    if advice and not scale and not too_large:
        return f"Gravity seems to have been removed. {advice}"
    if fitting:
        remedy = f"Pass --acc-unit {' or --acc-unit '.join(fitting)}, if that is the sensor's scale."
        if scale:
            remedy += " A gyroscope's counts take --gyr-unit, such as deg/s/16.4."
        return remedy
    too_large_for_mps2 = magnitudes.median > HIGHEST_MEDIAN_G * GRAVITY
    if unit and not is_plain_unit(unit, "acc") and not at_rest_g:
        return f"In that scale it is {magnitudes.median_g(to_si(unit, 'acc')):.2g} g. {WRONG_SCALE_ADVICE}"
    if too_large_for_mps2 or magnitudes.whole_numbers:
        return f"If they are raw counts, {RAW_COUNTS_ADVICE}"
    if not unit:
        for guess in GUESSED_UNITS:
            if _is_possible(magnitudes, TO_SI["acc"][guess]):
                return f"If gravity was removed, export acceleration that includes it. If not, pass --acc-unit {guess}."
    if at_rest_g:
        return _CALIBRATION_ADVICE.format(at_rest_g)
    if too_large:
        return "That is far too much. Check the unit, and that the sensor is not stuck at the end of its range."
    return "Gravity seems to have been removed. Export acceleration that includes it."


def _miscalibrated_g(magnitudes: _Magnitudes, unit: str | None) -> float | None:
    """What the sensor reads at rest, if that is wrong and yet too near to 1 g for gravity to be missing."""
    if not magnitudes.often_still:
        return None
    for name in [unit] if unit else GUESSED_UNITS:
        still_g = magnitudes.still_g(to_si(name, "acc"))
        if abs(still_g - 1) < LARGEST_CALIBRATION_ERROR_G:
            return still_g
    return None


def _remedy_for_unsigned_counts(windows: FloatArray, signed_scale: str | None) -> str:
    """Counts that are never negative usually have 0 g in the middle of their range, which is a power of two."""
    zero = 2 ** int(np.ceil(np.log2(windows.max() + 1)) - 1)
    usual_scale = f"g/{zero // 2}"  # for a range of ±2 g
    scale = _scale_of_counts(windows - zero, _measure(windows - zero)) or usual_scale
    remedy = (
        "They look like counts about a zero that is not 0. Pass --acc-zero with the count for 0 g and --acc-unit with "
        f"the scale, from the sensor's data sheet, such as --acc-zero {zero} --acc-unit {scale}."
    )
    if signed_scale:
        remedy += f" If the zero is 0, --acc-unit {signed_scale} fits."
    return f"{remedy} A gyroscope's counts take --gyr-zero and --gyr-unit."
