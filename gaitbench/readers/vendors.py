"""What each vendor's export leaves unsaid. Everything else is read as a plain table."""

import re
from collections.abc import Callable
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
    advice: str = ""  # for an export whose acceleration lacks gravity
    headings: tuple[str, ...] = ()  # for an export that has none
    inverted: bool = False  # iOS's sign: at rest, the axis that points up reads −1 g
    free: bool = False  # acceleration that stands beside gravity does not include it
    names_above: bool = False  # a row over the headings names even a lone sensor
    ends_at_blank: bool = False  # other tables follow a blank row
    holds_asleep: bool = False  # the last sample is repeated during idle sleep
    local_epoch: bool = False  # its seconds since 1970 are local time, not UTC


TABLE = Vendor("table")
SENSOR_LOGGER = Vendor(
    "sensor_logger",
    r"^time seconds_elapsed\b",
    "m/s2",
    "rad/s",
    "ns",
    advice="Give the whole zip or folder, which holds Gravity.csv too.",
    free=True,
)
VENDORS = (
    Vendor("xsens_dot", r"DeviceTag|(Xsens|Movella) Technologies.*PacketCounter", "m/s2", "deg/s", "us"),
    Vendor("xsens_mt", r"^\W*//.*Counter", "m/s2", "rad/s", "100us"),
    Vendor("physilog", r"Physilog|Gait Up", "g", "deg/s", "s"),
    Vendor("shimmer", r"Shimmer|Accel_(LN|WR)_", "m/s2", "deg/s", "ms"),
    Vendor("vicon_nexus", r"^Devices\n\d", ends_at_blank=True),
    Vendor("delsys_trigno", r"\bX ?\[s\]|Trigno|Delsys", "g", "deg/s", "s", names_above=True),
    Vendor("apdm_csv", r"/Acceleration/X", "m/s2", "rad/s"),
    Vendor("apdm_csv", r"^Format=\d", "m/s2", "rad/s", "us", names_above=True),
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
        holds_asleep=True,
    ),
    Vendor(
        "geneactiv",
        r"Device Type GENEActiv",
        "g",
        refusal=(r"Sum of vector magnitudes", "holds means per epoch. Give the .bin file, or export the raw data."),
        headings=("time", "acc x", "acc y", "acc z", "light", "button", "temperature"),
    ),
    Vendor("sensorlog", r"loggingTime|accelerometerAccelerationX|motionUserAccelerationX", "g", "rad/s", inverted=True),
    # Core Motion's own names, as many iPhone and Apple Watch apps write them.
    Vendor(
        "core_motion",
        r"\A(?=.*rotationRate\W?x)(?=.*gravity\W?x)(?=.*(userAcceleration\W?x|seconds_elapsed))",
        "g",
        "rad/s",
        inverted=True,
        free=True,
    ),
    SENSOR_LOGGER,
    Vendor("phyphox", r"^Time \(s\) (\w+ )*x \((m/s\^2|rad/s)\)", advice="Record 'Acceleration with g'."),
    Vendor("physics_toolbox", r"\bgFx\b", "g", "rad/s"),
    Vendor("metawear", r"epoch? \(ms\).*x-axis \("),
    Vendor("witmotion", r"\bAsX\b|\bAccZ AngX\b", gyr_unit="deg/s"),
    Vendor("noraxon", r"Noraxon|Accel Sensor [XYZ]"),
    Vendor("opensense", r"DataType=Vec3", "m/s2", "rad/s", "s"),
    Vendor("yost", r"%int\(ChipTimeUS\)", "g", "rad/s"),
    Vendor("native", r"\bacc_(ap|ml|v)\b", "m/s2", "rad/s"),
)
# No header, and a Unix time or a date in front of three or six values.
AXIVITY = Vendor("axivity", local_epoch=True)

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RATES = (
    rf"(?:(?<!requested )(?<!target )(?:update|output|sampl\w*|acquisition|data|measurement)[ _]?(?:rate|freq\w*)"
    rf"|^\W*(?:rate|fs|freq\w*))"
    rf"(?:[ _]?\W?hz\W?)?[\s:=]+{_NUMBER}(?![\d.,]*\s*(?:ms|khz))",
    rf"\bat {_NUMBER} ?hz",
    rf"\bacc\w* \[{_NUMBER} ?hz\]",
    rf"\ADevices\n{_NUMBER}$",
)
_OTHER_RATES: dict[str, Callable[[float], float]] = {
    rf"sampl\w*[ _]?(?:rate|freq\w*)[\s:=]+{_NUMBER} ?khz": lambda khz: 1000 * khz,
    rf"sampl\w*[ _]?(?:interval|period)[\s:=]+{_NUMBER} ?ms\b": lambda ms: 1000 / ms,
}


def recognise(preamble: str) -> Vendor:
    return next((v for v in VENDORS if re.search(v.sign, preamble, re.IGNORECASE | re.DOTALL)), TABLE)


def stated_rate_hz(preamble: str) -> float | None:
    """The sampling rate in the text above the data, if it gives just one."""
    flags = re.IGNORECASE | re.MULTILINE
    rates = {float(text.replace(",", ".")) for pattern in _RATES for text in re.findall(pattern, preamble, flags)}
    for pattern, rate_hz in _OTHER_RATES.items():
        rates |= {rate_hz(n) for text in re.findall(pattern, preamble, flags) if (n := float(text.replace(",", ".")))}
    return rates.pop() if len(rates) == 1 else None
