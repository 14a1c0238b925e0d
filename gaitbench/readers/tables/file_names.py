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
_PLAIN_WORDS = {"total", "linear", "uncalibrated"}  # Apps add these to a sensor's name.
_PHYPHOX_STEM = "Raw Data"  # phyphox gives it to the file of an experiment with one sensor.
# Files that come with recordings, and hold no signal.
_NO_RECORDING = re.compile(
    r"^(readme|licen[cs]e|metadata|device|time|recordings|thumbs|desktop)(\.\w+)?$"
    r"|\.(md|pdf|docx?|pptx?|rtf|html?|png|jpe?g|gif|svg|mp4|mov|py|ipynb|r|m|ya?ml|ini|safetensors)$",
    re.IGNORECASE,
)


def may_be_recording(name: str) -> bool:
    """Whether a file could hold an accelerometer or a gyroscope, going by its name alone.

    >>> [may_be_recording(name) for name in ("p02.csv", "p02.cwa", "Magnetometer.csv", "protocol.pdf")]
    [True, True, False, False]
    """
    return not _NO_RECORDING.search(name) and kind_in_name(name) != "other"


def names_only_a_sensor(stem: str) -> bool:
    """Whether a file's stem is an accelerometer's name and no more, as in an app's export.

    >>> [names_only_a_sensor(stem) for stem in ("Accelerometer", "TotalAcceleration", "Raw Data", "p01_acc")]
    [True, True, True, False]
    """
    is_accelerometer = kind_in_name(stem) in ("acc", "free") and _PLAIN_WORDS.issuperset(words_beside_kind(stem))
    return is_accelerometer or stem == _PHYPHOX_STEM


def words_beside_kind(name: str) -> tuple[str, ...]:
    """The words of a name, less those that speak of an accelerometer or a gyroscope.

    >>> words_beside_kind("p01_Gyroscope.csv")
    ('p01', 'csv')
    """
    text = " ".join(words_of(name))
    return tuple(re.sub(f"{_KIND_PATTERNS['acc']}|{_KIND_PATTERNS['gyr']}", "", text).split())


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
