"""What each vendor's export leaves unsaid. Everything else is read as a plain table."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Vendor:
    """`sign` is searched for in the preamble and header. Units apply where the file states none."""

    name: str
    sign: str = ""
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    refusal: tuple[str, str] | None = None  # a pattern that marks an unusable export, and what to say
    zeros_are_missing: bool = False  # all-zero rows before the sensor connects


TABLE = Vendor("table")
VENDORS = (
    Vendor("xsens_dot", r"DeviceTag|(Xsens|Movella) Technologies.*PacketCounter", "m/s2", "deg/s", "us"),
    Vendor("xsens_mt", r"^\W*//.*Counter", "m/s2", "rad/s", "100us"),
    Vendor("physilog", r"Physilog|Gait Up", "g", "deg/s", "s"),
    Vendor("shimmer", r"Shimmer|Accel_(LN|WR)_", "m/s2", "deg/s", "ms"),
    Vendor("delsys_trigno", r"X ?\[s\]|Trigno|Delsys", "g", "deg/s", "s", zeros_are_missing=True),
    Vendor("apdm_csv", r"/Acceleration/X", "m/s2", "rad/s"),
    Vendor("xio_ximu3", r"Timestamp \(us\).*Accelerometer X \(g\)"),
    Vendor(
        "actigraph",
        r"ActiGraph",
        "g",
        "deg/s",
        refusal=(
            r"Epoch Period \S+ (?!0?0:00:00)\d+:\d\d:\d\d",
            "holds activity counts per epoch, not acceleration. Export the raw data from ActiLife.",
        ),
    ),
    Vendor("native", r"\bacc_(ap|ml|v)\b", "m/s2", "rad/s"),
)
# No header, and a Unix time or a date in front of three or six values.
AXIVITY = Vendor("axivity")

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATES = (
    rf"(?:(?:update|output|sampl\w*|acquisition|data)[ _]?(?:rate|freq\w*)|^\W*(?:rate|fs|frequency))"
    rf"(?:[ _]?\W?hz\W?)?[\s:=]+{_NUMBER}",
    rf"\bat {_NUMBER} ?hz",
    rf"\bacc\w* \[{_NUMBER} ?hz\]",
)


def recognise(preamble: str) -> Vendor:
    return next((v for v in VENDORS if re.search(v.sign, preamble, re.IGNORECASE | re.DOTALL)), TABLE)


def stated_rate_hz(preamble: str) -> float | None:
    """The sampling rate in the text above the data, if it gives just one."""
    flags = re.IGNORECASE | re.MULTILINE
    rates = {float(text.replace(",", ".")) for pattern in _RATES for text in re.findall(pattern, preamble, flags)}
    return rates.pop() if len(rates) == 1 else None
