"""Times as people say them."""

# Longer times are given in minutes, since hundreds of seconds are hard to picture.
LONGEST_IN_SECONDS = 600


def time_text(seconds: float) -> str:
    """A duration, or a time from the first sample.

    >>> time_text(42.3), time_text(1500), time_text(7500)
    ('42 s', '25 min', '2 h 05 min')
    """
    if seconds < LONGEST_IN_SECONDS:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"
