"""Measuring memory."""

import tracemalloc


def peak_bytes(work):
    """Call `work`, and return the most memory that Python and numpy held for it at once."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak
