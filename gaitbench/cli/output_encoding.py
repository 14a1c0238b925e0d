"""Printing that never fails on a character, whatever the terminal or the pipe."""

import codecs
import io
import os
import sys

# What is printed in place of our signs, where the encoding lacks them.
LOOK_ALIKES = {"─": "-", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "±": "+-", "×": "x", "²": "2", "…": "..."}
_ERROR_HANDLER = "gaitbench-spelled"


def accept_any_text() -> None:
    """Set up standard output and standard error so that they can print any character.

    Redirected output is UTF-8, like every file that gaitbench writes, unless PYTHONIOENCODING says otherwise. Windows
    would write it in cp1252, which lacks most names and some of our signs. A terminal keeps its encoding, and a
    character that the encoding lacks is spelled in ASCII.
    """
    codecs.register_error(_ERROR_HANDLER, _spell_in_ascii)
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            keep_encoding = output.isatty() or os.environ.get("PYTHONIOENCODING")
            output.reconfigure(encoding=output.encoding if keep_encoding else "utf-8", errors=_ERROR_HANDLER)


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Return what to print for the characters that could not be encoded, and the position at which to go on."""
    assert isinstance(error, UnicodeEncodeError)
    spelled = ""
    for character in error.object[error.start : error.end]:
        if character in LOOK_ALIKES:
            spelled += LOOK_ALIKES[character]
        else:
            spelled += character.encode("ascii", "backslashreplace").decode()
    return spelled, error.end
