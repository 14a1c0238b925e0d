"""A column of a sensor file, and how columns are found by name."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from gaitbench.errors import InputError

XYZ = ("x", "y", "z")
MOTION_KINDS = ("acc", "gyr", "gravity")
# A sensor may give several variants of one quantity, and the earliest in this list is read. "total" includes gravity
# and "free" lacks it. "wr", "ln" and "hg" are the wide-range, low-noise and high-g accelerometers. Shimmer's
# wide-range one comes first because it does not clip at heel strike.
VARIANTS = ("total", "", "wr", "ln", "hg", "uncalibrated", "free")

# A message lists only so many headings, and so much of each, that it stays a few lines long.
_MAX_LISTED_HEADINGS = 12
_MAX_LISTED_CHARACTERS = 30


@dataclass(frozen=True)
class Column:
    """One column of a file, and what it is known to hold.

    Attributes:
        index: Its position in a row, counted from 0.
        name: Its heading, as the file writes it.
        kind: One of acc, gyr, gravity, time, counter, device (the name of the device that wrote each row) and extra
            (a further column that the caller asked for, such as force). It is empty for anything else.
        axis: Such as "x" or "ap". A column of no known kind may have one too.
        sensor: The sensor that it belongs to, such as "left foot", if the file names one.
        unit: Its unit in our spelling, "counts" for uncalibrated values, or None if no known unit is stated.
        unit_text: What stood in the unit's place, whether or not that is a known unit.
        variant: One of `VARIANTS`.
        rate_hz: The sampling rate that the file states for this column alone, if any.
    """

    index: int
    name: str
    kind: str = ""
    axis: str = ""
    sensor: str = ""
    unit: str | None = None
    unit_text: str = ""
    variant: str = ""
    rate_hz: float | None = None

    @property
    def is_signal(self) -> bool:
        """Whether the column holds acceleration, angular velocity or gravity."""
        return self.kind in MOTION_KINDS


def find_column(columns: Sequence[Column], wanted: str) -> Column:
    """Return the one column whose heading is `wanted`, or else whose position is, counted from 1.

    >>> columns = [Column(0, "Time"), Column(1, "Force")]
    >>> find_column(columns, "force").index
    1
    >>> find_column(columns, "1").name
    'Time'
    """
    name = wanted.strip()
    found = [column for column in columns if column.name.casefold() == name.casefold()]
    if not found and name.isdecimal():
        found = [column for column in columns if column.index == int(wanted) - 1]
    if len(found) != 1:
        raise InputError(
            f"has no one column called {wanted!r}. Give its place, counted from 1. {list_headings(columns)}"
        )
    return found[0]


def list_headings(columns: Sequence[Column]) -> str:
    """Return a sentence for an error message that lists the first headings.

    >>> list_headings([Column(0, "Time"), Column(1, "Force")])
    'Its columns are: Time, Force.'
    """
    names = [column.name[:_MAX_LISTED_CHARACTERS] for column in columns if column.name]
    listed = ", ".join(names[:_MAX_LISTED_HEADINGS])
    if len(names) > _MAX_LISTED_HEADINGS:
        listed += " …"
    return f"Its columns are: {listed}."


def normalise_heading(cell: str) -> str:
    """Return a heading in the form in which headings are compared: in lower case, with `_` between its words.

    >>> normalise_heading("Time (s)")
    'time_s'
    """
    text = unicodedata.normalize("NFKC", cell).casefold()
    return re.sub(r"[\W_]+", "_", text).strip("_")


def words_of(name: str) -> list[str]:
    """Split a name into lower-case words, at punctuation and wherever a capital follows a small letter.

    >>> words_of("userAcceleration.X_left")
    ['user', 'acceleration', 'x', 'left']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.casefold())
