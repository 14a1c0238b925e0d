"""What the name of a file or a sheet says that it holds."""

import re

from gaitbench.readers.columns import words_of

_KIND_PATTERNS = {
    "acc": r"\b(acc|accel\w*|acel\w*|beschleunigung\w*)\b",
    "gyr": r"\b(gyr\w*|giro\w*|angular vel\w*|rotation rate)\b",
    "gravity": r"\bgravity\b",
    "other": r"\b(magnet\w*|mag|orientations?|quaternions?|euler|compass)\b",
}
_WITHOUT_GRAVITY = r"\b(linear\w*|free|without)\b"


def kind_in_name(name: str) -> str:
    """Return the kind of signal that a name speaks of.

    Returns:
        "acc", "gyr", "gravity", "free" for acceleration without gravity, or "other" for a sensor that we do not read.
        A name that speaks of none, or of several, gives "".

    >>> [kind_in_name(name) for name in ("Gyroscope.csv", "Linear Acceleration.csv", "acc_and_gyro.csv")]
    ['gyr', 'free', '']
    """
    text = " ".join(words_of(name))
    kinds = [kind for kind, pattern in _KIND_PATTERNS.items() if re.search(pattern, text)]
    if len(kinds) != 1:
        return ""
    if kinds[0] == "acc" and re.search(_WITHOUT_GRAVITY, text):
        return "free"
    return kinds[0]
