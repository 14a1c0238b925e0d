"""What a column's heading says: which sensor, quantity, axis and unit the column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gaitbench.readers.columns import VARIANTS, XYZ, Column, words_of
from gaitbench.readers.units.spelling import unit_of
from gaitbench.recording import AXES

# Words that may stand in a heading without telling one sensor from another.
FILLER_WORDS = {"cal", "axis", "uncal", "sensor", "acceleration", "rotation"}
_GRAVITY_FREE_WORDS = {"free", "linear", "lin", "user", "earth"}
_EAST_NORTH_UP = ("e", "n", "u")

# No real heading is longer. The rest of a cell is ignored, which keeps the patterns below quick.
_MAX_HEADING_CHARACTERS = 200
# Text in brackets of any shape, which may hold round brackets itself.
_BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")

# The patterns from here on are matched against a heading's lower-case words, with a space between them.
_QUANTITY_PATTERNS = {
    "acc": r"acc|accl|accel|accele\w*?|acel\w*?|beschleunigung|g ?f|g ?force",
    "gyr": r"gyr|gyros?|g[iy]ros[ck]\w*?|ang(?:ular)? ?(?:vel|velocit\w+?|rate|speed)|rot(?:ation)? ?rate|omega",
    "gravity": r"grav|gravity",
}
# What the letters before the axis stand for in short headings such as `ax`, `gy`, `wz` and WitMotion's `AsX`.
_KIND_OF_ABBREVIATION = {"a": "acc", "g": "gyr", "w": "gyr", "as": "gyr"}
# These name a quantity that we read, but hold something else.
_LOOKALIKE = re.compile(r"angular acc|accuracy|bias|\btemp(erature)?\b")
_MAGNETOMETER_OR_BIAS = re.compile(r"mag|compass|bias|\b[mh] [xyz]")
_TIME = re.compile(r"time|stamp|^(t|ts|x|secs?|seconds|ms|millis|micros|nanos|unix|utc|date)$|elapsed|epoch?\b|zeit")
_COUNTER = re.compile(r"(packet|sample|frame)? ?(counter|count|index|idx|number|no)|sample|frame")
_DEVICE = re.compile(r"(device|sensor|imu|node|mac|tag) ?(name|id|address|type|number|no)|device|address|mac")


def columns_from_headings(headings: Sequence[str], units: Sequence[str] = ()) -> list[Column]:
    """Describe each column of a table. Where headings repeat, they are numbered as further sensors.

    The row of `units` may be shorter than that of the headings.

    >>> [column.sensor for column in columns_from_headings(["acc_x", "gyr_x", "acc_x", "gyr_x"])]
    ['#1', '#1', '#2', '#2']
    """
    columns = []
    for index, heading in enumerate(headings):
        unit_cell = units[index] if index < len(units) else ""
        columns.append(column_from_heading(index, heading, unit_cell))
    columns = _with_physics_toolbox_variants(columns)
    return _with_repeats_numbered(columns)


def column_from_heading(index: int, heading: str, unit_cell: str = "") -> Column:
    """Describe one column.

    >>> column = column_from_heading(4, "Left Foot Gyro Y (°/s)")
    >>> column.sensor, column.kind, column.axis, column.unit
    ('left foot', 'gyr', 'y', 'deg/s')
    """
    words, bracketed = _split_heading(heading)
    text = re.sub(r"\bhigh ?g\b", "hg", " ".join(words))
    if _names_a_time(text, bracketed):
        return Column(index, heading, "time", unit=_time_unit(bracketed or unit_cell, words), unit_text=bracketed)
    if _COUNTER.fullmatch(text):
        return Column(index, heading, "counter")
    if _DEVICE.fullmatch(text):
        return Column(index, heading, "device")

    unit_text = (unit_cell.strip("[]() ") or bracketed).strip()
    kind_by_unit = _kind_by_unit(unit_text)
    text = _with_abbreviations_spelt_out(text, kind_by_unit)
    for kind, other_words in _quantities_named_in(text):
        column = _with_axis(Column(index, heading, kind, unit_text=unit_text), other_words, bracketed)
        if column is not None:
            return column

    # No word names a quantity that we read, so only the unit can tell. The column may still have an axis.
    words = re.sub(r"^([a-z]{1,4})([xyz])$", r"\1 \2", text).split()
    # A magnetometer's milligauss is written like a milli-g.
    kind = "" if _MAGNETOMETER_OR_BIAS.search(" ".join(words)) else kind_by_unit
    column = _with_axis(Column(index, heading, kind, unit_text=unit_text), words, bracketed)
    return column or Column(index, heading)


def _split_heading(heading: str) -> tuple[list[str], str]:
    """A heading's words, and the last text in brackets, which is usually its unit. An axis in brackets is a word."""
    text = heading[:_MAX_HEADING_CHARACTERS]
    text = re.sub(r".*%\w+\((\w+)\)\W*", r"\1", text)  # Yost wraps a heading, as in %float(AccelX).
    text = re.sub(r",\s*([^,()\[\]]{1,9})$", r"(\1)", text)  # Noraxon puts the unit after a comma.
    words = words_of(_BRACKETED.sub(" ", text))
    last_bracketed = ""
    for found in _BRACKETED.findall(text):
        bracketed = found.strip()
        if bracketed.casefold() in XYZ:
            words.append(bracketed.casefold())
        else:
            last_bracketed = bracketed
    return words, last_bracketed


def _names_a_time(text: str, bracketed: str) -> bool:
    if text == "x":  # Delsys heads its clock `X [s]`. With no unit of time, x is an axis.
        return unit_of(bracketed, "time") is not None
    is_axis_of_sensor = re.search(r"(acc|gyr)\w* [xyz]$", text)
    return bool(_TIME.search(text)) and not is_axis_of_sensor


def _time_unit(unit_text: str, words: list[str]) -> str | None:
    """The unit of a clock, from the unit's place or else from a word of the heading, as in `time_ms`."""
    for text in [unit_text, *words]:
        unit = unit_of(text, "time")
        if unit == "day":  # The word is as likely to come from "time of day". Days are known by their values.
            return None
        if unit:
            return unit
    return None


def _kind_by_unit(unit_text: str) -> str:
    """The kind of signal that is measured in a unit, or "" if the unit does not tell."""
    if unit_text.casefold() == "degrees":  # It may be short for degrees a second, but may as well be an angle.
        return ""
    for kind in ("acc", "gyr"):
        if unit_of(unit_text, kind) not in (None, "counts"):
            return kind
    return ""


def _with_abbreviations_spelt_out(text: str, kind_by_unit: str) -> str:
    """Turn `ax` into `acc x`, unless a longer word names the quantity. The unit outranks the letter."""
    if re.search("acc|gyr|mag|ang|quat|grav", text):
        return text

    def spell_out(found: re.Match[str]) -> str:
        abbreviation, axis = found.groups()
        kind = kind_by_unit or _KIND_OF_ABBREVIATION[abbreviation]
        return f"{kind} {axis}"

    return re.sub(r"\b(as|[agw]) ?([xyz])\b", spell_out, text)


def _quantities_named_in(text: str) -> list[tuple[str, list[str]]]:
    """Each kind of signal that a word of the text names, together with the text's other words."""
    if _LOOKALIKE.search(text):
        return []
    quantities = []
    for kind, pattern in _QUANTITY_PATTERNS.items():
        # The word may have a variant, an axis or a number joined on to it, as in `linacc`, `accx` and `acc2`.
        found = re.search(rf"\b(free|linear|lin|user|[xyz])?(?:{pattern})([xyz]|\d+)?\b", text)
        if not found:
            continue
        joined_on = [word for word in found.groups() if word]
        other_words = text[: found.start()].split() + joined_on + text[found.end() :].split()
        # "Gravity acceleration" is gravity, but "acceleration including gravity" is not.
        is_gravity = "gravity" in other_words and not {"with", "including"} & set(other_words)
        quantities.append(("gravity" if kind == "acc" and is_gravity else kind, other_words))
    return quantities


def _with_axis(column: Column, words: list[str], bracketed: str) -> Column | None:
    """Fill in a column's axis, sensor, unit and variant, or return None if it has no axis.

    `words` are the heading's words, less the one that names the quantity.
    """
    axis_positions = [position for position, word in enumerate(words) if word in XYZ + AXES]
    if not axis_positions and column.kind:
        axis_positions = [position for position, word in enumerate(words) if word in _EAST_NORTH_UP]
    if not axis_positions:
        return None
    axis_position = axis_positions[-1]

    unit_kind = "gyr" if column.kind == "gyr" else "acc"
    words_after_axis, unit_at_end = _split_off_unit(words[axis_position + 1 :], unit_kind)
    if "uncal" in words:  # This is Shimmer's word for raw counts.
        unit: str | None = "counts"
    else:
        unit = unit_of(bracketed, unit_kind) or unit_of(column.unit_text, unit_kind) or unit_at_end

    # The words that are left name the variant and the sensor.
    label = [word for word in words[:axis_position] + words_after_axis if word not in FILLER_WORDS | {"gravity"}]
    sensor_words = [word for word in label if word not in _GRAVITY_FREE_WORDS and word not in VARIANTS]
    sensor = " ".join(dict.fromkeys(sensor_words))
    return replace(column, axis=words[axis_position], sensor=sensor, unit=unit, variant=_variant_in(label))


def _split_off_unit(words: list[str], kind: str) -> tuple[list[str], str | None]:
    """The words before a unit that ends the heading, as in `gyr_x_deg_s`, and that unit if there is one."""
    for start in range(len(words)):
        unit = unit_of("".join(words[start:]), kind)
        if unit:
            return words[:start], unit
    return words, None


def _variant_in(words: list[str]) -> str:
    if _GRAVITY_FREE_WORDS & set(words):
        return "free"
    return next((word for word in words if word in VARIANTS), "")


def _with_physics_toolbox_variants(columns: list[Column]) -> list[Column]:
    """Beside Physics Toolbox's g-force, `gFx`, the heading `ax` means acceleration without gravity."""
    has_g_force = any(column.kind == "acc" and re.match(r"g ?f", column.name, re.IGNORECASE) for column in columns)
    if not has_g_force:
        return columns
    return [replace(column, variant="free") if re.match(r"a[xyz]\b", column.name) else column for column in columns]


class _Channel(NamedTuple):
    """All that a heading says of a signal. Two columns that agree in all of it must be different sensors'."""

    sensor: str
    kind: str
    axis: str
    variant: str
    in_counts: bool


def _channel_of(column: Column) -> _Channel:
    return _Channel(column.sensor, column.kind, column.axis, column.variant, column.unit == "counts")


def _with_repeats_numbered(columns: list[Column]) -> list[Column]:
    """Tell sensors with like headings apart, by adding "#1", "#2" and so on to their names."""
    n_columns = Counter(_channel_of(column) for column in columns if column.is_signal)
    repeated_sensors = _repeated_sensors(n_columns)
    unevenly_repeated = {sensor for sensor in repeated_sensors if not _repeats_evenly(sensor, n_columns)}

    n_seen: Counter[_Channel] = Counter()
    highest_number: Counter[str] = Counter()
    numbered = []
    for column in columns:
        if not column.is_signal or column.sensor not in repeated_sensors:
            numbered.append(column)
            continue
        channel = _channel_of(column)
        n_seen[channel] += 1
        highest_number[column.sensor] = max(highest_number[column.sensor], n_seen[channel])
        # Where only some of the sensors have a gyroscope, it belongs to the accelerometer before it.
        number = highest_number[column.sensor] if column.sensor in unevenly_repeated else n_seen[channel]
        numbered.append(replace(column, sensor=f"{column.sensor} #{number}".strip()))
    return numbered


def _repeated_sensors(n_columns: Counter[_Channel]) -> set[str]:
    """The names that stand for several sensors. In a table that has accelerometers, only those are counted."""
    accelerometer_channels = [channel for channel in n_columns if channel.kind == "acc"]
    channels = accelerometer_channels or list(n_columns)
    return {channel.sensor for channel in channels if n_columns[channel] > 1}


def _repeats_evenly(sensor: str, n_columns: Counter[_Channel]) -> bool:
    """Whether each of the channels under a sensor's name comes the same number of times."""
    counts = {count for channel, count in n_columns.items() if channel.sensor == sensor}
    return len(counts) == 1
