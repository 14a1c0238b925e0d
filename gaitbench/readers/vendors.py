"""What each vendor's exported table leaves unsaid, such as its units. Any other file is read as a plain table.

To teach the reader another vendor's table, add one entry to `VENDORS`.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple


class Refusal(NamedTuple):
    """An export that cannot be used: a `pattern` that gives it away in the preamble, and the `message` to show."""

    pattern: str
    message: str


@dataclass(frozen=True)
class Vendor:
    """The habits of one vendor's export.

    Attributes:
        name: The format, as `gaitbench inspect` reports it.
        signature: A regular expression that is searched for in the text above the data, headings included.
        acc_unit: The unit of acceleration, where the file states none.
        gyr_unit: The unit of angular velocity, where the file states none.
        time_unit: The unit of the clock, where the file states none.
        refusal: The kind of this vendor's export that cannot be used, if there is one.
        advice: What to tell a user whose export has acceleration without gravity.
        headings: The columns' headings, for an export that has none.
        inverted: Acceleration has iOS's sign: at rest, the axis that points up reads −1 g.
        gravity_apart: Acceleration that stands beside gravity, in other columns or another file, does not include it.
        names_above: A row over the headings names the sensor, even if there is only one.
        ends_at_blank: The data end at a blank row, and other tables follow.
        sleeps: The device may stop sampling while it lies still, which is called idle sleep.
        holds_asleep: The last sample is repeated while the device is in idle sleep.
        local_epoch: Its seconds since 1970 count local time, not UTC.
    """

    name: str
    signature: str = ""
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    refusal: Refusal | None = None
    advice: str = ""
    headings: tuple[str, ...] = ()
    inverted: bool = False
    gravity_apart: bool = False
    names_above: bool = False
    ends_at_blank: bool = False
    sleeps: bool = False
    holds_asleep: bool = False
    local_epoch: bool = False


# A table of no known vendor.
TABLE = Vendor("table")
# Axivity's CSV has no header to be known by. It has a Unix time or a date in front of three or six values.
AXIVITY = Vendor("axivity", local_epoch=True)
SENSOR_LOGGER = Vendor(
    "sensor_logger",
    r"^time seconds_elapsed\b",
    acc_unit="m/s2",
    gyr_unit="rad/s",
    time_unit="ns",
    advice="Give the whole zip or folder, which holds Gravity.csv too.",
    gravity_apart=True,
)
PHYPHOX = Vendor("phyphox", r"^Time \(s\) (\w+ )*x \((m/s\^2|rad/s)\)", advice="Record 'Acceleration with g'.")
# The first whose signature is found wins, so the order matters.
VENDORS = (
    Vendor(
        "xsens_dot",
        r"DeviceTag|(Xsens|Movella) Technologies.*PacketCounter",
        acc_unit="m/s2",
        gyr_unit="deg/s",
        time_unit="us",
    ),
    Vendor("xsens_mt", r"^\W*//.*Counter", acc_unit="m/s2", gyr_unit="rad/s", time_unit="100us"),
    Vendor("physilog", r"Physilog|Gait Up", acc_unit="g", gyr_unit="deg/s", time_unit="s"),
    Vendor("shimmer", r"Shimmer|Accel_(LN|WR)_", acc_unit="m/s2", gyr_unit="deg/s", time_unit="ms"),
    Vendor("vicon_nexus", r"^Devices\n\d", ends_at_blank=True),
    Vendor(
        "delsys_trigno", r"\bX ?\[s\]|Trigno|Delsys", acc_unit="g", gyr_unit="deg/s", time_unit="s", names_above=True
    ),
    Vendor("apdm_csv", r"/Acceleration/X", acc_unit="m/s2", gyr_unit="rad/s"),
    Vendor("apdm_csv", r"^Format=\d", acc_unit="m/s2", gyr_unit="rad/s", time_unit="us", names_above=True),
    Vendor("xio_ximu3", r"Timestamp \(us\).*Accelerometer X \(g\)"),
    Vendor(
        "actigraph",
        r"ActiGraph",
        acc_unit="g",
        gyr_unit="deg/s",
        refusal=Refusal(
            r"Epoch Period \S+ (?!0?0:00:00)\d+:\d\d:\d\d",
            "holds activity counts per epoch, not acceleration. Export the raw data from ActiLife.",
        ),
        sleeps=True,
        holds_asleep=True,
    ),
    Vendor(
        "geneactiv",
        r"Device Type GENEActiv",
        acc_unit="g",
        refusal=Refusal(
            r"Sum of vector magnitudes", "holds means per epoch. Give the .bin file, or export the raw data."
        ),
        headings=("time", "acc x", "acc y", "acc z", "light", "button", "temperature"),
    ),
    Vendor(
        "sensorlog",
        r"loggingTime|accelerometerAccelerationX|motionUserAccelerationX",
        acc_unit="g",
        gyr_unit="rad/s",
        inverted=True,
    ),
    # These are Core Motion's names, as many iPhone and Apple Watch apps write them. They may come in any order.
    Vendor(
        "core_motion",
        r"\A(?=.*rotationRate\W?x)(?=.*gravity\W?x)(?=.*(userAcceleration\W?x|seconds_elapsed))",
        acc_unit="g",
        gyr_unit="rad/s",
        inverted=True,
        gravity_apart=True,
    ),
    SENSOR_LOGGER,
    PHYPHOX,
    Vendor("physics_toolbox", r"\bgFx\b", acc_unit="g", gyr_unit="rad/s"),
    Vendor("metawear", r"epoch? \(ms\).*x-axis \("),
    Vendor("witmotion", r"\bAsX\b|\bAccZ AngX\b", gyr_unit="deg/s"),
    Vendor("noraxon", r"Noraxon|Accel Sensor [XYZ]"),
    Vendor("opensense", r"DataType=Vec3", acc_unit="m/s2", gyr_unit="rad/s", time_unit="s"),
    Vendor("yost", r"%int\(ChipTimeUS\)", acc_unit="g", gyr_unit="rad/s"),
    Vendor("native", r"\bacc_(ap|ml|v)\b", acc_unit="m/s2", gyr_unit="rad/s"),
)


def recognise_vendor(preamble: str) -> Vendor:
    """Return the vendor of a table, or `TABLE` if it is nobody's that we know.

    Args:
        preamble: The rows above the data, headings included, with a space between cells and a line for each row.

    >>> recognise_vendor("time gFx gFy gFz").name
    'physics_toolbox'
    """
    for vendor in VENDORS:
        if re.search(vendor.signature, preamble, re.IGNORECASE | re.DOTALL):
            return vendor
    return TABLE
