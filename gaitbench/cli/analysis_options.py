"""The flags that say how to get from events to gait measures, which `predict` and `study` share."""

import argparse
from typing import Any

from gaitbench.errors import InputError


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument(
        "--height", type=_metres, metavar="METRES", help="the wearer's, which sharpens walking speed at the waist"
    )
    parser.add_argument(
        "--above-ankle",
        type=_metres,
        metavar="METRES",
        help="a shank sensor's height above the ankle (default: fitted)",
    )
    parser.add_argument(
        "--bout-rule",
        choices=["steps", "mobilise-d"],
        type=str.lower,
        default="steps",
        help="four steps with no pause over 2.5 s (the default), or four strides with no break over 3 s",
    )
    parser.add_argument(
        "--valid-hours", type=float, metavar="HOURS", help="the least wear of a valid day (default: 10)"
    )
    parser.add_argument(
        "--synchronised",
        action="store_true",
        help="a left and a right sensor share a clock to within a few ms, which step asymmetry needs",
    )
    parser.add_argument("--speed-model", metavar="FILE", help="a waist's speed from your own fit with target=speed")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")


def analysis_options(options: argparse.Namespace) -> dict[str, Any]:
    """Check the flags, and return `bout_rule`, `valid_hours` and `synchronised` as keyword arguments."""
    from gaitbench.gait.days import VALID_HOURS, check_valid_hours
    from gaitbench.recording import fault_in_sizes

    if fault := fault_in_sizes(options.height, options.above_ankle):
        raise InputError(f"{fault}.")
    valid_hours = VALID_HOURS if options.valid_hours is None else options.valid_hours
    check_valid_hours(valid_hours)
    return {"bout_rule": options.bout_rule, "valid_hours": valid_hours, "synchronised": options.synchronised}


def _metres(text: str) -> float:
    try:
        return float(text.lower().removesuffix("m").replace(",", "."))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no number of metres, such as 1.72") from None
