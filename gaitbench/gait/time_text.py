"""Times as people say them."""

from collections.abc import Sequence
from datetime import datetime

from gaitbench.clock_time import later

# Longer times are given in minutes, since hundreds of seconds are hard to picture.
LONGEST_IN_SECONDS = 600
MOST_SPANS_NAMED = 3  # a message stays one readable sentence


def time_text(seconds: float) -> str:
    """A duration, or a time from the first sample.

    >>> time_text(42.3), time_text(1500), time_text(7500)
    ('42 s', '25 min', '2 h 05 min')
    """
    if seconds < LONGEST_IN_SECONDS:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def moment_text(time_s: float, started: datetime | None) -> str:
    """When something happened: the day, the time and any zone, or with no clock the time from the file's start.

    >>> moment_text(90, datetime(2026, 3, 24, 12)), moment_text(90, None), moment_text(3725, None)
    ('Tue 24 Mar 12:01:30', '90 s', '1:02:05')
    """
    if started:
        return f"{later(started, time_s):%a %d %b %H:%M:%S %Z}".rstrip()
    if time_s < LONGEST_IN_SECONDS:
        return time_text(time_s)
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def spans_text(spans_s: Sequence[tuple[float, float]], started: datetime | None) -> str:
    """Name the first few spans, and count the rest.

    >>> spans_text([(40, 60), (700, 900)], None)
    'from 40 s to 60 s and from 0:11:40 to 0:15:00'
    >>> spans_text([(40, 60)], datetime(2026, 3, 24, 12))
    'from Tue 24 Mar 12:00:40 to 12:01:00'
    """
    texts = []
    for start_s, end_s in spans_s[:MOST_SPANS_NAMED]:
        start = moment_text(start_s, started)
        end = moment_text(end_s, started)
        if started:
            end = end.removeprefix(f"{later(started, start_s):%a %d %b} ")
            start = start.removesuffix(f" {later(started, end_s):%Z}")
        texts.append(f"from {start} to {end}")
    if n_more := len(spans_s) - len(texts):
        texts.append(f"at {n_more} other time{'s' if n_more > 1 else ''}")
    return f"{', '.join(texts[:-1])} and {texts[-1]}" if len(texts) > 1 else texts[0]
