"""Whether signals can be an accelerometer's and a gyroscope's in a given unit."""

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.units.spelling import SCALE_EXAMPLES, TO_SI, to_si
from gaitbench.recording import GRAVITY, FloatArray

WINDOW_S = 2.0
STILL_PER_WINDOW = 5  # stillness is judged over parts of a window
MOST_ROWS = 200_000
LEAST_ROWS = 50  # fewer may be all one jolt, and cannot contradict a stated unit
# A limb or trunk on the move turns by at least this many rad/s for each m/s² that it is shaken.
LEAST_TURN_PER_SHAKE = 0.025
FASTEST_TURN = 40.0  # rad/s, beyond most gyroscopes' range
LARGEST_BIAS = 0.3  # rad/s
DRIFT_OF_BIAS = 0.35  # m/s that such a bias adds to `_drift`
_SCALES = "pass --acc-unit and --gyr-unit with the sensor's scales, such as {acc} and {gyr}.".format_map(SCALE_EXAMPLES)


def windows_of(signals: FloatArray, rate_hz: float) -> FloatArray:
    """(windows, samples, channels) with no gap in them, from all over a recording."""
    length = round(WINDOW_S * rate_hz)
    windows = signals[: len(signals) // length * length].reshape(-1, length, signals.shape[1])
    whole = np.flatnonzero(np.isfinite(windows[:, [0, length // 2, -1], 0]).all(axis=1))
    windows = windows[whole[:: len(whole) * length // MOST_ROWS + 1]]
    windows = windows[np.isfinite(windows).all(axis=(1, 2))]
    if not len(windows):  # a short or much broken recording
        rows = signals[np.flatnonzero(np.isfinite(signals[:, 0]))[:MOST_ROWS]]
        length = max(min(length, len(rows)), 1)
        windows = rows[: len(rows) // length * length].reshape(-1, length, signals.shape[1])
    return windows.astype(float)


def acceleration_unit(windows: FloatArray, unit: str | None, columns: str, advice: str) -> str:
    """The stated unit if gravity has the right size in it. With none stated, g or m/s² if one surely fits."""
    if unit and windows[..., 0].size < LEAST_ROWS:
        return unit
    # Gravity, unlike movement, survives averaging.
    size, steady, still = float(np.median(_norm(windows))), _norm(windows.mean(axis=1)), _at_rest(windows)
    whole_numbers = bool((windows == np.rint(windows)).all() and len(np.unique(windows)) > 8)

    def fits(factor: float, *, surely: bool) -> bool:
        low, middle, high = np.percentile(steady, [15, 50, 85]) * factor / GRAVITY
        if not 0.6 <= size * factor / GRAVITY <= 4 or (surely and whole_numbers and factor >= 1):
            return False
        if len(still) > 0.1 * STILL_PER_WINDOW * len(windows):
            return abs(float(np.median(still)) * factor / GRAVITY - 1) < (0.15 if surely else 0.3)
        if not surely:
            return middle >= 0.3
        # A swinging limb adds to the mean. Where shaking dwarfs the mean, as in running, only about 1 g is convincing.
        convincing = middle >= 0.7 * size * factor / GRAVITY or (middle <= 1.4 and high <= 1.25 * low)
        return low >= 0.75 and high <= 1.5 * low and middle <= 2.5 and convincing

    for candidate in [unit] if unit else ["m/s2", "g"]:
        if fits(to_si(candidate, "acc"), surely=not unit):
            return candidate
    others = [name for name in ("m/s2", "g", "mg", "mm/s2") if fits(TO_SI["acc"][name], surely=True)]
    counts = 2 ** round(np.log2(max(float(np.median(still if len(still) else steady)), 1)))
    calm = len(still) > 0 or np.median(_norm(windows.std(axis=1))) < 0.5 * size
    if counts >= 32 and calm and fits(GRAVITY / counts, surely=True):
        others.append(f"g/{counts}")
    if advice and not any(name.startswith("g/") for name in others):
        remedy = f"Gravity seems to have been removed. {advice}"
    elif others:
        remedy = f"Pass --acc-unit {' or --acc-unit '.join(others)}, if that is the sensor's scale."
        remedy += " A gyroscope's counts take --gyr-unit, such as deg/s/16.4." * ("g/" in remedy)
    elif size > 4 * GRAVITY or whole_numbers:
        remedy = f"If they are raw counts, {_SCALES}"
    elif not unit and (possible := [name for name in ("m/s2", "g") if fits(TO_SI["acc"][name], surely=False)]):
        remedy = f"If gravity was removed, export acceleration that includes it. If not, pass --acc-unit {possible[0]}."
    else:
        remedy = "Gravity seems to have been removed. Export acceleration that includes it."
    raise InputError(
        f"{columns} range from {windows.min():.3g} to {windows.max():.3g}, with a typical size of {size:.3g}, "
        f"which is not gravity in {unit or 'm/s2 or g'}. {remedy}"
    )


def check_weight(windows: FloatArray, unit: str, columns: str) -> None:
    """A sensor that lies still reads 1 g. One that at times reads far less is faulty, or not on a walker."""
    still = _at_rest(windows) * to_si(unit, "acc") / GRAVITY
    if (light := still < 0.5).sum() >= 2 * STILL_PER_WINDOW and light.mean() > 0.05:
        raise InputError(
            f"{columns} read {np.median(still[light]):.2f} g for {light.mean():.0%} of the time that they are still, "
            f"which is not gravity. Check the sensor, or pass --acc-unit {unit} to read it as it is."
        )


def _at_rest(windows: FloatArray) -> FloatArray:
    """The size of the acceleration in each short stretch that hardly changes."""
    length = max(windows.shape[1] // STILL_PER_WINDOW, min(windows.shape[1], 4))
    parts = windows[:, : windows.shape[1] // length * length].reshape(-1, length, 3)
    return _norm(parts.mean(axis=1))[_norm(parts.std(axis=1)) < 0.1 * np.median(_norm(windows))]


def refuse_counts(columns: str) -> InputError:
    return InputError(f"{columns} are uncalibrated raw counts. Export the calibrated data, or {_SCALES}")


def rotation_unit(
    windows: FloatArray, unit: str | None, columns: str, acceleration: FloatArray | None, rate_hz: float
) -> str:
    """The stated unit if the rates suit the movement that `acceleration` (m/s²) shows, or the only one that does."""
    if unit and windows[..., 0].size < LEAST_ROWS:
        return unit
    peak, shake = float(np.percentile(_norm(windows), 99)), 0.0
    if acceleration is not None:
        sizes = _norm(acceleration)
        shake = float(np.percentile(np.abs(sizes - np.median(sizes)), 99))
    least = LEAST_TURN_PER_SHAKE * shake if shake > 1.5 else 0.0
    # Walking shakes the waist little and turns it little: in rad/s, 25 would need a violent shake.
    most = min(FASTEST_TURN, 12 + 2 * shake) if acceleration is not None else FASTEST_TURN
    # A body turns to and fro. Light, temperature, a magnetic field and an ADC's midpoint keep their sign or size.
    spin = float(_norm(windows.mean(axis=(0, 1))))
    slowest = float(np.percentile(_norm(windows), 2))
    spin = max(spin * (spin > 1.5 * float(_norm(windows.std(axis=(0, 1))))), slowest * (slowest > 0.5 * peak))

    def fits(factor: float, *, surely: bool) -> bool:
        if not least <= peak * factor <= most or spin * factor > (LARGEST_BIAS if surely else 20 * LARGEST_BIAS):
            return False
        return not surely or acceleration is None or _follows_tilt(windows * factor, acceleration, rate_hz)

    if unit and fits(to_si(unit, "gyr"), surely=False):
        return unit
    fitting = [name for name in ("rad/s", "deg/s") if fits(TO_SI["gyr"][name], surely=True)]
    if not unit and len(fitting) == 1:
        return fitting[0]
    possible = fitting or [name for name in ("rad/s", "deg/s") if fits(TO_SI["gyr"][name], surely=False)]
    remedy = " or ".join(f"--gyr-unit {name}" for name in possible)
    if not fitting:
        remedy += f"{' if you are sure, or ' if possible else '--gyr-unit with '}a scale for raw counts, such as "
        remedy += f"{SCALE_EXAMPLES['gyr']}. If they are no gyroscope, leave them out with --columns"
    stated = unit or "rad/s or deg/s"
    problem = f"could be {stated}" if fitting and not unit else f"is implausible in {stated} for this movement"
    raise InputError(
        f"{columns} range from {windows.min():.3g} to {windows.max():.3g}, which {problem}. Pass {remedy}."
    )


def _follows_tilt(rotation: FloatArray, acceleration: FloatArray, rate_hz: float) -> bool:
    """Undoing a true rotation holds gravity still. Undoing one that is too large, or none at all, swings it about."""
    busiest = np.argsort(-_norm(rotation).mean(axis=1), kind="stable")[:30]
    every = max(min(int(rate_hz // 50), rotation.shape[1]), 1)
    rotation, acceleration = (
        values[busiest, : values.shape[1] // every * every].reshape(len(busiest), -1, every, 3).mean(axis=2)
        for values in (rotation, acceleration)
    )
    step_s = every / rate_hz
    angles = _norm(rotation)[..., None, None] * step_s
    skew = np.cross(np.eye(3), rotation[..., None, :] * step_s)
    turns = np.eye(3) + np.sinc(angles / np.pi) * skew + np.sinc(angles / 2 / np.pi) ** 2 / 2 * skew @ skew
    attitude, fixed = np.eye(3), np.empty_like(acceleration)
    for sample in range(rotation.shape[1]):
        attitude = attitude @ turns[:, sample]
        fixed[:, sample] = (attitude @ acceleration[:, sample, :, None])[..., 0]
    return bool(np.median(_drift(fixed, step_s) - 1.5 * _drift(acceleration, step_s)) <= DRIFT_OF_BIAS)


def _drift(acceleration: FloatArray, step_s: float) -> FloatArray:
    """Each window's spread of velocity in m/s, taking its mean acceleration for gravity."""
    return _norm(np.cumsum(acceleration - acceleration.mean(axis=1, keepdims=True), axis=1).std(axis=1)) * step_s


def _norm(vectors: FloatArray) -> FloatArray:
    return np.linalg.norm(vectors, axis=-1)
