"""Dates and times of day that are written as text, turned into seconds.

This takes two steps, because 03/04 may be in March or in April, and only later rows can tell which.

1. `stamp_seconds` reads the digits. A time of day becomes seconds since midnight. A date is not yet interpreted: its
   three numbers are packed into one "date code", and the code and the time of day into one float.
2. `Calendar.seconds` settles the order of day and month, and turns those floats into seconds since 1970.

`pd.to_datetime` takes over ten times as long on any spelling but ISO 8601, which is minutes for a week of signal.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from gaitbench.errors import InputError
from gaitbench.readers.numbers import MISSING
from gaitbench.readers.time_zones import ZONE_PATTERN, OffsetChanges, zone_of
from gaitbench.recording import DAY_S, HOUR_S, FloatArray, IntArray

# Seconds since 1970 for the years 2001 to 2096. A smaller count is a device's time since it was switched on.
UNIX_S = (1e9, 4e9)
# Only this many characters of a cell are looked at. That holds any timestamp, and bounds the work on a huge cell.
WIDEST = 80

# Nine digits fit in an int32, and reach a nanosecond. Further ones are ignored.
MOST_DIGITS = 9
# A packed float has about this many sound decimals of a second. What follows them is rounding error.
PACKED_DECIMALS = 5
# Each date code has a slot of three days, which leaves room for the time of day less any zone's offset.
_SLOT_S = 3 * DAY_S
# A date code counts years from here, as a year of two digits does.
_CENTURY = 2000
_EPOCH = datetime(1970, 1, 1)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

# A date's three fields are named by their places, since their meaning is not yet known.
_DATE = (
    r"(?:[a-z]{3,9},? )??"  # a weekday
    r"(?P<date1>\d{4}|\d\d?|[a-z]{3,9})"
    r"(?P<separator>[-/. ])"
    r"(?P<date2>\d\d?|[a-z]{3,9})"
    r"[-/., ]+"
    r"(?P<date3>\d{4}|\d\d?)"
)
# After a date, points may stand for colons. `(?(name)yes|no)` chooses by whether that group has matched.
_TIME = (
    r"(?:(?P<hours>\d{1,4})(?(date1)[:.]|:))?"
    r"(?P<minutes>\d\d?)(?(date1)(?(hours)[:.]|:)|:)"
    r"(?P<seconds>\d\d?)"
    r"(?:[.,](?P<fraction>\d+)|[:_](?P<milliseconds>\d{1,9}))?"
    r"\s*(?P<am_pm>[ap]\.?m\.?)?"
)
_STAMP = re.compile(
    r"[\s'\"=\[]*"  # what a spreadsheet or a log puts in front
    rf"(?:{_DATE}[t_,:.\s-]+)?"
    rf"{_TIME}\s*{ZONE_PATTERN}"
    r"[\s\"\]]*"
    r"(?:[\[(a-z].*)?",  # a zone's name, such as [Europe/Berlin]
    re.IGNORECASE | re.ASCII,
)
_LONE_DATE = re.compile(_DATE, re.IGNORECASE | re.ASCII)


def is_clock_text(cell: str) -> bool:
    """Whether a cell is a time of day, with or without a date.

    >>> is_clock_text("23:59:57.01")
    True
    >>> is_clock_text("57.01")
    False
    """
    return bool(_STAMP.fullmatch(cell[:WIDEST]))


def is_date(cell: str) -> bool:
    """Whether a cell is a date with no time, such as `2024-03-01`."""
    return bool(_LONE_DATE.fullmatch(cell[:WIDEST]))


def is_dated(cell: str) -> bool:
    """Whether a cell has both a date and a time, such as `2024-03-01 23:59:57`."""
    stamp = _STAMP.fullmatch(cell[:WIDEST])
    return bool(stamp and stamp["date1"])


def stamp_seconds(cells: Sequence[str], lines: Sequence[int], column: str) -> FloatArray:
    """Read a column of timestamps.

    Returns:
        (cells,) seconds since midnight, and NaN for a blank. A cell with a date gives a packed number instead, which
        `Calendar.seconds` finishes.

    Raises:
        InputError: A cell is neither a time nor blank.

    >>> stamp_seconds(["00:01:00.5", "", "1:00 pm"], [2, 3, 4], "time").tolist()
    [60.5, nan, 46800.0]
    """
    return read_stamps(cells, lines, column)[:, 0]


def read_stamps(cells: Sequence[str], lines: Sequence[int], column: str) -> FloatArray:
    """Return (cells, 2): the result of `stamp_seconds`, and each cell's offset from UTC in seconds, or 0 with none."""
    if not cells:
        return np.empty((0, 2))
    encoded = np.array([cell.strip().encode("ascii", "ignore")[:WIDEST] or b" " for cell in cells])
    letters = encoded.view(np.uint8).reshape(len(cells), -1)
    return read_stamps_of(letters, lines, column)


def read_stamps_of(letters: NDArray[np.uint8], lines: Sequence[int], column: str) -> FloatArray:
    """Do what `read_stamps` does, for cells that are given as (cells, width) ASCII bytes, padded with zeros.

    A regular expression is too slow for millions of cells. So cells that differ only in their digits are read together:
    it is matched against one of them, and shows where the digits of all of them are.
    """
    seconds = np.full(len(letters), np.nan)
    offsets_s = np.zeros(len(letters))
    digits = letters - np.uint8(ord("0"))  # Any other character wraps round to 10 or more.
    largest_digit = 9
    # A cell's "shape" is its text with every digit zeroed. Multiplying by the mask is faster than np.where.
    without_digits = digits * (digits > largest_digit)
    shapes = without_digits.view(f"S{letters.shape[1]}").ravel()
    unread = np.arange(len(letters))
    while len(unread):
        same_shape = shapes == shapes[0]
        rows = unread[same_shape]
        text = letters[rows[0]].tobytes().decode("latin-1").rstrip("\x00")
        match = _STAMP.fullmatch(text)
        if match is None and is_date(text.strip()):
            match = _LONE_DATE.search(text)  # A spreadsheet writes midnight as the date alone.
        if match:
            all_alike = len(rows) == len(digits)  # This is the usual case, and needs no copy.
            fields = _Fields(match, digits if all_alike else digits[rows])
            offset_s = fields.zone_offset_s()
            seconds[rows] = fields.local_seconds() - offset_s
            offsets_s[rows] = offset_s
        elif text.strip().casefold() not in MISSING:
            raise InputError(f"row {lines[rows[0]]}, column {column}: {text[:40]!r} is not a time. Correct it.")
        unread = unread[~same_shape]
        shapes = shapes[~same_shape]
    return np.stack([seconds, offsets_s]).T


class _Fields:
    """The fields of many timestamps of one shape: `match` is of the first, and `digits` is (cells, width) of all."""

    def __init__(self, match: re.Match[str], digits: NDArray[np.uint8]) -> None:
        self._match = match
        self._digits = digits
        self._text = {name: text for name, text in match.groupdict().items() if text}

    def local_seconds(self) -> FloatArray | float:
        """Each cell's seconds since midnight, packed with its date code if it has a date."""
        seconds = self._whole_seconds() + self._fraction_s()
        if "date1" not in self._text:
            return seconds
        # The time of day goes in the middle one of the slot's three days.
        return self._date_code() * _SLOT_S + DAY_S + seconds

    def _width(self, name: str) -> int:
        return len(self._text.get(name, ""))

    def _number(self, name: str) -> IntArray | int:
        """A field's value in each cell. It is 0 if the field is absent, and a month's name gives its number."""
        if name not in self._text:
            return 0
        if self._text[name].isalpha():
            month = self._text[name][:3].lower()
            return _MONTHS.index(month) + 1 if month in _MONTHS else 0
        start, end = self._match.span(name)
        number = self._digits[:, start].astype(np.int32)
        for place in range(start + 1, min(end, start + MOST_DIGITS)):
            number *= 10
            number += self._digits[:, place]
        return number

    def _whole_seconds(self) -> IntArray | int:
        hours = self._number("hours")
        minutes = self._number("minutes")
        seconds = self._number("seconds")
        # Alone, 12:30 is minutes and seconds. After a date or before "pm", with no fraction, it is hours and minutes.
        is_time_of_day = "date1" in self._text or "am_pm" in self._text
        if is_time_of_day and "hours" not in self._text and "fraction" not in self._text:
            hours = minutes
            minutes = seconds
            seconds = 0
        if "am_pm" in self._text:
            hours = hours % 12
            if self._text["am_pm"].lower().startswith("p"):
                hours = hours + 12
        return HOUR_S * hours + 60 * minutes + seconds

    def zone_offset_s(self) -> IntArray | int:
        """How far each cell's zone is ahead of UTC. It is 0 if the cells state none."""
        offset_s = HOUR_S * self._number("zone_hours") + 60 * self._number("zone_minutes")
        return -offset_s if self._text.get("zone_sign") == "-" else offset_s

    def _fraction_s(self) -> FloatArray | float:
        if "milliseconds" in self._text:
            # After a colon comes a count of milliseconds, which WitMotion writes with no leading zeros.
            return self._number("milliseconds") / 10 ** max(self._width("milliseconds"), 3)
        return self._number("fraction") / 10 ** min(self._width("fraction"), MOST_DIGITS)

    def _date_code(self) -> FloatArray | float:
        """Two digits each for the year and for the other two fields as written: 01/03/2024 gives 240103."""
        starts_with_year = self._width("date1") == 4
        names = ("date1", "date2", "date3") if starts_with_year else ("date3", "date1", "date2")
        year, first, second = map(self._number, names)
        if starts_with_year or self._width("date3") == 4:
            year = year - _CENTURY
        return (year * 100.0 + first) * 100 + second


class Calendar:
    """Turns one column's dates into seconds, and settles the order of their day and month as they come.

    Args:
        example: One of the column's cells. It must pass `is_clock_text`.
        order: "dmy", "mdy" or "ymd", if the user or the header states it.

    Attributes:
        example: That cell.
        dated: Whether the column has dates.
        has_hours: Whether it has hours, and not only minutes and seconds.

    The second of these cells shows that the day comes first, since it would otherwise be a month later:

    >>> cells = ["01/03/2024 23:59:59", "02/03/2024 00:00:01"]
    >>> calendar = Calendar(cells[0], None)
    >>> first_s, second_s = calendar.seconds(stamp_seconds(cells, [2, 3], "time")).tolist()
    >>> second_s - first_s
    2.0
    >>> print(calendar.moment(first_s))
    2024-03-01 23:59:59
    """

    def __init__(self, example: str, order: str | None) -> None:
        stamp = _STAMP.fullmatch(example[:WIDEST])
        assert stamp
        self.example = example
        self.dated = bool(stamp["date1"])
        self.has_hours = bool(stamp["hours"])
        self._zone = zone_of(stamp)
        self._possible_orders = _possible_orders(stamp, order) if self.dated else []
        self._first_code: int | None = None
        # The first date in days since 1970, in the order that was tried first. `moment` corrects it if that was wrong.
        self._assumed_first_day = 0
        self._offset_changes = OffsetChanges()

    def seconds(self, packed: FloatArray) -> FloatArray:
        """Finish the next (cells,) numbers from `stamp_seconds`.

        Returns:
            (cells,) seconds since 1970, or since midnight if the column has no dates. While the order of day and month
            is open, only their differences are sure.

        Raises:
            InputError: A date exists in no order that is still possible.
        """
        known = np.isfinite(packed)
        if not self.dated or not known.any():
            return packed
        first_known = packed[known.argmax()]
        codes = np.floor(np.where(known, packed, first_known) / _SLOT_S)
        # A date is worked out once for each run of cells that share it.
        run_starts = np.flatnonzero(np.diff(codes, prepend=np.nan))
        run_lengths = np.diff(run_starts, append=len(codes))
        days = np.repeat([self._day_of(int(code)) for code in codes[run_starts]], run_lengths)
        within_slot_s = np.round(packed - codes * _SLOT_S, PACKED_DECIMALS)
        return within_slot_s + (days - 1.0) * DAY_S  # A slot starts one day before its date.

    def note_offsets(self, seconds: FloatArray, offsets_s: FloatArray) -> None:
        """Take note of where the offset from UTC changes, from the next results of `seconds` and of `read_stamps`."""
        if self._zone and self.dated:
            self._offset_changes.add(seconds, offsets_s)

    def moment(self, seconds: float) -> datetime | None:
        """Turn a result of `seconds` into a date and time, or None if there is no date or its order is still open."""
        if self._first_code is None:
            return None
        first_days = {_days_since_1970(self._first_code, order) for order in self._possible_orders}
        if len(first_days) != 1:
            return None
        first_day = first_days.pop() or 0
        correction_s = (first_day - self._assumed_first_day) * DAY_S
        moment = _EPOCH + timedelta(seconds=correction_s) + timedelta(seconds=seconds)
        if self._zone:
            return moment.replace(tzinfo=UTC).astimezone(self._offset_changes.zone(correction_s) or self._zone)
        return moment

    def _day_of(self, code: int) -> int:
        """A date code as days since 1970. The orders that this date rules out are dropped."""
        day_by_order = {}
        for order in self._possible_orders:
            day = _days_since_1970(code, order)
            if day is not None:
                day_by_order[order] = day
        if not day_by_order:
            raise InputError(
                f"has a date that does not exist if written like {self.example!r}. Correct it, or pass --date-order."
            )
        if self._first_code is None:
            self._first_code = code
            self._assumed_first_day = next(iter(day_by_order.values()))

        elapsed_days = {}
        for order, day in day_by_order.items():
            first_day = _days_since_1970(self._first_code, order) or 0
            elapsed_days[order] = day - first_day
        # 03/04 and then 04/04 is the next day. No recording pauses for a month.
        fewest_days = min(elapsed_days.values(), key=abs)
        self._possible_orders = [order for order, days in elapsed_days.items() if days == fewest_days]
        return self._assumed_first_day + fewest_days


def _possible_orders(stamp: re.Match[str], stated_order: str | None) -> list[str]:
    """The orders in which a column may be written, judging by one dated cell. Its spelling may overrule the user."""
    # A date code always has the year in front, so 2024-03-01 gives the same code as March 1, 2024.
    if len(stamp["date1"]) == 4 or stamp["date1"].isalpha():
        return ["mdy"]
    if stamp["date2"].isalpha():
        return ["dmy"]
    if stated_order:
        return [stated_order]
    if stamp["separator"] == ".":
        return ["dmy"]  # Those who write 01.03.2024 put the day first.
    if stamp["separator"] == "-" and len(stamp["date3"]) != 4:
        return ["dmy", "mdy", "ymd"]  # 24-03-01 may start with its year.
    return ["dmy", "mdy"]


def _days_since_1970(code: int, order: str) -> int | None:
    """The day that a date code means in this order, or None if there is no such date."""
    year = code // 10_000
    first = code // 100 % 100
    second = code % 100
    # With a year of two digits in front, what the code holds as its year is really the day.
    year_month_day = {"dmy": (year, second, first), "mdy": (year, first, second), "ymd": (first, second, year)}
    year, month, day = year_month_day[order]
    try:
        return (date(_CENTURY + year, month, day) - _EPOCH.date()).days
    except ValueError:
        return None


def moment_of(text: str, order: str | None) -> datetime | None:
    """Read one date and time. `order` is "dmy", "mdy" or "ymd", if it is known.

    Returns:
        The moment, with its zone if the text has one. None if the text is no date and time, or reads in two ways.

    >>> print(moment_of("01/03/2024 09:30", "dmy"))
    2024-03-01 09:30:00
    >>> print(moment_of("01/03/2024 09:30", None))
    None
    """
    if not is_dated(text):
        return None
    calendar = Calendar(text, order)
    with suppress(InputError):
        seconds = calendar.seconds(stamp_seconds([text], [0], ""))
        return calendar.moment(float(seconds[0]))
    return None
