"""What a user can say about a sensor file: as flags, as arguments of `read`, or in a manifest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to read a sensor file. `gaitbench.read` describes each field, under the same name.

    A field that is None is left to the file, to its vendor's habits, or to what the signals show.
    """

    rate_hz: float | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    columns: str | Sequence[str | int] | None = None
    time_column: str | None = None
    sensor: str | None = None
    axes: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    gyroscope: Path | None = None
    invert_acc: bool | None = None
    date_order: str | None = None
    acc_zero: str | float | Sequence[float] | None = None
    gyr_zero: str | float | Sequence[float] | None = None
    timezone: str | None = None
    start: str | float | datetime | None = None
    end: str | float | datetime | None = None


def _flag_of(name: str) -> str:
    """The command line's flag for a field: `acc_unit` is `--acc-unit`, and `rate_hz` is `--rate`."""
    return "--" + name.removesuffix("_hz").replace("_", "-")


_COLUMN_OF_FLAG = {_flag_of(field.name): field.name for field in fields(Options)} | {
    "--invert-acc": "invert_acc yes",
    "--no-invert-acc": "invert_acc no",
    "--from": "from",
    "--to": "to",
}
# A flag counts only as a whole word, so that a file named `walk--rate` or `--rate.csv` keeps its name.
_FLAG = re.compile(
    r"(?<![^\s(])"  # at the start, or after a space or a bracket
    rf"({'|'.join(_COLUMN_OF_FLAG)})"
    r"(?![\w-]|\.\w)"  # and before neither more of a word nor a file's extension
)
_AXES_EXAMPLE = re.compile(r"ap=[-+]?[xyz],ml=[-+]?[xyz],v=")


def in_manifest_words(message: str) -> str:
    """Reword a message about flags for someone who has a manifest's columns instead.

    >>> in_manifest_words("Pass --rate, for example --rate 100.")
    "Give the manifest's rate_hz, for example rate_hz 100."
    """
    message = re.sub(r"\bPass (?=--)", "Give the manifest's ", message)
    message = re.sub(r"\bpass (?=--)", "give the manifest's ", message)
    # With semicolons, the axes need no quotes in a CSV file.
    message = _AXES_EXAMPLE.sub(lambda axes: axes[0].replace(",", ";"), message)
    message = re.sub(r"(--\w+-zero)=(\S+)", lambda zeros: f"{zeros[1]} {zeros[2].replace(',', ';')}", message)
    return _FLAG.sub(lambda flag: _COLUMN_OF_FLAG[flag[1]], message)
