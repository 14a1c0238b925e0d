"""The flags that say how to read a sensor file, which `inspect` and `predict` share."""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.readers.signals import Options


def add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file")
    group.add_argument(
        "--rate", dest="rate_hz", type=float, metavar="HZ", help="sampling rate, where the file has none"
    )
    group.add_argument("--axes", metavar="ap=-z,ml=y,v=x", help="the sensor axes that point forward, left and up")
    group.add_argument("--sensor", help="which sensor, in a file with several")
    group.add_argument(
        "--columns", metavar="A,B,C[,D,E,F]", help="accelerometer then gyroscope, by name or place from 1"
    )
    group.add_argument("--time-column", metavar="NAME", help="by name or place, or `none` to ignore the clock")
    group.add_argument("--acc-unit", metavar="UNIT", help="m/s2, g, mg or mm/s2")
    group.add_argument("--gyr-unit", metavar="UNIT", help="rad/s, deg/s or mdeg/s")
    group.add_argument("--time-unit", metavar="UNIT", help="s, ms, us, ns, 100us or min")
    group.add_argument("--sheet", help="which sheet of a workbook")
    group.add_argument("--encoding", help="such as cp1252, where the guess is wrong")


def file_options(options: argparse.Namespace) -> "Options":
    from dataclasses import fields

    from gaitbench.readers.signals import Options

    return Options(**{field.name: getattr(options, field.name) for field in fields(Options)})
