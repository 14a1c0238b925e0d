"""The typed values of a workbook or a Parquet file as text, so that they are read by the same rules as a CSV's."""

from datetime import time, timedelta

# A spreadsheet keeps 15 significant digits. A larger float only looks like a whole number.
_MAX_WHOLE_NUMBER = 1e15


def cell_text(value: object) -> str:
    """Return a value as a CSV would hold it. A duration is given in seconds, and None as an empty cell.

    >>> [cell_text(value) for value in (3.0, 0.25, timedelta(milliseconds=10), time(9, 30), None)]
    ['3', '0.25', '0.01', '09:30:00', '']
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < _MAX_WHOLE_NUMBER:
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, time):
        return value.isoformat()
    if value is None:
        return ""
    return str(value)
