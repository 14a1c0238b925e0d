"""Printing that never fails on a character, whatever the terminal or the pipe."""

import codecs
import io
import os
import sys

LOOK_ALIKES = {"─": "-", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "±": "+-", "×": "x", "²": "2", "…": "..."}


def accept_any_text() -> None:
    """Redirected output is UTF-8, like every file that gaitbench writes, unless PYTHONIOENCODING says otherwise.

    Windows would write it in cp1252, which lacks most names and some of our signs.
    """
    codecs.register_error("gaitbench-spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="gaitbench-spelled")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(LOOK_ALIKES.get(c) or c.encode("ascii", "backslashreplace").decode() for c in lacking), error.end
