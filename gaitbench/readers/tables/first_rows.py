"""A table's first rows of data, by which its columns are judged before the rest is read."""

from dataclasses import dataclass

import numpy as np

from gaitbench.readers.columns import Column
from gaitbench.readers.formats.cells import Rows
from gaitbench.readers.numbers import MISSING, decimal_mark, is_number, parse_number
from gaitbench.readers.timestamps import UNIX_S
from gaitbench.recording import BoolArray, FloatArray

# So many cells of a column vote on its decimal mark. One that can be read in only one way would do.
CELLS_FOR_DECIMAL_MARK = 200
# A clock moves in this share of the rows, even if it stamps whole packets. A label or a count of strides does not.
LEAST_TICKING_SHARE = 0.04
# A clock of whole seconds moves less often, but evenly: this many times, with waits that differ by no more rows.
FEWEST_EVEN_TICKS = 4
EVEN_WITHIN_ROWS = 2
# At least this share of a signal's steps go up, and as many go down. The stamps of late packets fall less often.
LEAST_VARYING_SHARE = 0.2


@dataclass(frozen=True)
class FirstRows:
    """The rows of data among a table's first `limits.HEAD_ROWS`, without the blank ones.

    >>> first_rows = FirstRows([["0,00", "9,8"], ["0,01", "n/a"], ["0,02"]])
    >>> first_rows.numbers(Column(1, "acc_z"))
    array([9.8, nan, nan])
    >>> first_rows.rises(Column(0, "time"))
    True
    """

    rows: Rows

    def cells(self, column: Column) -> list[str]:
        """Return a column's cell in each row. A row that is too short gives an empty one."""
        return [row[column.index] if column.index < len(row) else "" for row in self.rows]

    def numbers(self, column: Column) -> FloatArray:
        """Return a column as (rows,) numbers, with NaN for any cell that is none."""
        cells = self.cells(column)
        decimal = decimal_mark(cells[:CELLS_FOR_DECIMAL_MARK])
        return np.array([_number_or_nan(cell, decimal) for cell in cells])

    def filled(self, column: Column) -> BoolArray:
        """Return (rows,) whether the column has a value in each row."""
        return np.array([cell.casefold() not in MISSING for cell in self.cells(column)])

    def rises(self, column: Column) -> bool:
        """Whether a column is all numbers that never fall, and rise at least once."""
        steps = np.diff(self.numbers(column))
        return bool((steps >= 0).all() and steps.any())

    def varies(self, column: Column) -> bool:
        """Whether a column goes up and down as a signal does, and unlike a clock, a label or a constant."""
        values = self.numbers(column)
        steps = np.diff(values[np.isfinite(values)])
        n_rarer = min((steps > 0).sum(), (steps < 0).sum())
        return bool(n_rarer > max(LEAST_VARYING_SHARE * np.count_nonzero(steps), LEAST_TICKING_SHARE * len(steps)))

    def preview(self) -> str:
        """Return a sentence for a message that shows the first rows. Text is left out, as it may name the wearer."""
        shown = [" ".join(cell if is_number(cell) else "…" for cell in row[:12]) for row in self.rows[:3]]
        return f"Its first rows are: {' | '.join(shown)}"

    def ticks(self, column: Column) -> bool:
        """Whether a column rises as a clock does: often, or else at even intervals, or else in Unix time."""
        if not self.rises(column):
            return False
        values = self.numbers(column)
        rows = np.flatnonzero(np.diff(values))
        is_even = len(rows) >= FEWEST_EVEN_TICKS and np.ptp(np.diff(rows)) <= EVEN_WITHIN_ROWS
        return bool(len(rows) >= LEAST_TICKING_SHARE * len(values) or is_even or values[0] > UNIX_S[0])


def _number_or_nan(cell: str, decimal: str) -> float:
    try:
        if decimal == "." and "," not in cell:
            return float(cell)  # This is the usual case, and the quicker way.
        return parse_number(cell, decimal)
    except ValueError:
        return np.nan
