"""Reading chosen columns of a table's data as arrays, a batch of rows at a time.

There are two ways to parse text. Each batch of a large file goes to Arrow's parser, on two threads. A small file, and
any batch that Arrow cannot take, goes the *plain way*, through Python. That is slower, but it forgives more, and it
names the row at fault.
"""

import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.columns import Column
from gaitbench.readers.formats.cells import Rows, Table
from gaitbench.readers.formats.delimited_text import (
    Dialect,
    TextFile,
    read_line,
    refuse_swallowed_rows,
    without_stray_quotes,
)
from gaitbench.readers.formats.workbook_and_parquet import parquet_batches, parquet_cells
from gaitbench.readers.numbers import MISSING, decimal_mark, is_number, numbers
from gaitbench.readers.tables.first_rows import CELLS_FOR_DECIMAL_MARK
from gaitbench.readers.timestamps import is_clock_text, read_stamps

# The size of a batch of text. A file that is just one batch is read the plain way sooner than Arrow is imported.
BATCH_CHARACTERS = 2**20
# The size of a batch from a workbook or a Parquet file. It is about as many rows as a batch of text has.
BATCH_ROWS = 20_000
N_THREADS = 2
# So many batches are read ahead, which keeps every thread busy and holds only a few megabytes.
_BATCHES_AHEAD = 2 * N_THREADS

# The first cell of a row that a spreadsheet's user added under the data.
_SUMMARY_LABEL = re.compile(r"(totals?|sum|mean|average|median|min|max|sd|std):?", re.IGNORECASE)

# A (rows,) array for each column that is read. It is float64, or text for devices' names.
Arrays = list[np.ndarray]


class _TextBatch(NamedTuple):
    """Whole lines of a text file, after Arrow has had its try at them."""

    text: str  # It is tidied.
    arrays: Arrays | None  # It is None if the text has to go the plain way.
    n_lines: int
    share_read: float


class Body:
    """The data rows of a table.

    Blank rows are dropped. So are rows of text, such as a repeated header or a footer, and those are counted.

    `first_row` counts from 0. With `ends_at_blank`, the data of a text file end at the first blank row.

    Attributes:
        decimal: The decimal mark of the numbers.
        n_skipped_rows: How many rows of text have been dropped so far.

    >>> rows = [["t", "x"], ["0,0", "9,8"], ["t", "x"], ["0,1", ""]]
    >>> body = Body(Table("walk.csv", lambda: iter(rows), about={}), first_row=1, columns=[Column(1, "x")])
    >>> list(body.batches())
    [([array([9.8, nan])], 0.0)]
    >>> body.n_skipped_rows
    1
    """

    def __init__(self, table: Table, first_row: int, columns: Sequence[Column], ends_at_blank: bool = False) -> None:
        self._table = table
        self._first_row = first_row
        self._columns = columns
        self._ends_at_blank = ends_at_blank
        self.n_skipped_rows = 0

        rows = table.head[first_row:]
        self._usual_width = int(np.median([len(row) for row in rows if any(row)]))
        self._cell_types = []
        voting_cells = []
        for column in columns:
            cells = [row[column.index] for row in rows if column.index < len(row) and row[column.index]]
            self._cell_types.append(_cell_type(column, cells))
            voting_cells += cells[:CELLS_FOR_DECIMAL_MARK]
        self.decimal = decimal_mark(voting_cells)

    def batches(self) -> Iterator[tuple[Arrays, float]]:
        """Yield a (rows,) array for each column, a batch at a time, with the share of the file that is read.

        Missing numbers are NaN. Timestamps are (rows, 2) as `read_stamps` gives them, and devices' names are text.
        """
        if self._table.text:
            return self._batches_of_text(self._table.text)
        if self._table.parquet:
            return self._batches_of_parquet(self._table.parquet)
        return self._batches_of_sheet()

    def _batches_of_sheet(self) -> Iterator[tuple[Arrays, float]]:
        remaining_rows = islice(self._table.rows(), self._first_row, None)
        first_line = self._first_row + 1
        while rows := list(islice(remaining_rows, BATCH_ROWS)):
            yield self._parse_plainly(rows, first_line), 0.0  # A sheet is short, and its progress is not followed.
            first_line += len(rows)

    def _batches_of_parquet(self, path: Path) -> Iterator[tuple[Arrays, float]]:
        from pyarrow import types  # It is slow to import, and most files do not need it.

        first_line = 2  # The columns' names count as the first row.
        for batch, share_read in parquet_batches(path, BATCH_ROWS):
            arrays = []
            for column, cell_type in zip(self._columns, self._cell_types, strict=True):
                values = batch.column(column.index)
                if cell_type == "number" and (types.is_floating(values.type) or types.is_integer(values.type)):
                    arrays.append(values.to_numpy(zero_copy_only=False).astype(float))
                else:
                    lines = range(first_line, first_line + len(values))
                    arrays.append(self._parse_cells(parquet_cells(values), lines, column, cell_type))
            yield arrays, share_read
            first_line += BATCH_ROWS

    def _batches_of_text(self, file: TextFile) -> Iterator[tuple[Arrays, float]]:
        first_line = self._first_row + 1
        for batch in self._text_batches(file):
            arrays = batch.arrays
            if arrays is None:
                arrays = self._parse_plainly(self._split_into_rows(batch.text, file.dialect), first_line)
            first_line += batch.n_lines
            if first_line > limits.SAMPLES:
                raise InputError(f"has over {limits.SAMPLES:,} rows, which is the limit. Split it.")
            yield arrays, batch.share_read

    def _text_batches(self, file: TextFile) -> Iterator[_TextBatch]:
        """Cut the data into batches. If there are several, have Arrow parse them on other threads, and keep order."""
        dialect = file.dialect
        with file.open() as (content, share_read), ThreadPoolExecutor(N_THREADS) as threads:
            for _ in islice(dialect.read_rows(content), self._first_row):
                pass  # This moves the file on to its first row of data.
            texts = self._whole_lines(content, dialect)
            first_two = list(islice(texts, 2))
            if len(first_two) < 2:
                for text in first_two:
                    # No later batch needs to know which line it starts at, so the lines are not counted.
                    yield _TextBatch(dialect.tidy(text), arrays=None, n_lines=0, share_read=1.0)
                return

            # This imports Arrow, which a small file is spared.
            from gaitbench.readers.tables.arrow_csv import parse

            indices = [column.index for column in self._columns]
            cell_types = dict(zip(indices, self._cell_types, strict=True))

            def try_arrow(text: str, share_read: float) -> _TextBatch:
                text = dialect.tidy(text)
                data = text.encode(errors="replace")
                by_index = parse(data, dialect.separator, self.decimal, self._usual_width, cell_types)
                arrays = [by_index[index] for index in indices] if by_index else None
                return _TextBatch(text, arrays, _count_lines(data), share_read)

            pending: deque[Future[_TextBatch]] = deque()
            for text in chain(first_two, texts):
                pending.append(threads.submit(try_arrow, text, share_read()))
                if len(pending) > _BATCHES_AHEAD:
                    yield pending.popleft().result()
            for future in pending:
                yield future.result()

    def _whole_lines(self, content: TextIO, dialect: Dialect) -> Iterator[str]:
        """Yield the rest of the data as texts of about `BATCH_CHARACTERS`, each of which ends where a line does."""
        while text := content.read(BATCH_CHARACTERS) + read_line(content):
            if self._ends_at_blank:
                blank_row = re.search(rf"\n[ {dialect.separator}]*\n", f"\n{text}")
                if blank_row:
                    yield text[: blank_row.start()]
                    return
            yield text

    def _split_into_rows(self, text: str, dialect: Dialect) -> Rows:
        if text.isspace():
            return []
        if '"' in text:
            text = without_stray_quotes(text, lambda line: self._is_whole_sample(line, dialect))
        rows = list(dialect.split(io.StringIO(text)))
        if dialect.aligned:
            # Nothing shows which cell a short row of numbers lacks, so all of it counts as missing.
            for position, row in enumerate(rows):
                if len(row) < self._usual_width and any(map(is_number, row)):
                    rows[position] = ["nan"]
        return rows

    def _is_whole_sample(self, line: str, dialect: Dialect) -> bool:
        """Whether a line, read alone and with no heed to an unpaired quotation mark, has all of a sample's numbers."""
        row = next(dialect.split([line.replace('"', "") if line.count('"') % 2 else line]), [])
        numeric = [column for column, kind in zip(self._columns, self._cell_types, strict=True) if kind == "number"]
        return all(column.index < len(row) and is_number(row[column.index]) for column in numeric)

    def _parse_plainly(self, rows: Rows, first_line: int) -> Arrays:
        """Parse rows in Python. `first_line` is the first one's number in the file, for error messages."""
        lines = [line for line, row in enumerate(rows, start=first_line) if "".join(row).strip()]
        rows = [rows[line - first_line] for line in lines]
        if self._table.text:
            refuse_swallowed_rows(rows, lines, self._table.text.dialect.separator, self._usual_width)
        try:
            return self._parse_rows(rows, lines)
        except InputError:
            # Rows of text are rare, so they are only looked for once a cell has failed to parse.
            kept = [position for position, row in enumerate(rows) if self._is_sample(row)]
            self.n_skipped_rows += len(rows) - len(kept)
            return self._parse_rows([rows[position] for position in kept], [lines[position] for position in kept])

    def _is_sample(self, row: list[str]) -> bool:
        """Whether a row is a sample, even a faulty or an empty one, and neither a row of text nor a summary."""
        if _SUMMARY_LABEL.fullmatch(row[0].strip()):
            return False
        cells = [row[column.index] for column in self._columns if column.index < len(row)]
        return any(map(is_number, cells)) or all(cell.strip().casefold() in MISSING for cell in cells)

    def _parse_rows(self, rows: Rows, lines: Sequence[int]) -> Arrays:
        arrays = []
        for column, cell_type in zip(self._columns, self._cell_types, strict=True):
            cells = [row[column.index] if column.index < len(row) else "" for row in rows]
            arrays.append(self._parse_cells(cells, lines, column, cell_type))
        return arrays

    def _parse_cells(self, cells: list[str], lines: Sequence[int], column: Column, cell_type: str) -> np.ndarray:
        if cell_type == "name":
            return np.array([cell.strip() for cell in cells], str)
        if cell_type == "timestamp":
            return read_stamps(cells, lines, column.name)
        if not cells:
            return np.empty(0)
        return numbers(cells, self.decimal, lines, column.name)


def _cell_type(column: Column, filled_cells: list[str]) -> str:
    """How a column's cells are parsed: as a device's "name", a "timestamp" or a "number"."""
    if column.kind == "device":
        return "name"
    if column.kind == "time" and any(map(is_clock_text, filled_cells[:2])):
        return "timestamp"
    return "number"


def _count_lines(data: bytes) -> int:
    """Unlike `bytes.count`, numpy lets the other threads run meanwhile."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
