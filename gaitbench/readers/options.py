"""What a user can say about a sensor file. Each option's flag and its column in a manifest derive from its field."""

# ruff: noqa: RUF009  # `_option` returns a `field`, which the rule cannot see.

from collections.abc import Sequence
from dataclasses import Field, dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import Any

DATE_ORDERS = ("dmy", "mdy", "ymd")
_SEMICOLONS = "with semicolons for commas"  # A cell of a CSV file then needs no quotes.


def _option(summary: str, metavar: str | None = None, **traits: Any) -> Any:
    """Declare an option, with its line in `--help`. It may have these traits.

    - `flag` and `column`: its names on the command line and in a manifest, where they differ from the field's.
    - `type` and `choices`: what its value is, if that is not just any text.
    - `per_sensor`: `predict` takes it once for each sensor.
    - `study_only`: only a study takes it from a manifest.
    - `in_cell`: how to write its value in a manifest, where that differs from the command line.
    """
    return field(default=None, metadata={"help": summary, "metavar": metavar, **traits})


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to read a sensor file. `gaitbench.read` describes each field, under the same name.

    A field that is None is left to the file, to its vendor's habits, or to what the signals show.
    """

    rate_hz: float | None = _option("sampling rate, where the file has none", "HZ", flag="--rate", type=float)
    axes: str | None = _option(
        "the sensor axes that point forward, left and up, or auto", "ap=-z,ml=y,v=x", in_cell=_SEMICOLONS
    )
    gyroscope: Path | None = _option(
        "where it is in a second file: one for each file", "FILE", type=Path, per_sensor=True
    )
    sensor: str | None = _option("which sensor, in a file with several", per_sensor=True)
    columns: str | Sequence[str | int] | None = _option(
        "accelerometer then gyroscope, by name or place from 1", "A,B,C[,D,E,F]", per_sensor=True
    )
    time_column: str | None = _option("by name or place, or `none` to ignore the clock", "NAME")
    acc_unit: str | None = _option("m/s2, g, mg or mm/s2, or a count's size: g/16384", "UNIT")
    gyr_unit: str | None = _option("rad/s, deg/s or mdeg/s, or a count's size: deg/s/16.4", "UNIT")
    acc_zero: str | float | Sequence[float] | None = _option(
        "what the accelerometer reads at 0 g, such as 127", "N[,N,N]", in_cell=_SEMICOLONS
    )
    gyr_zero: str | float | Sequence[float] | None = _option(
        "what the gyroscope reads at rest", "N[,N,N]", in_cell=_SEMICOLONS
    )
    invert_acc: bool | None = _option(
        "undo an iPhone's (iOS) inverted sign of acceleration (default: where the format shows it)",
        type=bool,
        in_cell="with yes or no",
    )
    time_unit: str | None = _option("s, ms, us, ns, 100us or min, or a tick's size: s/32768", "UNIT")
    date_order: str | None = _option("where a date such as 03/04 leaves it open", choices=DATE_ORDERS)
    sheet: str | None = _option("which sheet of a workbook")
    encoding: str | None = _option("such as cp1252, where the guess is wrong")
    timezone: str | None = _option("where it was worn, such as Europe/Berlin", "ZONE", study_only=True)
    start: str | float | datetime | None = _option(
        "leave out what comes before: 2026-06-01T09:00, 09:00, or seconds",
        "TIME",
        flag="--from",
        column="from",
        study_only=True,
    )
    end: str | float | datetime | None = _option(
        "and what comes after; a date alone means its end", "TIME", flag="--to", column="to", study_only=True
    )


def flag_of(option: Field[Any]) -> str:
    """The command line's flag for a field of `Options`, such as `--acc-unit` for `acc_unit`."""
    return str(option.metadata.get("flag", "--" + option.name.replace("_", "-")))


def in_manifest_words(message: str) -> str:
    """Add to a message the manifest's column for each flag that it names.

    >>> in_manifest_words("Pass --rate, for example --rate 100.")
    "Pass --rate, for example --rate 100 (--rate is the manifest's rate_hz)."
    >>> in_manifest_words("undid the sign; --no-invert-acc keeps it")
    "undid the sign; --no-invert-acc keeps it (--invert-acc is the manifest's invert_acc, with yes or no)"
    """
    words = {word.partition("=")[0].strip("(),.;:").replace("--no-", "--") for word in message.split()}
    hints = []
    for option in fields(Options):
        if flag_of(option) in words:
            hint = f"{flag_of(option)} is the manifest's {option.metadata.get('column', option.name)}"
            hints.append(f"{hint}, {option.metadata['in_cell']}" if "in_cell" in option.metadata else hint)
    if not hints:
        return message
    full_stop = "." if message.endswith(".") else ""
    return f"{message.removesuffix('.')} ({'; '.join(hints)}){full_stop}"
