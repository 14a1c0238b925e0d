"""Units as files spell them, and whether signals are plausible in them."""

import re
import unicodedata

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY, FloatArray

TO_SI = {
    "acc": {"m/s2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000, "mm/s2": 0.001},
    "gyr": {"rad/s": 1.0, "deg/s": np.pi / 180, "mdeg/s": np.pi / 180_000},
    "time": {"s": 1.0, "ms": 1e-3, "100us": 1e-4, "us": 1e-6, "ns": 1e-9, "min": 60.0},
}
_SPELLINGS = {
    "m/s2": "ms2 mss msec2 mps2 msecsec",
    "mm/s2": "mms2",
    "g": "g gs",
    "mg": "mg millig",
    "rad/s": "rads radsec rads1 radianss radianssec radps",
    "deg/s": "degs degsec degs1 degreess degreessec degreessecond degrees dps degps",
    "mdeg/s": "mdps mdegs",
    "s": "s sec secs second seconds",
    "ms": "ms msec millis milliseconds",
    "100us": "100us",
    "us": "us μs usec micros microseconds",
    "ns": "ns nsec nanos nanoseconds",
    "min": "min minutes",
    "counts": "nounits counts count lsb adc raw bits uncal",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# A limb or trunk on the move turns by at least this many rad/s for each m/s² that it is shaken.
LEAST_TURN_PER_SHAKE = 0.025
LEAST_ROWS = 50  # fewer may be all one jolt, and cannot contradict a stated unit
FASTEST_TURN = 40.0  # rad/s, beyond most gyroscopes' range


def unit_of(text: str, kind: str) -> str | None:
    """The unit that `text` spells, `counts` for uncalibrated values, or None."""
    text = unicodedata.normalize("NFKC", re.sub("Â?[°º˚¡]", "deg", text).replace("Â", "")).casefold()
    unit = _UNITS.get(re.sub(r"[\W_]|per", "", text))
    return unit if unit in TO_SI[kind] or (unit == "counts" and kind != "time") else None


def given_unit(text: str, kind: str) -> str:
    if (unit := unit_of(text, kind)) not in TO_SI[kind]:
        raise InputError(f"unknown unit {text!r}. Pass --{kind}-unit with one of: {', '.join(TO_SI[kind])}.")
    return str(unit)


def acceleration_unit(values: FloatArray, unit: str | None, columns: str) -> str:
    """The stated unit if gravity has the right size in it. With none stated, g or m/s² if one fits."""
    rows = _sample(values)
    if unit and len(rows) < LEAST_ROWS:
        return unit
    size = float(np.median(np.linalg.norm(rows, axis=1)))
    # Gravity, unlike movement, survives averaging.
    blocks = np.array_split(rows, max(len(rows) // 100, 1))
    steady = float(np.median([np.linalg.norm(block.mean(axis=0)) for block in blocks]))
    for candidate in [unit] if unit else ["m/s2", "g"]:
        factor = TO_SI["acc"][candidate] / GRAVITY
        if 0.6 <= size * factor <= 4 and steady * factor >= (0.3 if unit else 0.6):
            return candidate
    raise InputError(
        f"{columns} range from {rows.min():.3g} to {rows.max():.3g}, with a typical size of {size:.3g}, which is not "
        f"gravity in {unit or 'm/s2 or g'}. Pass --acc-unit, or export calibrated acceleration that includes gravity."
    )


def rotation_unit(values: FloatArray, unit: str | None, columns: str, acceleration: FloatArray | None) -> str:
    """The stated unit if the rates suit the movement that `acceleration` (m/s²) shows, or the only one that does."""
    rows = _sample(values)
    if unit and len(rows) < LEAST_ROWS:
        return unit
    peak = float(np.percentile(np.linalg.norm(rows, axis=1), 99))
    shake = 0.0
    if acceleration is not None:
        sizes = np.linalg.norm(_sample(acceleration), axis=1)
        shake = float(np.percentile(np.abs(sizes - np.median(sizes)), 99))
    least = LEAST_TURN_PER_SHAKE * shake if shake > 1.5 else 0.0
    # Walking shakes the waist little and turns it little: in rad/s, 25 would need a violent shake.
    most = min(FASTEST_TURN, 12 + 2 * shake) if acceleration is not None else FASTEST_TURN
    fitting = [u for u in ([unit] if unit else ["rad/s", "deg/s"]) if least <= peak * TO_SI["gyr"][u] <= most]
    if len(fitting) == 1:
        return fitting[0]
    problem = (
        "could be rad/s or deg/s" if fitting else f"is implausible in {unit or 'rad/s or deg/s'} for this movement"
    )
    raise InputError(
        f"{columns} range from {rows.min():.3g} to {rows.max():.3g}, which {problem}. "
        "Pass --gyr-unit rad/s or --gyr-unit deg/s."
    )


def _sample(values: FloatArray) -> FloatArray:
    """Whole rows, from stretches spread over a long recording."""
    if len(values) > 400_000:
        values = np.concatenate([values[i : i + 2000] for i in range(0, len(values), len(values) // 200)])
    rows = values[np.isfinite(values).all(axis=1)].astype(float)
    if not len(rows):
        raise InputError("has no row with all three axes. Check the export, or choose others with --columns.")
    return rows
