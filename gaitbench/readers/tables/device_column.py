"""Tables in which several devices share the rows, and a column says which device wrote each row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.columns import Column, words_of
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.sensor_choice import choose_sensor
from gaitbench.recording import BoolArray, FloatArray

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


def names_several_accelerometers(columns: Sequence[Column]) -> bool:
    """Whether the headings name more than one sensor, so that sensors stand side by side in each row."""
    return len({column.sensor for column in columns if column.kind == "acc"}) > 1


def find_device_column(first_rows: FirstRows, columns: Sequence[Column], signal: Column) -> Column | None:
    """Find the column that says which device wrote each row, or return None if there is none.

    It is known by its heading, or else because the signal jumps wherever its value changes.

    Args:
        first_rows: The table's first rows of data.
        columns: All of its columns.
        signal: Any one of the signals, to look for jumps in.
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

    Args:
        first_rows: The table's first rows of data.
        column: The column of devices' names.
        sensor: What the user gave as --sensor. With None, the table must hold only one device.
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
