"""Which encoding a text file has, and whether it is text at all.

charset_normalizer alone will not do, since a table has too few letters for it. It takes valid UTF-8 with a `Δ` or a `€`
for cp1252, and cp1252 with a `°` for Japanese. So it is asked only about text that is neither Unicode nor Western.
"""

import codecs
import re
from typing import Any

from gaitbench.errors import InputError

# The name of an error handler for decoding. It reads any byte that does not fit the encoding as Windows would.
STRAY_BYTES_HANDLER = "gaitbench-cp1252"

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# In UTF-16, digits and Latin letters have a zero as every second byte. So zeros are over this share of every second
# byte, but under this share of all bytes. That sets UTF-16 apart both from other text and from a file of zeros.
_UTF16_ZERO_SHARE = 0.6
# Bytes of another encoding seldom form a UTF-8 character by chance. So text is UTF-8 with some stray bytes if it has
# over this many good characters beyond ASCII for each bad one.
_GOOD_CHARACTERS_PER_STRAY_BYTE = 2
# charset_normalizer tries many encodings in turn, so it is given no more than this.
_DETECTION_BYTES = 2**14
# A binary file decodes to many control characters and undecodable bytes. Text may have this share of them, and a few
# more so that one or two do not condemn a short file.
_MAX_UNREADABLE_SHARE = 0.02
_FORGIVEN_UNREADABLE = 2
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x19\ufffd]")


def _decode_as_windows(error: Any) -> tuple[str, int]:
    stray_bytes = error.object[error.start : error.end]
    return stray_bytes.decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES_HANDLER, _decode_as_windows)


def encoding_of(first_bytes: bytes) -> str:
    """Return Python's name for the encoding of a file that begins with `first_bytes`.

    >>> encoding_of("Gyro X (°/s)".encode("cp1252"))
    'cp1252'
    >>> encoding_of("time,acc_x".encode("utf-16-be"))
    'utf-16-be'
    """
    for byte_order_mark, encoding in _BYTE_ORDER_MARKS.items():
        if first_bytes.startswith(byte_order_mark):
            return encoding
    if first_bytes.count(0) < _UTF16_ZERO_SHARE * len(first_bytes):
        if _mostly_zeros(first_bytes[1::2]):
            return "utf-16-le"
        if _mostly_zeros(first_bytes[0::2]):
            return "utf-16-be"
    if _is_utf8(first_bytes):
        return "utf-8"
    # Lone accents and signs such as ° and ² are too few to detect an encoding from. They are nearly always Windows'.
    if not re.search(rb"[\x80-\xff]{3}", first_bytes):
        return "cp1252"
    from charset_normalizer import from_bytes  # Few files get this far, so the others are spared the import.

    best = from_bytes(first_bytes[:_DETECTION_BYTES]).best()
    return best.encoding if best else "cp1252"


def decode_first_bytes(first_bytes: bytes, encoding: str) -> str:
    """Decode the start of a file, which may end inside a character. Refuse a file that is not text."""
    try:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(first_bytes)
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Pass --encoding cp1252, for example.") from error
    n_unreadable = len(_UNREADABLE.findall(text.rstrip("\x00")))  # Zeros at the end are only padding.
    if n_unreadable > _MAX_UNREADABLE_SHARE * len(text) + _FORGIVEN_UNREADABLE:
        raise InputError("is not text, a workbook, Parquet or a logger's file. Export it as CSV from its software.")
    return text


def _mostly_zeros(data: bytes) -> bool:
    return data.count(0) > _UTF16_ZERO_SHARE * len(data)


def _is_utf8(first_bytes: bytes) -> bool:
    """A few stray bytes are forgiven, since the error handler reads them."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(first_bytes)
    except UnicodeDecodeError:
        text = first_bytes.decode("utf-8", "replace")
        n_good = len(re.findall(r"[^\x00-\x7f\ufffd]", text))
        n_stray = text.count("\ufffd")
        return n_good > _GOOD_CHARACTERS_PER_STRAY_BYTE * n_stray
    return True
