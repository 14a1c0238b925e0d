"""Dates and times of day as text, in seconds."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gaitbench.errors import InputError
from gaitbench.readers.numbers import MISSING
from gaitbench.recording import FloatArray

UNIX_S = (1e9, 4e9)  # 2001 to 2096. A smaller count is a device's time since it was switched on
DAY_S = 86_400
ORDERS = ("dmy", "mdy", "ymd")
WIDEST = 80
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_DATE = (
    r"(?:[a-z]{3,9},? )??(?P<a>\d{4}|\d\d?|[a-z]{3,9})(?P<mark>[-/. ])(?P<b>\d\d?|[a-z]{3,9})[-/., ]+(?P<c>\d{4}|\d\d?)"
)
# After a date, points may stand for colons.
_TIME = (
    r"(?:(?P<h>\d{1,4})(?(a)[:.]|:))?(?P<m>\d\d?)(?(a)(?(h)[:.]|:)|:)(?P<s>\d\d?)"
    r"(?:[.,](?P<part>\d+)|[:_](?P<ms>\d{1,9}))?\s*(?P<half>[ap]\.?m\.?)?"
)
_ZONE = r"(?P<utc>z\b|utc|gmt)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?"
_STAMP = re.compile(rf"[\s'\"=\[]*(?:{_DATE}[t_,:.\s-]+)?{_TIME}\s*{_ZONE}[\s\"\]]*(?:[\[(a-z].*)?", re.I | re.A)
_LONE_DATE = re.compile(_DATE, re.I | re.A)
_EPOCH = datetime(1970, 1, 1)
# A date waits for `Calendar` as a slot of three days, which leaves room for the time of day less any zone's offset.
_SLOT_S = 3 * DAY_S


def is_clock_text(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell[:WIDEST]))


def is_date(cell: str) -> bool:
    return bool(_LONE_DATE.fullmatch(cell[:WIDEST]))


def is_dated(cell: str) -> bool:
    return bool((found := _STAMP.fullmatch(cell[:WIDEST])) and found["a"])


def zone_in(text: str) -> tzinfo | None:
    """The zone in text such as `GMT -04` or `+01:00`."""
    found = re.fullmatch(rf"\s*{_ZONE}(?::00)?\s*", text, re.IGNORECASE)
    return _zone(found) if found else None


def _zone(found: re.Match[str]) -> tzinfo | None:
    if not found["sign"] or int(found["zh"]) > 14:
        return UTC if found["utc"] else None
    return timezone(int(f"{found['sign']}1") * timedelta(hours=int(found["zh"]), minutes=int(found["zm"] or 0)))


def stamp_seconds(cells: Sequence[str], lines: Sequence[int], column: str) -> FloatArray:
    """Seconds of the day, or with a date, numbers that `Calendar.seconds` finishes."""
    encoded = np.array([cell.strip().encode("ascii", "ignore")[:WIDEST] or b" " for cell in cells])
    return stamp_seconds_of(encoded.view(np.uint8).reshape(len(cells), -1), lines, column)


def stamp_seconds_of(letters: NDArray[np.uint8], lines: Sequence[int], column: str) -> FloatArray:
    """The same from (cells, width) bytes. Cells that differ only in their digits are read together."""
    seconds, left = np.full(len(letters), np.nan), np.arange(len(letters))
    digits = letters - np.uint8(ord("0"))
    shapes = (digits * (digits > 9)).view(f"S{letters.shape[1]}").ravel()
    while len(left):
        alike = shapes == shapes[0]
        text = letters[left[0]].tobytes().decode("latin-1").rstrip("\x00")
        if found := _STAMP.fullmatch(text):
            seconds[left[alike]] = _seconds(
                found, digits if len(left) == len(digits) == alike.sum() else digits[left[alike]]
            )
        elif is_date(text.strip()):  # a spreadsheet's midnight
            seconds[left[alike]] = _seconds(_LONE_DATE.search(text), digits[left[alike]])
        elif text.strip().casefold() not in MISSING:
            raise InputError(f"row {lines[left[0]]}, column {column}: {text[:40]!r} is not a time. Correct it.")
        left, shapes = left[~alike], shapes[~alike]
    return seconds


def _seconds(found: Any, digits: NDArray[np.uint8]) -> FloatArray:
    has = {name: text for name, text in found.groupdict().items() if text}

    def field(name: str) -> Any:
        if name not in has:
            return 0
        if has[name].isalpha():
            return _MONTHS.index(has[name][:3].lower()) + 1 if has[name][:3].lower() in _MONTHS else 0
        value = digits[:, found.start(name)].astype(np.int32)
        for place in range(found.start(name) + 1, min(found.end(name), found.start(name) + 9)):
            value *= 10
            value += digits[:, place]
        return value

    hours, minutes, whole = field("h"), field("m"), field("s")
    if "h" not in has and ("a" in has or "half" in has) and "part" not in has:
        hours, minutes, whole = minutes, whole, 0
    if "half" in has:
        hours = hours % 12 + 12 * (has["half"][0].lower() == "p")
    offset = (60 * field("zh") + field("zm")) * (-60 if has.get("sign") == "-" else 60)
    # After a colon comes a count of milliseconds, which WitMotion writes with no leading zeros.
    part = field("part") / 10 ** min(len(has.get("part", "")), 9) + field("ms") / 10 ** max(len(has.get("ms", "")), 3)
    seconds = 3600 * hours + 60 * minutes + whole - offset + part
    if "a" not in has:
        return seconds
    a, b, c = field("a"), field("b"), field("c")
    year, first, second = (a, b, c) if len(has["a"]) == 4 else (c, a, b)
    year = year - 2000 if 4 in (len(has["a"]), len(has["c"])) else year
    return ((year * 100.0 + first) * 100 + second) * _SLOT_S + DAY_S + seconds


class Calendar:
    """Settles the order of a column's day and month from its dates, as they come."""

    def __init__(self, example: str, order: str | None) -> None:
        found = _STAMP.fullmatch(example[:WIDEST])
        assert found
        self.example, self.zone = example, _zone(found)
        self.dated, self.has_hours = bool(found["a"]), bool(found["h"])
        self.first: int | None = None
        self.first_days = 0
        self.orders = [order] if order else ["dmy", "mdy"]
        if self.dated and (len(found["a"]) == 4 or found["a"].isalpha()):
            self.orders = ["mdy"]  # in a slot, the year always comes first
        elif self.dated and (found["b"].isalpha() or (found["mark"] == "." and not order)):
            self.orders = ["dmy"]
        elif self.dated and len(found["c"]) < 4 and found["mark"] == "-" and not order:
            self.orders.append("ymd")

    def seconds(self, coded: FloatArray) -> FloatArray:
        """Seconds since 1970. While the order is open, only their differences are sure."""
        known = np.isfinite(coded)
        if not self.dated or not known.any():
            return coded
        slots = np.floor(np.where(known, coded, coded[known.argmax()]) / _SLOT_S)
        starts = np.flatnonzero(np.diff(slots, prepend=np.nan))
        days = np.repeat([self._days(int(slot)) for slot in slots[starts]], np.diff(starts, append=len(slots)))
        return np.round(coded - slots * _SLOT_S, 5) + (days - 1.0) * DAY_S

    def moment(self, seconds: float) -> datetime | None:
        """What `seconds` gave, as a date and time. None if there is no date, or its order is still open."""
        firsts = {_days(self.first, order) for order in self.orders} if self.first is not None else set()
        if len(firsts) != 1:
            return None
        moment = _EPOCH + timedelta(days=(firsts.pop() or 0) - self.first_days, seconds=seconds)
        return moment.replace(tzinfo=UTC).astimezone(self.zone) if self.zone else moment

    def _days(self, slot: int) -> int:
        days = {order: day for order in self.orders if (day := _days(slot, order)) is not None}
        if not days:
            raise InputError(
                f"has a date that does not exist if written like {self.example!r}. Correct it, or pass --date-order."
            )
        if self.first is None:
            self.first, self.first_days = slot, next(iter(days.values()))
        elapsed = {order: day - (_days(self.first, order) or 0) for order, day in days.items()}
        # 03/04 then 04/04 is the next day. No recording pauses for a month.
        least = min(elapsed.values(), key=abs)
        self.orders = [order for order in days if elapsed[order] == least]
        return self.first_days + least


def _days(slot: int, order: str) -> int | None:
    year, first, second = slot // 10_000, slot // 100 % 100, slot % 100
    parts = {"dmy": (year, second, first), "mdy": (year, first, second), "ymd": (first, second, year)}[order]
    with suppress(ValueError):
        return (date(2000 + parts[0], parts[1], parts[2]) - _EPOCH.date()).days
    return None


def moment_of(text: str, order: str | None) -> datetime | None:
    """One date and time, if it can be read in only one way."""
    if not is_dated(text):
        return None
    calendar = Calendar(text, order)
    with suppress(InputError):
        return calendar.moment(float(calendar.seconds(stamp_seconds([text], [0], ""))[0]))
    return None
