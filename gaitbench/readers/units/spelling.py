"""Units as files and users spell them."""

import re
import unicodedata

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY

TO_SI = {
    "acc": {"m/s2": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000, "mm/s2": 0.001, "cm/s2": 0.01, "ft/s2": 0.3048},
    "gyr": {"rad/s": 1.0, "deg/s": np.pi / 180, "mdeg/s": np.pi / 180_000, "mrad/s": 0.001},
    "time": {"s": 1.0, "ms": 1e-3, "100us": 1e-4, "us": 1e-6, "ns": 1e-9, "min": 60.0, "day": 86_400.0},
}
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
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_NUMBER = r"(\d*\.?\d+(?:e[-+]?\d+)?)"
_SCALED = re.compile(rf"(?:{_NUMBER}\s*\*?\s*)?(\D.*?)(?:\s*\*\s*{_NUMBER})?(?:\s*/\s*{_NUMBER})?", re.IGNORECASE)
SCALE_EXAMPLES = {"acc": "g/16384", "gyr": "deg/s/16.4", "time": "s/32768"}


def unit_of(text: str, kind: str) -> str | None:
    """The unit that `text` spells, `counts` for uncalibrated values, or None."""
    text = unicodedata.normalize("NFKC", re.sub("Â?[°º˚¡]", "deg", text).replace("Â", "")).casefold()
    unit = _UNITS.get(re.sub(r"[\W_]|per", "", text))
    return unit if unit in TO_SI[kind] or (unit == "counts" and kind != "time") else None


def to_si(text: str, kind: str) -> float:
    """The size of a unit, or of one count as in `g/16384` or `0.061mg`."""
    if (unit := unit_of(text, kind)) in TO_SI[kind] and not re.search(r"[*/]\s*\d+$|^\s*-", text):
        return TO_SI[kind][str(unit)]
    if (parts := _SCALED.fullmatch(text.strip())) and (unit := unit_of(parts[2], kind)) in TO_SI[kind]:
        before, after, divisor = (float(parts[group] or 1) for group in (1, 3, 4))
        if 0 < before * after * divisor < np.inf and not parts[2].startswith("-"):
            return TO_SI[kind][str(unit)] * before * after / divisor
    raise InputError(
        f"unknown unit {text!r}. Pass --{kind}-unit with one of {', '.join(TO_SI[kind])}, "
        f"or a scale such as {SCALE_EXAMPLES[kind]}."
        + " Pass --invert-acc to change the sign."
        * (kind == "acc" and "-" in text)
    )
