"""Chosen columns of a table's data rows as arrays, a piece at a time.

A piece of a large text file goes to Arrow's parser, on two threads. A small file, and any piece that Arrow
cannot take, goes the plain way, which forgives more and names the row at fault.
"""

import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, TextIO

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.channel_group import Progress
from gaitbench.readers.clocks.timestamps import is_clock_text, stamp_seconds
from gaitbench.readers.columns import Column
from gaitbench.readers.formats.cells import Table, Text, parquet_batches, parquet_cells, whole_line
from gaitbench.readers.numbers import MISSING, decimal_mark, is_number, numbers
from gaitbench.recording import FloatArray

PIECE_CHARACTERS = 2**20  # a file of one piece is read before Arrow could be imported
PIECE_ROWS = 20_000
THREADS = 2
_SUMMARY = re.compile(r"(totals?|sum|mean|average|median|min|max|sd|std):?", re.IGNORECASE)
Arrays = list[Any]  # one for each column: float64, or text for a device's name
Parsed = tuple[str, Arrays | None, int, float]


@dataclass
class Body:
    """Blank rows are dropped. So are rows of text, such as a repeated header or a footer, which are counted."""

    table: Table
    first_row: int
    columns: Sequence[Column]
    ends_at_blank: bool = False
    skipped: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        data = self.table.head[self.first_row :]
        cells = [[row[c.index] for row in data if c.index < len(row) and row[c.index]] for c in self.columns]
        self.decimal = decimal_mark(cell for own in cells for cell in own[:200])
        stamped = [
            c.kind == "time" and any(map(is_clock_text, own[:2])) for c, own in zip(self.columns, cells, strict=True)
        ]
        self.types = [
            "name" if c.kind == "device" else "stamp" if text else "number"
            for c, text in zip(self.columns, stamped, strict=True)
        ]
        self.width = int(np.median([len(row) for row in data if any(row)]))

    def pieces(self, progress: Progress) -> Iterator[Arrays]:
        if self.table.text:
            yield from self._text_pieces(self.table.text, progress)
        elif self.table.parquet:
            for number, (batch, share) in enumerate(parquet_batches(self.table.parquet, PIECE_ROWS)):
                yield self._of_batch(batch, number * PIECE_ROWS + 2)
                progress(share)
        else:
            rows, line = islice(self.table.rows(), self.first_row, None), self.first_row + 1
            while chunk := list(islice(rows, PIECE_ROWS)):
                yield self._plainly(chunk, line)
                line += len(chunk)

    def _text_pieces(self, text: Text, progress: Progress) -> Iterator[Arrays]:
        line = self.first_row + 1
        for chunk, arrays, n_lines, share in self._parsed(text):
            if arrays is None:
                rows = [] if chunk.isspace() else list(text.split(io.StringIO(chunk)))
                if text.aligned:  # nothing shows which cell a short row lacks
                    rows = [row if len(row) >= self.width or not any(map(is_number, row)) else ["nan"] for row in rows]
                arrays = self._plainly(rows, line)
            if (line := line + n_lines) > limits.SAMPLES:
                raise InputError(f"has over {limits.SAMPLES:,} rows, which is the limit. Split it.")
            yield arrays
            progress(share)

    def _parsed(self, text: Text) -> Iterator[Parsed]:
        """Each chunk, with its arrays if Arrow could read it, its number of lines and the share of the file done."""
        with text.open() as (file, share), ThreadPoolExecutor(THREADS) as pool:
            deque(islice(text.rows_of(file), self.first_row), maxlen=0)
            chunks = self._chunks(file, text)
            opening = list(islice(chunks, 2))
            if len(opening) < 2:
                yield from ((text.tidied(chunk), None, 0, 1.0) for chunk in opening)
                return
            from gaitbench.readers.tables.arrow_csv import parse

            types = {column.index: kind for column, kind in zip(self.columns, self.types, strict=True)}

            def parsed(chunk: str, done: float) -> Parsed:
                chunk = text.tidied(chunk)
                data = chunk.encode(errors="replace")
                arrays = parse(data, text.separator, self.decimal, self.width, types)
                n_lines = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))
                return chunk, [arrays[c.index] for c in self.columns] if arrays else None, int(n_lines), done

            waiting: deque[Future[Parsed]] = deque()
            for chunk in chain(opening, chunks):
                waiting.append(pool.submit(parsed, chunk, share()))
                if len(waiting) > 2 * THREADS:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)

    def _chunks(self, file: TextIO, text: Text) -> Iterator[str]:
        """Whole lines."""
        while chunk := file.read(PIECE_CHARACTERS) + whole_line(file):
            if self.ends_at_blank and (blank := re.search(rf"\n[ {text.separator}]*\n", f"\n{chunk}")):
                yield chunk[: blank.start()]
                return
            yield chunk

    def _plainly(self, rows: list[list[str]], line: int) -> Arrays:
        lines = [line + i for i, row in enumerate(rows) if "".join(row).strip()]
        rows = [rows[number - line] for number in lines]
        if any("\n" in row[-1] and row[-1].count("\n") > 20 for row in rows):
            at = next(number for number, row in zip(lines, rows, strict=True) if row[-1].count("\n") > 20)
            raise InputError(f"row {at} opens a quotation mark that nothing closes. Delete it.")
        cells = [[row[c.index] if c.index < len(row) else "" for row in rows] for c in self.columns]
        try:
            return self._converted(cells, lines)
        except InputError:
            kept = [i for i, row in enumerate(zip(*cells, strict=True)) if any(map(is_number, row)) or _missing(row)]
            kept = [i for i in kept if not _SUMMARY.fullmatch(rows[i][0].strip())]
            self.skipped.append(len(lines) - len(kept))
            return self._converted([[own[i] for i in kept] for own in cells], [lines[i] for i in kept])

    def _converted(self, cells: list[list[str]], lines: Sequence[int]) -> Arrays:
        return [self._column(at, own, lines) for at, own in enumerate(cells)]

    def _column(self, at: int, cells: list[str], lines: Sequence[int]) -> FloatArray:
        if self.types[at] == "name" or not cells:
            return np.array([cell.strip() for cell in cells], str if self.types[at] == "name" else float)
        if self.types[at] == "stamp":
            return stamp_seconds(cells, lines, self.columns[at].name)
        return numbers(cells, self.decimal, lines, self.columns[at].name)

    def _of_batch(self, batch: Any, line: int) -> Arrays:
        from pyarrow import types

        arrays = []
        for at, column in enumerate(batch.column(c.index) for c in self.columns):
            if self.types[at] == "number" and (types.is_floating(column.type) or types.is_integer(column.type)):
                arrays.append(column.to_numpy(zero_copy_only=False).astype(float))
            else:
                arrays.append(self._column(at, parquet_cells(column), range(line, line + len(column))))
        return arrays


def _missing(row: Sequence[str]) -> bool:
    return all(cell.strip().casefold() in MISSING for cell in row)
