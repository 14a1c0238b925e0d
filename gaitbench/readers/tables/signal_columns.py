"""Which of a table's columns are the accelerometer and the gyroscope."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.columns import XYZ, Column, find_column, list_headings
from gaitbench.readers.formats.cells import Table
from gaitbench.readers.options import Options
from gaitbench.readers.tables.file_names import kind_in_name
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.header import Header
from gaitbench.readers.tables.sensor_choice import choose_trios, find_device_column, names_several_accelerometers
from gaitbench.readers.timestamps import is_date
from gaitbench.recording import AXES

N_AXES = len(XYZ)
# A sensor has an accelerometer, or an accelerometer and a gyroscope.
_SIGNAL_COUNTS = (N_AXES, 2 * N_AXES)


class SignalColumns(NamedTuple):
    """The outcome of looking for a table's signals.

    Attributes:
        signals: The columns to read, in whole trios of three axes, with the accelerometer's first.
        all_columns: All of the table's columns, with any kinds that were worked out on the way.
        notes: What was assumed, for the user.
    """

    signals: list[Column]
    all_columns: list[Column]
    notes: list[str]


def find_signal_columns(
    table: Table, header: Header, first_rows: FirstRows, options: Options, expected_kind: str
) -> SignalColumns:
    """Find the signals: as --columns names them, or else by their headings, or else by their positions."""
    if options.columns is not None:
        signals = _named_by_user(header.columns, options.columns, expected_kind)
        found = SignalColumns(signals, header.columns, notes=[])
    elif header.has_headings:
        return _by_heading(table, header, first_rows, options.sensor, expected_kind)
    else:
        found = _by_position(header.columns, first_rows, expected_kind)
    _refuse_constant_axis(found.signals[:N_AXES], header.columns, first_rows)
    return found


def _refuse_constant_axis(trio: list[Column], columns: list[Column], first_rows: FirstRows) -> None:
    """Refuse a column that no heading calls an axis, and that stands still while the other two move."""
    varying = [axis for axis in trio if first_rows.varies(axis)]
    for axis in trio:
        has_axis_heading = any(column.axis for column in columns if column.index == axis.index)
        if len(varying) == N_AXES - 1 and len(set(first_rows.cells(axis))) == 1 and not has_axis_heading:
            raise InputError(
                f"column {axis.name} never changes, so it is no sensor's axis. {_columns_advice(columns, first_rows)}"
            )


def _named_by_user(columns: list[Column], names: str | Sequence[str | int], expected_kind: str) -> list[Column]:
    if isinstance(names, str):
        names = names.split(",")
    named = [find_column(columns, str(name)) for name in names]
    all_different = len({column.index for column in named}) == len(named)
    if len(named) not in _SIGNAL_COUNTS or not all_different:
        raise InputError("--columns takes three accelerometer columns, x to z, then optionally three gyroscope ones.")

    in_body_axes = all(column.axis == AXES[position % N_AXES] for position, column in enumerate(named))
    kinds = ["gyr"] if expected_kind == "gyr" else ["acc", "gyr"]
    channels = _channels(kinds, AXES if in_body_axes else XYZ)
    signals = []
    for column, (kind, axis) in zip(named, channels, strict=False):
        unit = column.unit if column.kind == kind else None  # A unit that was read for another kind does not hold.
        signals.append(replace(column, kind=kind, axis=axis, unit=unit, variant=""))
    return signals


def _by_heading(
    table: Table, header: Header, first_rows: FirstRows, wanted_sensor: str | None, expected_kind: str
) -> SignalColumns:
    columns = header.columns
    notes: list[str] = []
    if not any(column.is_signal for column in columns):
        columns, notes = _with_kind_for_plain_axes(table, header, expected_kind)
    first_signal = next((column for column in columns if column.is_signal), None)
    if first_signal is None:
        instrument = "gyroscope" if expected_kind == "gyr" else "accelerometer"
        raise InputError(
            f"has no {instrument} columns. If it does, name them with --columns. {list_headings(columns)} "
            f"{first_rows.preview()}"
        )

    # Where a column names the devices, --sensor chooses among those, unless the headings name several sensors too.
    if not names_several_accelerometers(columns) and find_device_column(first_rows, columns, first_signal):
        wanted_sensor = None

    gyroscopes = [column for column in columns if column.kind == "gyr"]
    offered = gyroscopes if expected_kind == "gyr" and gyroscopes else columns
    empty = empty_sensors(columns, first_rows) if wanted_sensor is None else []
    if empty:
        offered = [column for column in offered if column.sensor not in empty]
        notes.append(f"left the sensor {' and '.join(map(repr, empty))} unused, as it is empty in the first rows")
    signals, notes_on_choice = choose_trios(offered, wanted_sensor, gravity_apart=header.vendor.gravity_apart)

    # An export may have columns for a gyroscope that was switched off.
    gyroscope = [column for column in signals[N_AXES:] if column.kind == "gyr"]
    if gyroscope and not any(first_rows.filled(column).any() for column in gyroscope):
        signals = [column for column in signals if column not in gyroscope]
        names = ", ".join(column.name for column in gyroscope)
        notes.append(f"left {names} unused, as they are empty in the first rows; --columns reads them")
    return SignalColumns(signals, columns, notes + notes_on_choice)


def empty_sensors(columns: list[Column], first_rows: FirstRows) -> list[str]:
    """The sensors whose accelerometers are blank or all zeros, provided that another sensor's is not."""
    accelerometers = [column for column in columns if column.kind == "acc" and column.variant != "free"]
    sensors = list(dict.fromkeys(column.sensor for column in accelerometers))
    if len(sensors) < 2:
        return []
    filled = {column.sensor for column in accelerometers if np.nan_to_num(first_rows.numbers(column)).any()}
    return [sensor for sensor in sensors if filled and sensor not in filled]


def _with_kind_for_plain_axes(table: Table, header: Header, expected_kind: str) -> tuple[list[Column], list[str]]:
    """Give a kind to columns that are called only x, y and z. Returns all the columns, and notes for the user.

    They hold what the caller expects, or else what the file's name says, or else acceleration.
    """
    stated_kind = expected_kind or kind_in_name(table.name)
    plain = [column for column in header.columns if column.axis and not column.kind and not column.unit_text]
    if table.has_vectors:  # OpenSense heads each of several vectors with only its sensor's name.
        are_signals = len(plain) >= N_AXES
    else:
        plain = [column for column in plain if not column.sensor]
        are_signals = len(plain) == N_AXES
    if not are_signals or stated_kind == "other":
        return header.columns, []

    kind = "acc" if stated_kind in ("", "free") else stated_kind
    columns = [replace(column, kind=kind) if column in plain else column for column in header.columns]
    if stated_kind or header.vendor.acc_unit:
        return columns, []
    names = ", ".join(column.name for column in plain[:N_AXES])
    return columns, [f"took {names} as the accelerometer"]


def _by_position(columns: list[Column], first_rows: FirstRows, expected_kind: str) -> SignalColumns:
    """With no headings, the columns are an optional time, then the accelerometer, then an optional gyroscope."""
    undated = [column for column in columns if not is_date(first_rows.cells(column)[0])]
    if len(undated) in _SIGNAL_COUNTS:
        value_columns = undated
        order = []
    elif len(undated) - 1 in _SIGNAL_COUNTS and not first_rows.varies(undated[0]):
        clock, *value_columns = undated
        columns = [replace(column, kind="time") if column == clock else column for column in columns]
        order = ["time"]
    else:
        raise InputError(f"has no header and {len(columns)} columns. {_columns_advice(columns, first_rows)}")

    channels = _channels([expected_kind or "acc", "gyr"], XYZ)
    signals = [
        replace(column, kind=kind, axis=axis) for column, (kind, axis) in zip(value_columns, channels, strict=False)
    ]
    order += dict.fromkeys(signal.kind for signal in signals)
    note = f"no header, so took the columns as {', '.join(order)}; --columns changes it"
    return SignalColumns(signals, columns, [note])


def _columns_advice(columns: list[Column], first_rows: FirstRows) -> str:
    """Ask for --columns. The example is the first three columns that vary as signals do."""
    places = [str(column.index + 1) for column in columns if first_rows.varies(column)][:N_AXES]
    example = f", such as --columns {','.join(places)}" if len(places) == N_AXES else ""
    return f"Pass --columns with the accelerometer's places{example}. {first_rows.preview()}"


def _channels(kinds: Sequence[str], axes: Sequence[str]) -> list[tuple[str, str]]:
    """The kind and the axis of each column, in a run of trios."""
    return [(kind, axis) for kind in kinds for axis in axes]
