"""Choosing one sensor among those in a table: its columns, or its rows if a column says which device wrote each.

A *trio* is the three columns of one quantity, in the order of their axes.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.columns import MOTION_KINDS, VARIANTS, XYZ, Column, words_of
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.headings import FILLER_WORDS
from gaitbench.recording import AXES, BoolArray, FloatArray

_SIDE_WORDS = {
    "left": {"left", "l", "lt", "lf", "ls", "links", "gauche"},
    "right": {"right", "r", "rt", "rf", "rs", "rechts", "droit", "droite"},
}
_SITE_PATTERNS = {"foot": r"foot|feet|heel|calcn|shoe|instep|\b[lr]f\b", "shank": r"shank|shin|tibia|ankle|\b[lr]s\b"}

# Even a full-body suit has fewer sensors. A column with more different values holds something else.
MAX_DEVICES = 32

# The next three are for a column whose heading does not say that it names devices.
# Devices take turns often, whereas a label such as the activity changes seldom.
_MIN_CHANGES = 20
# Each device writes many rows, whereas a measurement seldom repeats.
_MIN_ROWS_PER_DEVICE = 20
# Where the device changes, the signal jumps by over this many times its step within one device's rows. Where a mere
# label changes, the signal runs on, and the ratio is about 1 or less.
_MIN_JUMP_RATIO = 3


def side_in_name(sensor: str) -> str:
    """Return the leg that a sensor's name speaks of, or "unknown".

    >>> [side_in_name(name) for name in ("5811 Left Ankle", "tibia r imu", "leftfoot", "lumbar")]
    ['left', 'right', 'left', 'unknown']
    """
    words = words_of(sensor)
    sides = [side for side, known in _SIDE_WORDS.items() if any(w in known or w.startswith(side) for w in words)]
    return sides[0] if len(sides) == 1 else "unknown"


def sensor_on(side: str, site: str, sensors: Sequence[str]) -> str:
    """Return the one of `sensors` whose name puts it on this leg. Among several, the name must tell the site too.

    >>> sensor_on("left", "foot", ["Left Ankle", "Left Foot", "Right Foot"])
    'Left Foot'
    """
    found = [sensor for sensor in sensors if side_in_name(sensor) == side]
    if len(found) > 1:
        found = [
            sensor
            for sensor in found
            if re.search(_SITE_PATTERNS.get(site, re.escape(site)), " ".join(words_of(sensor)))
        ]
    if len(found) != 1:
        raise InputError(
            f"names no one sensor of the {side} {site}. Pass --side left --sensor NAME --side right --sensor NAME, "
            f"with two of: {', '.join(map(repr, sensors))}."
        )
    return found[0]


def choose_sensor(wanted: str | None, sensors: Sequence[str]) -> str:
    """Return the one of `sensors` that the user means, or raise an InputError that lists them.

    `wanted` is a name, or some of its words. With None, there must be only one sensor.

    >>> choose_sensor("Left", ["left foot", "right foot"])
    'left foot'
    """
    matching = list(sensors) if wanted is None else _sensors_matching(wanted, sensors)
    if len(matching) == 1:
        return matching[0]
    problem = f"holds {len(sensors)} sensors" if wanted is None else f"has no one sensor called {wanted!r}"
    if list(sensors) == [""]:
        raise InputError(f"{problem}: it holds one, with no name. Leave --sensor out.")
    raise InputError(f"{problem}. Pass --sensor with one of: {', '.join(map(repr, sensors))}.")


def choose_trios(
    columns: Sequence[Column], wanted_sensor: str | None, *, gravity_apart: bool
) -> tuple[list[Column], list[str]]:
    """Choose one sensor's accelerometer, its gyroscope, and its gravity if the acceleration lacks that.

    Args:
        columns: The columns to choose from. At least one of them is a signal.
        wanted_sensor: What the user gave as --sensor, if anything.
        gravity_apart: Whether this vendor's plain acceleration lacks gravity wherever gravity is given beside it.

    Returns:
        The columns of whole trios, with the accelerometer's first, and notes for the user on the choice.
    """
    signals = [column for column in columns if column.is_signal]
    has_gravity = any(column.kind == "gravity" for column in signals)
    sensors = sensors_among(signals)
    sensor = choose_sensor(wanted_sensor, sensors)
    chosen: list[Column] = []
    notes = []
    for kind in MOTION_KINDS:
        if kind == "gravity" and chosen and not _lacks_gravity(chosen[0], gravity_apart):
            continue
        of_kind = [column for column in signals if column.kind == kind]
        candidates = [column for column in of_kind if column.sensor == sensor]
        if not candidates and len(sensors) == 1:
            candidates = of_kind  # They can only be this sensor's, whatever their headings call it.
        if not candidates:
            unclaimed = [column for column in of_kind if column.sensor not in sensors]
            if kind == "gyr" and unclaimed:
                notes.append(f"left {unclaimed[0].name} unused, not knowing its sensor; --columns adds it")
            continue

        candidates = sorted(candidates, key=_preference)
        if candidates[0].variant == "free" and not has_gravity:
            raise InputError(
                "has free acceleration only, with gravity removed. Export the raw acceleration and angular velocity."
            )
        trio = _trio_with(candidates[0], candidates)
        chosen += trio
        notes += _notes_on_alternatives(trio, candidates)
    return chosen, notes


def _sensors_matching(wanted: str, sensors: Sequence[str]) -> list[str]:
    """The sensors with exactly that name, or else with the same words, or else with those words among theirs."""
    same_name = [sensor for sensor in sensors if sensor == wanted]
    if same_name:
        return same_name
    words = [word for word in words_of(wanted) if word not in FILLER_WORDS] or words_of(wanted)
    same_words = [sensor for sensor in sensors if words_of(sensor) == words]
    if same_words:
        return same_words
    return [sensor for sensor in sensors if set(words) <= set(words_of(sensor))]


def sensors_among(signals: list[Column]) -> list[str]:
    """The names of the sensors, from left to right. They are those of the accelerometers, if the table has any."""
    kinds = {column.kind for column in signals}
    leading_kind = next(kind for kind in MOTION_KINDS if kind in kinds)
    leading = [column for column in signals if column.kind == leading_kind]
    with_gravity = [column for column in leading if column.variant != "free"]
    return list(dict.fromkeys(column.sensor for column in with_gravity or leading))


def _lacks_gravity(column: Column, gravity_apart: bool) -> bool:
    if column.kind != "acc":
        return False
    return column.variant == "free" or (gravity_apart and column.variant == "")


def _preference(column: Column) -> tuple[bool, int]:
    """A key that sorts calibrated columns before raw counts, and then by variant."""
    return column.unit == "counts", VARIANTS.index(column.variant)


def _trio_with(best: Column, candidates: list[Column]) -> list[Column]:
    """The three axes of the same sensor, variant and calibration as `best`. Of two for one axis, the first is taken."""
    by_axis: dict[str, Column] = {}
    for column in candidates:
        if column.sensor == best.sensor and _preference(column) == _preference(best):
            by_axis.setdefault(column.axis, column)
    axes = AXES if any(axis in AXES for axis in by_axis) else XYZ
    for axis in axes:
        if axis not in by_axis:
            raise InputError(f"has {best.name} but no {axis} axis beside it. Name the columns with --columns.")
    return [by_axis[axis] for axis in axes]


def _notes_on_alternatives(trio: list[Column], candidates: list[Column]) -> list[str]:
    """A note if other columns would have served as well as the trio, and otherwise none."""
    for other in candidates:
        if other not in trio and other.variant != "free" and other.unit != "counts":
            return [
                f"used column {trio[0].index + 1}, {trio[0].name}, and its pair, not column "
                f"{other.index + 1}, {other.name}; --columns changes it"
            ]
    return []


def names_several_accelerometers(columns: Sequence[Column]) -> bool:
    """Whether the headings name more than one sensor, so that sensors stand side by side in each row."""
    return len({column.sensor for column in columns if column.kind == "acc"}) > 1


def find_device_column(first_rows: FirstRows, columns: Sequence[Column], signal: Column) -> Column | None:
    """Find the column that says which device wrote each row, or return None if there is none.

    It is known by its heading, or else because the signal jumps wherever its value changes.
    """
    for column in columns:
        if column.kind == "device" and 0 < len(device_names(first_rows, column)) <= MAX_DEVICES:
            return column
    values = first_rows.numbers(signal)
    for column in columns:
        is_unexplained = not column.kind and not column.axis and column.index != signal.index
        if is_unexplained and _tells_devices_apart(np.array(first_rows.cells(column)), values):
            return replace(column, kind="device")
    return None


class DeviceFilter:
    """Picks out one device's rows while a table is read, and notices devices that only appear further down.

    If `sensor` is None, the table must hold only one device.
    """

    def __init__(self, first_rows: FirstRows, column: Column, sensor: str | None) -> None:
        self._devices = device_names(first_rows, column)
        self._must_be_alone = sensor is None
        self._found_rows = False
        if sensor is None or any(set(words_of(sensor)) <= set(words_of(name)) for name in self._devices):
            self._wanted = choose_sensor(sensor, self._devices)
        else:
            self._wanted = sensor  # It is not in the first rows, but may yet come under exactly this name.

    def select(self, names: np.ndarray) -> BoolArray:
        """Given (rows,) the device's name in each row of a batch, return (rows,) whether the row is wanted."""
        is_wanted = names == self._wanted
        if len(self._devices) <= MAX_DEVICES:
            other_names = set(names[~is_wanted].tolist()) - {""}
            self._devices.extend(sorted(other_names - set(self._devices)))
        if self._must_be_alone:
            choose_sensor(None, self._devices)  # This refuses the table once a second device has appeared.
        if is_wanted.any():
            self._found_rows = True
        return is_wanted

    def refuse_if_never_found(self) -> None:
        """Raise an InputError if no row was the wanted device's. Call it once the whole table is read."""
        if not self._found_rows:
            names = ", ".join(map(repr, self._devices))
            raise InputError(f"has no sensor called {self._wanted!r}. Pass --sensor with one of: {names}.")


def device_names(first_rows: FirstRows, column: Column) -> list[str]:
    """The different names in a column, in the order in which they first appear."""
    return list(dict.fromkeys(cell for cell in first_rows.cells(column) if cell))


def _tells_devices_apart(names: np.ndarray, values: FloatArray) -> bool:
    """Whether (rows,) cells of text behave like devices' names, judged by (rows,) values of one signal."""
    changes = np.flatnonzero(names[1:] != names[:-1]) + 1
    if len(changes) < _MIN_CHANGES:
        return False
    different_names = set(names)
    if "" in different_names or len(different_names) > min(MAX_DEVICES, len(names) / _MIN_ROWS_PER_DEVICE):
        return False

    # For each row, the size of the signal's step from the last row that has the same name.
    steps_within_name = np.full(len(names), np.nan)
    for name in different_names:
        has_name = names == name
        steps_within_name[has_name] = np.abs(np.diff(values[has_name], prepend=np.nan))

    # Compare that with the step from the row just above, at each change of name where both are known.
    both_known = np.isfinite(steps_within_name[changes] + values[changes - 1])
    changes = changes[both_known]
    jumps = np.abs(values[changes] - values[changes - 1])
    return bool(jumps.sum() > _MIN_JUMP_RATIO * steps_within_name[changes].sum())
