"""Arithmetic on dates and times that stays right when the clocks change.

Python adds seconds to the time on the wall, which is an hour off across a change of daylight saving.
"""

from datetime import UTC, date, datetime, time, timedelta, tzinfo


def later(moment: datetime, seconds: float) -> datetime:
    """Return the moment that comes so many real seconds later, in the same zone.

    >>> from zoneinfo import ZoneInfo
    >>> print(later(datetime(2026, 3, 29, 1, 30, tzinfo=ZoneInfo("Europe/Berlin")), 3600))
    2026-03-29 03:30:00+02:00
    """
    if moment.tzinfo is None:
        return moment + timedelta(seconds=seconds)
    return (moment.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(moment.tzinfo)


def seconds_between(first: datetime, second: datetime) -> float:
    """Return the real seconds from one moment to another. Both have a zone, or neither has."""
    if first.tzinfo is None:
        return (second - first).total_seconds()
    return (second.astimezone(UTC) - first.astimezone(UTC)).total_seconds()


def midnight(day: date, zone: tzinfo | None) -> datetime:
    """Return the moment at which a day starts."""
    return datetime.combine(day, time(), zone)


def zone_name(moment: datetime | None) -> str | None:
    """Return the name of a moment's time zone, such as "Europe/Berlin" or "UTC-05:00", or None if it has none."""
    if moment is None or moment.tzinfo is None:
        return None
    return str(moment.tzinfo)
