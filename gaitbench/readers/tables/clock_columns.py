"""Which of a table's columns are clocks, which clock each signal is on, and what kind of clock that is."""

import re
from collections.abc import Sequence

import numpy as np

from gaitbench.readers import limits
from gaitbench.readers.channel_group import Clock
from gaitbench.readers.columns import Column
from gaitbench.readers.numbers import is_number
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.timestamps import Calendar, is_clock_text
from gaitbench.readers.vendors import Vendor
from gaitbench.recording import DAY_S, HOUR_S

# A clock of whole minutes may not move within the first rows. So a column that never changes still counts as a
# clock if it fills over this share of them, since the table probably goes on.
_MIN_FILLED_SHARE_OF_STILL_CLOCK = 0.9
# A clock's *fineness* is the share of its readings that are new: near 1 if it advances in every row, and near 0 if it
# counts whole seconds. These two are shares of the finest clock's fineness.
_AS_FINE_SHARE = 0.95  # It is as good as the finest, but for a few repeated readings.
_FINE_ENOUGH_SHARE = 0.5  # It may be a slower sensor's clock, and is no coarse date beside the real one.

# A spreadsheet keeps a date and time as days since the end of 1899. These are about the years 2000 and 2100.
_SPREADSHEET_DAYS = (36_500, 73_000)
# This is about a quarter of a second, so a little more than a row takes at the lowest rate that we read. A clock
# in seconds or smaller units advances by far more than this number in a row.
_MAX_DAYS_PER_ROW = 3e-6


class ClockColumns:
    """The running clocks among a table's columns."""

    def __init__(self, first_rows: FirstRows, columns: Sequence[Column], signals: Sequence[Column]) -> None:
        self._first_rows = first_rows
        signal_indices = {signal.index for signal in signals}
        other_columns = [column for column in columns if column.index not in signal_indices]
        self._fineness = _fineness_of_running_clocks(first_rows, _possible_clocks(first_rows, other_columns))
        # The positions of the columns that hold no kind of time.
        self._data_indices = [
            column.index
            for column in columns
            if column.kind not in ("time", "counter") and column not in self._fineness
        ]

    def main_clock(self, signal: Column) -> Column | None:
        """Return the clock of the recording, given its first signal, or None if the table has no running clock.

        That is the first of the finest clocks, unless the signal has a later one to itself on its left.
        """
        on_left = self._clocks_left_of(signal)
        if len(on_left) > 1:
            return on_left[-1]
        finest = self._clocks_as_fine_as(_AS_FINE_SHARE)
        return finest[0] if finest else None

    def clock_of(self, signal: Column, main_clock: Column) -> Column:
        """Return the clock of a further signal.

        That is the main clock, unless the signal has a later one on its left that counts from the same origin.
        """
        on_left = self._clocks_left_of(signal)
        if on_left and on_left[-1].index > main_clock.index and self._starts_near(on_left[-1], main_clock):
            return on_left[-1]
        return main_clock

    def _clocks_as_fine_as(self, share_of_finest: float) -> list[Column]:
        finest = max(self._fineness.values(), default=0)
        return [clock for clock, fineness in self._fineness.items() if fineness >= share_of_finest * finest]

    def _clocks_left_of(self, signal: Column) -> list[Column]:
        """The fine clocks on a signal's left. The last of them is the likeliest to be its clock."""
        clocks = [clock for clock in self._clocks_as_fine_as(_FINE_ENOUGH_SHARE) if clock.index < signal.index]
        # Of several side by side, the first is the one that other files share, unless another is named for a sensor.
        while len(clocks) > 1:
            previous, last = clocks[-2:]
            is_named_for_sensor = re.search("acc|gyr|motion", last.name, re.IGNORECASE)
            has_data_between = any(previous.index < index < last.index for index in self._data_indices)
            if is_named_for_sensor or has_data_between:
                break
            clocks.pop()
        return clocks

    def _starts_near(self, clock: Column, main_clock: Column) -> bool:
        """Whether two clocks' first readings differ by less than the main one advances over the first rows."""
        ticks = self._first_rows.numbers(clock)
        ticks = ticks[np.isfinite(ticks)]
        main_ticks = self._first_rows.numbers(main_clock)
        main_ticks = main_ticks[np.isfinite(main_ticks)]
        if len(ticks) == 0 or len(main_ticks) == 0:
            return False
        return bool(abs(ticks[0] - main_ticks[0]) < np.ptp(main_ticks))


def calendar_of(first_rows: FirstRows, clock: Column, date_order: str | None) -> Calendar | None:
    """Return the calendar that reads a clock of dates or times of day, or None if the clock holds plain numbers."""
    for cell in first_rows.cells(clock)[:2]:
        if is_clock_text(cell):
            return Calendar(cell, date_order)
    return None


def describe_clock(first_rows: FirstRows, clock: Column, calendar: Calendar | None, vendor: Vendor) -> Clock:
    """Say what unit a clock counts in, and where it rolls over."""
    name = f"column {clock.name}"
    if calendar is None:
        in_days = _counts_spreadsheet_days(first_rows, clock)
        unit = "day" if in_days else clock.unit or vendor.time_unit
        return Clock(name, unit, guessed=not clock.kind)
    if calendar.dated:
        return Clock(name, "s", periods=())
    if calendar.has_hours:
        return Clock(name, "s", periods=(DAY_S,))
    return Clock(name, "s", periods=(HOUR_S,))


def _possible_clocks(first_rows: FirstRows, columns: Sequence[Column]) -> list[Column]:
    """The columns that are headed as times or that hold timestamps. Failing those, a first column that ticks."""
    clocks = [column for column in columns if column.kind == "time"]
    clocks += [column for column in columns if not column.kind and is_clock_text(first_rows.cells(column)[0])]
    if clocks or not columns:
        return clocks
    first = columns[0]
    if first.index == 0 and not first.kind and not first.rate_hz and first_rows.ticks(first):
        return [first]
    return []


def _fineness_of_running_clocks(first_rows: FirstRows, clocks: Sequence[Column]) -> dict[Column, float]:
    fineness = {}
    for clock in clocks:
        cells = first_rows.cells(clock)
        readings = [cell for cell in cells if is_number("".join(cell.split())) or is_clock_text(cell)]
        n_different = len(set(readings))
        may_move_later = len(readings) > _MIN_FILLED_SHARE_OF_STILL_CLOCK * limits.HEAD_ROWS
        if n_different > 1 or may_move_later:
            fineness[clock] = (n_different - 1) / len(readings)
    return fineness


def _counts_spreadsheet_days(first_rows: FirstRows, clock: Column) -> bool:
    ticks = first_rows.numbers(clock)
    earliest, latest = _SPREADSHEET_DAYS
    if not earliest < ticks[0] < latest:
        return False
    return bool(0 < ticks[-1] - ticks[0] < _MAX_DAYS_PER_ROW * len(ticks))
