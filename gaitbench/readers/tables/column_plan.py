"""Settling which of a table's columns are read, and which of them were sampled together on one clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from gaitbench.errors import InputError
from gaitbench.readers.columns import Column, find_column, words_of
from gaitbench.readers.formats.cells import Table
from gaitbench.readers.numbers import MISSING, QUOTED_CHARACTERS, is_number
from gaitbench.readers.options import Options
from gaitbench.readers.tables.clock_columns import ClockColumns
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.header import Header, find_header
from gaitbench.readers.tables.rate_and_date import rate_of_increments_hz, stated_rate_hz
from gaitbench.readers.tables.sensor_choice import find_device_column, names_several_accelerometers
from gaitbench.readers.tables.signal_columns import N_AXES, find_signal_columns

# Columns that were sampled together are filled in the same rows, but for a lost value here and there. Sensors with
# different rates, or that take turns at the rows, differ in more than this share of them.
_MAX_SHARE_FILLED_DIFFERENTLY = 0.1
# Words of headings that have an axis, but are surely no gyroscope's.
_OTHER_QUANTITIES = re.compile(
    r"mag|compass|quat|orient|euler|angle|\bang\b|attitude|pos|vel|inc\b|force|moment|cop|bias|temp|\b[mhqb] ?[xyz]\b"
)


class SampledTogether(NamedTuple):
    """Some `columns` that were sampled together, and the column of their `clock` if they have one."""

    clock: Column | None
    columns: list[Column]


@dataclass(frozen=True, kw_only=True)
class ColumnPlan:
    """How a table is to be read.

    Attributes:
        header: The table's header.
        first_rows: Its first rows of data.
        groups: The columns to read. The first group holds the accelerometer.
        rate_hz: The rate that the table states for all its columns, if it does.
        counter: The column that numbers the samples or packets, if there is one.
        device: The column that says which device wrote each row, if there is one.
        unused: The columns that hold something, and are not read.
        notes: What was assumed or left out, for the user.
    """

    header: Header
    first_rows: FirstRows
    groups: list[SampledTogether]
    rate_hz: float | None
    counter: Column | None
    device: Column | None
    unused: list[Column]
    notes: list[str]


def plan_columns(table: Table, options: Options, extra: Sequence[str], expected_kind: str) -> ColumnPlan:
    """Work out how to read a table, from its first rows alone."""
    header = find_header(table)
    first_rows = FirstRows([row for row in table.head[header.first_data_row :] if any(row)])
    signals, columns, notes = find_signal_columns(table, header, first_rows, options, expected_kind)
    # An extra column keeps the name that it was asked for by in place of a sensor's.
    extra_columns = [replace(find_column(columns, name), kind="extra", sensor=name) for name in extra]

    groups = _group_by_sampling(first_rows, columns, signals, extra_columns, options.time_column)
    rate_hz = stated_rate_hz(header.preamble)
    clock = groups[0].clock
    if not (rate_hz or options.rate_hz) and (not clock or len(set(first_rows.cells(clock))) == 1):
        rate_hz = rate_of_increments_hz(first_rows, columns, signals[:N_AXES])
        if rate_hz:
            notes.append(f"states no rate, so took the {rate_hz:g} Hz that its VelInc columns show")
    has_timing = clock or options.rate_hz or signals[0].rate_hz or rate_hz
    if not has_timing and options.time_column is None:
        _refuse_unusable_time_column(first_rows, columns)

    counter = _find_counter(first_rows, columns)
    device = _find_device(first_rows, columns, signals[0], options)
    used = [counter, device]
    for group in groups:
        used += [group.clock, *group.columns]
    used_indices = {column.index for column in used if column is not None}
    unused = [column for column in columns if column.index not in used_indices and any(first_rows.cells(column))]

    is_settled = expected_kind or options.columns or options.gyroscope
    if not is_settled and not any(signal.kind == "gyr" for signal in signals):
        notes = notes + _notes_on_possible_gyroscope(signals, unused)
    return ColumnPlan(
        header=header,
        first_rows=first_rows,
        groups=groups,
        rate_hz=rate_hz,
        counter=counter,
        device=device,
        unused=unused,
        notes=notes,
    )


def _group_by_sampling(
    first_rows: FirstRows,
    columns: list[Column],
    signals: list[Column],
    extra_columns: list[Column],
    time_column: str | None,
) -> list[SampledTogether]:
    """Put each trio of signals, and each extra column, in the first group that it was sampled together with."""
    parts = [signals[start : start + N_AXES] for start in range(0, len(signals), N_AXES)]
    parts += [[column] for column in extra_columns]
    clocks = _clock_of_each([part[0] for part in parts], first_rows, columns, signals, time_column)

    groups: list[SampledTogether] = []
    for part, clock in zip(parts, clocks, strict=True):
        for group in groups:
            if group.clock == clock and _sampled_alike(first_rows, group.columns[0], part[0]):
                group.columns.extend(part)
                break
        else:
            groups.append(SampledTogether(clock, part))
    return groups


def _clock_of_each(
    wanted: list[Column], first_rows: FirstRows, columns: list[Column], signals: list[Column], time_column: str | None
) -> list[Column | None]:
    """The clock of each `wanted` column. The first of them sets the main clock, unless --time-column does."""
    if time_column is not None:
        if time_column.casefold() == "none":
            return [None for _ in wanted]
        named_clock = replace(find_column(columns, time_column), kind="time")
        return [named_clock for _ in wanted]
    clock_columns = ClockColumns(first_rows, columns, signals)
    main_clock = clock_columns.main_clock(wanted[0])
    if main_clock is None:
        return [None for _ in wanted]
    return [main_clock, *(clock_columns.clock_of(column, main_clock) for column in wanted[1:])]


def _sampled_alike(first_rows: FirstRows, column: Column, other: Column) -> bool:
    """Whether `other` has no other rate than `column`, and is filled in the same rows. An extra one need not be."""
    if other.rate_hz and other.rate_hz != column.rate_hz:
        return False
    if other.kind == "extra":
        return True
    filled_differently = first_rows.filled(column) != first_rows.filled(other)
    return bool(filled_differently.mean() < _MAX_SHARE_FILLED_DIFFERENTLY)


def _refuse_unusable_time_column(first_rows: FirstRows, columns: list[Column]) -> None:
    """If a table with no running clock has a column headed as a time, tell the user what is in it."""
    for column in columns:
        if column.kind != "time":
            continue
        cell = first_rows.cells(column)[0]
        if cell.casefold() not in MISSING:
            raise InputError(
                f"column {column.name} holds {cell[:QUOTED_CHARACTERS]!r}, and is no running clock. Pass --rate."
            )


def _find_counter(first_rows: FirstRows, columns: list[Column]) -> Column | None:
    for column in columns:
        if column.kind == "counter" and any(map(is_number, first_rows.cells(column))):
            return column
    return None


def _find_device(first_rows: FirstRows, columns: list[Column], signal: Column, options: Options) -> Column | None:
    """The column of devices' names, unless it has just one name and --sensor is needed for the headings instead."""
    device = find_device_column(first_rows, columns, signal)
    if device is None:
        return None
    sensor_is_chosen_by_heading = names_several_accelerometers(columns) and options.columns is None
    has_one_name = len(set(first_rows.cells(device))) == 1
    return None if sensor_is_chosen_by_heading and has_one_name else device


def _notes_on_possible_gyroscope(signals: list[Column], unused: list[Column]) -> list[str]:
    """A note if three unused columns have axes but no quantity that we know, and otherwise none."""
    unknown = []
    for column in unused:
        if column.axis and not column.kind and not _OTHER_QUANTITIES.search(" ".join(words_of(column.name))):
            unknown.append(column)
    if len(unknown) < N_AXES:
        return []
    trio = sorted(unknown[:N_AXES], key=lambda column: column.axis)
    names = ", ".join(column.name for column in trio)
    positions = ",".join(str(column.index + 1) for column in signals[:N_AXES] + trio)
    return [f"left {names} unused; if they are the gyroscope, pass --columns {positions}"]
