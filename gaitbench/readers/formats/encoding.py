"""Which encoding a text file has."""

import codecs
import re
from typing import Any

STRAY_BYTES = "gaitbench-cp1252"  # the name of an error handler
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_cp1252)


def encoding_of(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[0::2])):
        if zeros.count(0) > 0.6 * len(zeros) > 0 and start.count(0) < 0.6 * len(start):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # UTF-8 with a stray byte: the error handler below reads that byte as Windows would.
        lenient = start.decode("utf-8", "replace")
        if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
            return "utf-8"
        # Lone accents and signs such as ° and ² are too few to detect from. They are nearly always Windows'.
        if not re.search(rb"[\x80-\xff]{3}", start):
            return "cp1252"
        from charset_normalizer import from_bytes

        best = from_bytes(start[: 2**14]).best()
        return best.encoding if best else "cp1252"
    return "utf-8"
