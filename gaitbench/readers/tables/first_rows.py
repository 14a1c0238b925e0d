"""What a table's first rows show about its columns: which are clocks, and which names the device."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaitbench.readers import limits
from gaitbench.readers.clocks.timestamps import is_clock_text
from gaitbench.readers.columns import Column
from gaitbench.readers.numbers import MISSING, decimal_mark, is_number, number
from gaitbench.recording import BoolArray, FloatArray

MOST_DEVICES = 32
Clocks = dict[Column, float]  # each with the share of its cells that differ


@dataclass(frozen=True)
class FirstRows:
    rows: list[list[str]]

    def cells(self, column: Column) -> list[str]:
        return [row[column.index] if column.index < len(row) else "" for row in self.rows]

    def numbers(self, column: Column) -> FloatArray:
        cells = self.cells(column)
        decimal = decimal_mark(cells[:200])
        return np.array([_number_or_nan(cell, decimal) for cell in cells])

    def filled(self, column: Column) -> BoolArray:
        return np.array([cell.casefold() not in MISSING for cell in self.cells(column)])

    def rises(self, column: Column) -> bool:
        steps = np.diff(self.numbers(column))
        return bool((steps >= 0).all() and steps.any())

    def device(self, columns: Sequence[Column], signal: Column) -> Column | None:
        """A column that says whose each row is: by its heading, or as the signal jumps wherever it changes."""
        for column in columns:
            if column.kind == "device" and 0 < len(set(self.cells(column)) - {""}) <= MOST_DEVICES:
                return column
        values = self.numbers(signal)
        for column in (c for c in columns if not c.kind and not c.axis and c.index != signal.index):
            names = np.array(self.cells(column))
            changes = np.flatnonzero(names[1:] != names[:-1]) + 1
            if len(changes) >= 20 and len(set(names)) <= min(MOST_DEVICES, len(names) / 20) and "" not in names:
                resumed = np.full(len(names), np.nan)  # the step from the last row that has the same name
                for name in set(names):
                    resumed[names == name] = np.abs(np.diff(values[names == name], prepend=np.nan))
                known = changes[np.isfinite(resumed[changes] + values[changes - 1])]
                if np.abs(values[known] - values[known - 1]).sum() > 3 * resumed[known].sum():
                    return replace(column, kind="device")
        return None

    def clocks(self, columns: Sequence[Column]) -> Clocks:
        """Those of `columns` that are running clocks. With no heading to go by, only a rising first column is one."""
        clocks = [c for c in columns if c.kind == "time"]
        clocks += [c for c in columns if not c.kind and is_clock_text(self.cells(c)[0])]
        clocks = clocks or [c for c in columns[:1] if not (c.index or c.kind or c.rate_hz) and self.rises(c)]
        shares = {}
        for clock in clocks:
            cells = [cell for cell in self.cells(clock) if is_number(cell.replace(" ", "")) or is_clock_text(cell)]
            if len(set(cells)) > 1 or len(cells) > 0.9 * limits.HEAD_ROWS:  # whole minutes may not have moved yet
                shares[clock] = (len(set(cells)) - 1) / len(cells)
        return shares

    def clock_of(self, signal: Column, clocks: Clocks, main: Column | None, others: Sequence[int]) -> Column | None:
        """The first of the finest clocks, unless a channel has its own to its left, on the `main` one's time base.

        `others` are the places of the columns that hold no kind of time.
        """
        best = max(clocks.values(), default=0)
        left = [c for c, share in clocks.items() if share >= 0.5 * best and c.index < signal.index]
        # Of several side by side, the first is the one that other files share, unless another is the sensor's own.
        while len(left) > 1 and not re.search("acc|gyr|motion", left[-1].name, re.IGNORECASE):
            if any(left[-2].index < place < left[-1].index for place in others):
                break
            left.pop()
        if main is None:
            return left[-1] if len(left) > 1 else next((c for c, share in clocks.items() if share >= 0.95 * best), None)
        if left and left[-1].index > main.index:
            own, theirs = (ticks[np.isfinite(ticks)] for ticks in map(self.numbers, (left[-1], main)))
            if len(own) and len(theirs) and abs(own[0] - theirs[0]) < np.ptp(theirs):
                return left[-1]
        return main


def _number_or_nan(cell: str, decimal: str) -> float:
    try:
        return float(cell) if decimal == "." and "," not in cell else number(cell, decimal)
    except ValueError:
        return np.nan
