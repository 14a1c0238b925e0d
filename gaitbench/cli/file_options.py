"""The flags that say how to read a sensor file, which `inspect`, `predict` and `study` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.readers.options import Options

PER_SENSOR = ("gyroscope", "sensor", "columns")  # `predict` takes each of these once for each sensor.


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """Declare one flag for each field of the readers' `Options`."""
    group = parser.add_argument_group("reading the file")
    group.add_argument(
        "--rate", dest="rate_hz", type=float, metavar="HZ", help="sampling rate, where the file has none"
    )
    group.add_argument(
        "--axes", metavar="ap=-z,ml=y,v=x", help="the sensor axes that point forward, left and up, or auto"
    )
    group.add_argument(
        "--gyroscope",
        type=Path,
        action="append",
        metavar="FILE",
        help="where it is in a second file: one for each file",
    )
    group.add_argument("--sensor", action="append", help="which sensor, in a file with several")
    group.add_argument(
        "--columns",
        action="append",
        metavar="A,B,C[,D,E,F]",
        help="accelerometer then gyroscope, by name or place from 1",
    )
    group.add_argument("--time-column", metavar="NAME", help="by name or place, or `none` to ignore the clock")
    group.add_argument("--acc-unit", metavar="UNIT", help="m/s2, g, mg or mm/s2, or a count's size: g/16384")
    group.add_argument("--gyr-unit", metavar="UNIT", help="rad/s, deg/s or mdeg/s, or a count's size: deg/s/16.4")
    group.add_argument("--acc-zero", metavar="N[,N,N]", help="what the accelerometer reads at 0 g, such as 127")
    group.add_argument("--gyr-zero", metavar="N[,N,N]", help="what the gyroscope reads at rest")
    group.add_argument(
        "--invert-acc",
        action=argparse.BooleanOptionalAction,
        help="undo an iPhone's (iOS) inverted sign of acceleration (default: where the format shows it)",
    )
    group.add_argument("--time-unit", metavar="UNIT", help="s, ms, us, ns, 100us or min, or a tick's size: s/32768")
    group.add_argument("--date-order", choices=["dmy", "mdy", "ymd"], help="where a date such as 03/04 leaves it open")
    group.add_argument("--sheet", help="which sheet of a workbook")
    group.add_argument("--encoding", help="such as cp1252, where the guess is wrong")
    group.add_argument("--timezone", metavar="ZONE", help="where it was worn, such as Europe/Berlin")
    group.add_argument(
        "--from", dest="start", metavar="TIME", help="leave out what comes before: 2026-06-01T09:00, 09:00, or seconds"
    )
    group.add_argument("--to", dest="end", metavar="TIME", help="and what comes after; a date alone means its end")


def file_options(options: argparse.Namespace) -> "Options":
    """Return the readers' `Options`, filled in from the parsed flags of `add_file_options`."""
    from dataclasses import fields

    from gaitbench.readers.options import Options

    given = {field.name: getattr(options, field.name) for field in fields(Options)}
    for name in PER_SENSOR:
        given[name] = given[name][-1] if given[name] else None  # As with any flag, the last one counts.
    return Options(**given)
