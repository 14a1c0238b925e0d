"""Workbooks (.xlsx or .xls) and Parquet files. Their typed values become text, to be read by the same rules as a CSV's.

pyarrow is slow to import, so each function imports it only when it is called.
"""

import re
import zipfile
from collections.abc import Collection, Iterator
from datetime import time, timedelta
from itertools import islice
from pathlib import Path
from typing import IO, Any

from gaitbench.errors import InputError, require
from gaitbench.readers import limits
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.numbers import is_number

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"  # That of the old format. An .xlsx has a zip's.

# A sheet's rows of typed values: numbers, text, dates and so on.
Sheet = list[list[Any]]

# A sheet of notes may happen to hold one of the expected headings, but hardly two in one row.
_MIN_EXPECTED_HEADINGS = 2
# A sheet of signals has a number for each of three axes, in more than one row.
_MIN_NUMBERS_IN_ROW = 3
_MIN_ROWS_OF_NUMBERS = 2

# A sheet's XML gives each cell's address, as in `<c r="B7">`, and each row's, as in `<row r="7">`.
_COLUMN_LETTERS = re.compile(rb""" r=["']([A-Z]+)\d""")
_ROW_NUMBER = re.compile(rb""" r=["'][A-Z]*(\d+)""")
# The XML is scanned a block at a time. Blocks overlap by more than the longest address, so that none is missed.
_BLOCK_BYTES = 2**22
_OVERLAP_BYTES = 24

PARQUET_SIGNATURE = b"PAR1"

# A spreadsheet keeps 15 significant digits. A larger float only looks like a whole number.
_MAX_WHOLE_NUMBER = 1e15


def sheets_with_data(path: Path, sheet_name: str | None, expected_headings: Collection[str]) -> dict[str, Sheet]:
    """Read a workbook, and pass over its sheets of notes.

    A sheet of data is known by the normalised `expected_headings`, or if there are none, by its rows of numbers.

    Returns:
        The sheets that hold data, by name. If none seems to, the first sheet.
    """
    sheets = _read_sheets(path, sheet_name)
    names = [name for name, sheet in sheets.items() if _holds_data(sheet, expected_headings)]
    if not names:
        names = list(sheets)[:1]
    return {name: sheets[name] for name in names}


def sheet_rows(sheet: Sheet) -> Iterator[list[str]]:
    """Yield each row of a sheet as cells of text."""
    for row in sheet:
        yield list(map(cell_text, row))


def _read_sheets(path: Path, sheet_name: str | None) -> dict[str, Sheet]:
    if zipfile.is_zipfile(path):
        _refuse_huge_workbook(path)
    with path.open("rb") as file:
        book = require("python_calamine", "formats").CalamineWorkbook.from_filelike(file)
    if sheet_name is not None and sheet_name not in book.sheet_names:
        raise InputError(f"has no sheet {sheet_name!r}. Pass --sheet with one of: {', '.join(book.sheet_names)}.")
    names = [sheet_name] if sheet_name else book.sheet_names
    # Empty rows and columns before the data are kept, so that positions are those that the user sees.
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}


def _holds_data(sheet: Sheet, expected_headings: Collection[str]) -> bool:
    head = islice(sheet_rows(sheet), limits.HEAD_ROWS)
    if expected_headings:
        for row in head:
            n_expected = sum(normalise_heading(cell) in expected_headings for cell in row)
            if n_expected >= _MIN_EXPECTED_HEADINGS:
                return True
        return False
    rows_of_numbers = [row for row in head if sum(map(is_number, row)) >= _MIN_NUMBERS_IN_ROW]
    return len(rows_of_numbers) >= _MIN_ROWS_OF_NUMBERS


def _refuse_huge_workbook(path: Path) -> None:
    """Check an .xlsx against the limits before any of it is loaded."""
    with zipfile.ZipFile(path) as archive:
        unpacked_bytes = sum(member.file_size for member in archive.infolist())
        if unpacked_bytes > limits.WORKBOOK_BYTES:
            raise InputError(
                f"unpacks to {unpacked_bytes / 2**30:.1f} GB, over the limit of {limits.WORKBOOK_BYTES // 2**30} GB. "
                "Save it as CSV."
            )
        sheet_files = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
        # A sheet is loaded as a full rectangle, so one stray far-off cell could fill the memory.
        for name in sheet_files:
            with archive.open(name) as xml:
                n_rows, n_columns = _extent_of_sheet(xml)
            if n_columns > limits.COLUMNS or n_columns * n_rows > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"a sheet spans {n_rows:,} rows by {n_columns:,} columns, over the limit of {limits.COLUMNS:,} "
                    f"columns or {limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )


def _extent_of_sheet(xml: IO[bytes]) -> tuple[int, int]:
    """The last row and the last column that a sheet's XML mentions, both counted from 1."""
    last_row = 0
    last_column = 0
    overlap = b""
    while block := xml.read(_BLOCK_BYTES):
        text = overlap + block
        overlap = block[-_OVERLAP_BYTES:]
        for letters in set(_COLUMN_LETTERS.findall(text)):
            last_column = max(last_column, _column_number(letters))
        for digits in set(_ROW_NUMBER.findall(text)):
            last_row = max(last_row, int(digits))
    return last_row, last_column


def _column_number(letters: bytes) -> int:
    """A spreadsheet's column A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number


def parquet_batches(path: Path, batch_rows: int) -> Iterator[tuple[Any, float]]:
    """Yield Arrow record batches of up to `batch_rows` rows, each with the share of the file read so far."""
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        n_rows = file.metadata.num_rows
        if n_rows > limits.SAMPLES:
            raise InputError(f"has {n_rows:,} rows, over the limit of {limits.SAMPLES:,}. Split it.")
        for n_batches, batch in enumerate(file.iter_batches(batch_rows), start=1):
            yield batch, min(n_batches * batch_rows / n_rows, 1.0)


def parquet_cells(column: Any) -> list[str]:
    """Return an Arrow array as cells of text, with an empty cell for each null."""
    from pyarrow import types

    # Arrow cannot cast a nested value to text, and would write a duration without its unit.
    if types.is_nested(column.type) or types.is_duration(column.type):
        return [cell_text(value) for value in column.to_pylist()]
    return column.cast("string").fill_null("").to_pylist()


def parquet_rows(path: Path) -> Iterator[list[str]]:
    """Yield the names of a file's columns, and then each of its rows as cells of text."""
    for number, (batch, _) in enumerate(parquet_batches(path, limits.HEAD_ROWS)):
        if number == 0:
            yield batch.schema.names
        columns = [parquet_cells(column) for column in batch.columns]
        for row in zip(*columns, strict=True):
            yield list(row)


def cell_text(value: object) -> str:
    """Return a value as a CSV would hold it. A duration is given in seconds, and None as an empty cell.

    >>> [cell_text(value) for value in (3.0, 0.25, timedelta(milliseconds=10), time(9, 30), None)]
    ['3', '0.25', '0.01', '09:30:00', '']
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < _MAX_WHOLE_NUMBER:
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, time):
        return value.isoformat()
    if value is None:
        return ""
    return str(value)
