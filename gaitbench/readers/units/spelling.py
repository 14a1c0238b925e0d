"""Units as files and users spell them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY, FloatArray

# For each kind of quantity, the size of each unit in m/s², rad/s or seconds.
TO_SI = {
    "acc": {"m/s2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000, "mm/s2": 0.001, "cm/s2": 0.01, "ft/s2": 0.3048},
    "gyr": {"rad/s": 1.0, "deg/s": np.pi / 180, "mdeg/s": np.pi / 180_000, "mrad/s": 0.001},
    "time": {"s": 1.0, "ms": 1e-3, "100us": 1e-4, "us": 1e-6, "ns": 1e-9, "min": 60.0, "day": 86_400.0},
}
# For each kind, how the size of one raw count or one tick can be given. Messages quote these.
SCALE_EXAMPLES = {"acc": "g/16384", "gyr": "deg/s/16.4", "time": "s/32768"}
RAW_COUNTS_ADVICE = (
    "pass --acc-unit and --gyr-unit with the sensor's scales, "
    f"such as {SCALE_EXAMPLES['acc']} and {SCALE_EXAMPLES['gyr']}."
)
WRONG_SCALE_ADVICE = "Look the scale up in the sensor's data sheet, for the range that it was set to."

# Each unit's spellings as `_simplified` leaves them: in lower case, with no punctuation and no "per".
_SPELLINGS = {
    "m/s2": "ms2 mss msec2 mps2 msecsec",
    "mm/s2": "mms2",
    "cm/s2": "cms2",
    "ft/s2": "fts2",
    "g": "g gs",
    "mg": "mg millig",
    "rad/s": "rads radsec rads1 radianss radianssec radps",
    "deg/s": "degs degsec degs1 degreess degreessec degreessecond degrees dps degps ds",
    "mdeg/s": "mdps mdegs",
    "mrad/s": "mrads",
    "s": "s sec secs second seconds",
    "ms": "ms msec millis milliseconds",
    "100us": "100us",
    "us": "us μs usec micros microseconds",
    "ns": "ns nsec nanos nanoseconds",
    "min": "min minutes",
    "day": "day days",
    "counts": "nounits counts count lsb adc raw bits uncal",
}
_UNIT_OF_SPELLING = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}

_NUMBER = r"\d*\.?\d+(?:e[-+]?\d+)?"
_SCALED_UNIT = re.compile(
    rf"(?:(?P<before>{_NUMBER})\s*\*?\s*)?"  # 0.061mg
    r"(?P<unit>\D.*?)"
    rf"(?:\s*\*\s*(?P<after>{_NUMBER}))?"  # mg*0.061
    rf"(?:\s*/\s*(?P<divisor>{_NUMBER}))?",  # g/16384
    re.IGNORECASE,
)
# `unit_of` ignores punctuation, so it would take `m/s/2` for m/s2, and `-g` for g.
_SCALE_OR_SIGN = re.compile(r"[*/]\s*\d+$|^\s*-")


def unit_of(text: str, kind: str) -> str | None:
    """Recognise a unit's name.

    `kind` is what it should measure: "acc", "gyr" or "time".

    Returns:
        A key of `TO_SI[kind]`, or "counts" for a sensor's uncalibrated values, or None for anything else.

    >>> unit_of("°/sec", "gyr")
    'deg/s'
    >>> unit_of("°/sec", "acc") is None
    True
    """
    unit = _UNIT_OF_SPELLING.get(_simplified(text))
    if unit in TO_SI[kind]:
        return unit
    if unit == "counts" and kind != "time":
        return unit
    return None


def _simplified(text: str) -> str:
    # The degree sign has look-alikes. Read in the wrong encoding, it becomes ¡ or gains an Â, as ² and µ do too.
    text = re.sub("Â?[°º˚¡]", "deg", text).replace("Â", "")
    text = unicodedata.normalize("NFKC", text).casefold()  # This turns ² into 2.
    return re.sub(r"[\W_]|per", "", text)


def is_plain_unit(text: str, kind: str) -> bool:
    """Whether a text is a unit's name alone, and not the size of a count such as `g/16384`."""
    return unit_of(text, kind) in TO_SI[kind] and not _SCALE_OR_SIGN.search(text)


def to_si(text: str, kind: str) -> float:
    """Give the factor that turns values in a unit into m/s², rad/s or seconds.

    Args:
        text: A unit's name, or the size of one count, as in `g/16384` or `0.061mg`.
        kind: What it measures: "acc", "gyr" or "time".

    Raises:
        InputError: The text is no unit of that kind.

    >>> to_si("g", "acc")
    9.80665
    >>> to_si("s/4", "time")
    0.25
    """
    if is_plain_unit(text, kind):
        return TO_SI[kind][str(unit_of(text, kind))]
    factor = _size_of_one_count(text, kind)
    if factor is not None:
        return factor
    message = (
        f"unknown unit {text!r}. Pass --{kind}-unit with one of {', '.join(TO_SI[kind])}, "
        f"or a scale such as {SCALE_EXAMPLES[kind]}."
    )
    if kind == "acc" and "-" in text:
        message += " Pass --invert-acc to change the sign."
    raise InputError(message)


def _size_of_one_count(text: str, kind: str) -> float | None:
    """The size in SI of a unit with a positive scale, or None if the text is no such thing."""
    parts = _SCALED_UNIT.fullmatch(text.strip())
    if not parts or parts["unit"].startswith("-"):
        return None
    unit = unit_of(parts["unit"], kind)
    if unit is None or unit not in TO_SI[kind]:
        return None
    before = float(parts["before"] or 1)
    after = float(parts["after"] or 1)
    divisor = float(parts["divisor"] or 1)
    if not 0 < before * after * divisor < np.inf:
        return None
    return TO_SI[kind][unit] * before * after / divisor


def zeros_of(stated: str | float | Sequence[float] | None, kind: str) -> FloatArray:
    """Return the (3,) that a sensor's axes read at zero, from one number or three. `kind` is "acc" or "gyr".

    >>> zeros_of("127", "acc").tolist(), zeros_of("0.2;-0.1;0", "acc").tolist()
    ([127.0, 127.0, 127.0], [0.2, -0.1, 0.0])
    """
    if stated is None:
        return np.zeros(3)
    try:
        zeros = np.array(re.split(r"\s*[;,]\s*", stated.strip()) if isinstance(stated, str) else stated, float).ravel()
    except ValueError:
        zeros = np.empty(0)
    if len(zeros) not in (1, 3) or not np.isfinite(zeros).all():
        raise InputError(f"{stated!r} is no zero. Pass --{kind}-zero with one number, or with three for x, y and z.")
    return np.resize(zeros, 3)
