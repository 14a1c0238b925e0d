"""Reading chosen columns of a table's data rows into arrays, a chunk at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.columns import Column
from gaitbench.readers.numbers import MISSING, clock_seconds, decimal_mark, is_clock_text, is_number, numbers
from gaitbench.readers.table import Table
from gaitbench.recording import FloatArray

CHUNK_ROWS = 20_000


@dataclass(frozen=True)
class Body:
    values: dict[int, FloatArray]  # by column index. Clocks are float64 and the rest float32
    text_clocks: set[int]
    decimal: str
    skipped_rows: int


def read_body(table: Table, first_row: int, columns: Sequence[Column]) -> Body:
    """Blank rows are dropped. So are rows of text, such as a repeated header or a footer, which are counted."""
    indices = [column.index for column in columns]
    sample = {i: [row[i] for row in table.head[first_row:] if i < len(row) and row[i]] for i in indices}
    decimal = decimal_mark(cell for cells in sample.values() for cell in cells[:200])
    text_clocks = {c.index for c in columns if c.kind == "time" and any(map(is_clock_text, sample[c.index][:1]))}
    pieces: dict[int, list[FloatArray]] = {i: [] for i in indices}
    rows, pick, width = islice(table.rows(), first_row, None), itemgetter(*indices), max(indices) + 1
    line, skipped = first_row + 1, 0

    def convert(cells: list[tuple[str, ...]], lines: Sequence[int]) -> list[FloatArray]:
        return [
            clock_seconds(own, lines, c.name) if c.index in text_clocks else numbers(own, decimal, lines, c.name)
            for c, own in zip(columns, zip(*cells, strict=True), strict=True)
        ]

    while chunk := list(islice(rows, CHUNK_ROWS)):
        lines = [line + i for i, row in enumerate(chunk) if any(row)]
        cells = [pick(row if len(row) >= width else row + [""] * width) for row in chunk if any(row)]
        line += len(chunk)
        if line > limits.SAMPLES:
            raise InputError(f"has over {limits.SAMPLES:,} rows, which is the limit. Split it.")
        try:
            arrays = convert(cells, lines) if cells else []
        except InputError:
            kept = [i for i, row in enumerate(cells) if any(map(is_number, row)) or _all_missing(row)]
            skipped += len(cells) - len(kept)
            arrays = convert([cells[i] for i in kept], [lines[i] for i in kept]) if kept else []
        for column, array in zip(columns, arrays, strict=False):
            clock = column.kind in ("time", "counter")
            pieces[column.index].append(array if clock else np.where(np.abs(array) < 1e30, array, np.nan).astype("f4"))
    if not pieces[indices[0]]:
        raise InputError("has no rows of numbers in the chosen columns. Check --columns.")
    return Body({i: np.concatenate(pieces.pop(i)) for i in list(pieces)}, text_clocks, decimal, skipped)


def _all_missing(row: Sequence[str]) -> bool:
    return all(cell.strip().casefold() in MISSING for cell in row)
