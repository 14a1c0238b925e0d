"""Any text, xlsx or Parquet file as rows of cells."""

import codecs
import csv
import re
import unicodedata
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, require
from gaitbench.readers import limits
from gaitbench.readers.numbers import is_number

SEPARATORS = ("\t", ";", ",", "|", " ")
SNIFFED_BYTES = 2**18
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gaitbench-cp1252", _as_cp1252)


@dataclass
class Table:
    """`rows()` starts again from the top each time. `head` is its first rows, trimmed."""

    rows: Callable[[], Iterator[list[str]]]
    about: dict[str, str]
    head: list[list[str]] = field(init=False)

    def __post_init__(self) -> None:
        self.head = []
        for row in islice(self.rows(), limits.HEAD_ROWS):
            if len(row) > limits.COLUMNS:
                raise InputError(f"has {len(row):,} columns, over the limit of {limits.COLUMNS:,}. Export fewer.")
            self.head.append([cell.strip().strip("\ufeff\u200b").strip() for cell in row])
        if not any(map(any, self.head)):
            raise InputError("is empty. Export the data again.")


def open_table(
    path: Path, *, names: Collection[str] = (), sheet: str | None = None, encoding: str | None = None
) -> Table:
    """`names` are headings that the caller expects, which help to find the separator and the sheet."""
    if not path.is_file():
        raise InputError(f"{'is not a regular file' if path.exists() else 'no such file'}. Check the path.")
    if (size := path.stat().st_size) > limits.FILE_BYTES:
        raise InputError(f"is {size / 2**30:.0f} GB, over the limit of {limits.FILE_BYTES // 2**30} GB. Split it.")
    with path.open("rb") as file:
        start = file.read(SNIFFED_BYTES)
    if start.startswith(b"PK\x03\x04"):
        return _workbook(path, names, sheet)
    if start.startswith(b"PAR1"):
        return Table(partial(_parquet_rows, path), {"container": "Parquet"})
    encoding = encoding or _encoding(start)
    try:
        text = codecs.getincrementaldecoder(encoding)("replace").decode(start)
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Pass, for example, --encoding cp1252.") from error
    if len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd]", text.rstrip("\x00"))) > 0.02 * len(text) + 2:
        raise InputError("is not text, xlsx or Parquet. Export it as CSV from the sensor's software.")
    separator = _separator(re.split(r"\r\n|\r|\n", text)[: limits.HEAD_ROWS], names)
    return Table(partial(_text_rows, path, encoding, separator), {"encoding": encoding, "separator": separator})


def heading(cell: str) -> str:
    """A heading as it is compared: `Time (s)` is `time_s`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", cell).casefold()).strip("_")


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[0::2])):
        if zeros.count(0) > 0.6 * len(zeros) > 0 and start.count(0) < 0.6 * len(start):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # UTF-8 with a stray byte: the error handler below reads that byte as Windows would.
        lenient = start.decode("utf-8", "replace")
        if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
            return "utf-8"
        # Lone accents and signs such as ° and ² are too few to detect from. They are nearly always Windows'.
        if not re.search(rb"[\x80-\xff]{3}", start):
            return "cp1252"
        from charset_normalizer import from_bytes

        best = from_bytes(start[: 2**14]).best()
        return best.encoding if best else "cp1252"
    return "utf-8"


def _separator(lines: list[str], names: Collection[str]) -> str:
    if declared := re.match(r'\W*sep=([\t;,| ])"?[\t;,]*$', lines[0], re.IGNORECASE):
        lines = lines[1:]

    def merit(separator: str) -> tuple[int, int, bool]:
        try:
            rows = list(_split(lines, separator))
        except csv.Error:
            return -1, 0, False
        named = max((sum(heading(cell) in names for cell in row) for row in rows if names), default=0)
        numbers = sum(is_number(cell) for row in rows[:: len(rows) // 100 + 1] for cell in row[:100])
        # Splitting at white space finds all that tabs do, and a stray number in the preamble too.
        return named, round(numbers * (0.8 if separator == " " else 1)), bool(declared and declared[1] == separator)

    return max(SEPARATORS, key=merit)


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _text_rows(path: Path, encoding: str, separator: str) -> Iterator[list[str]]:
    def lines(file: Any) -> Iterator[str]:
        while line := file.readline(limits.LINE_CHARACTERS):
            if len(line) == limits.LINE_CHARACTERS:
                raise InputError(f"has a line of over {limits.LINE_CHARACTERS:,} characters. Export a row per sample.")
            yield line

    with path.open(encoding=encoding, errors="gaitbench-cp1252") as file:
        yield from _split(lines(file), separator)


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return "" if value is None else value.isoformat() if isinstance(value, time) else str(value)


def _parquet_rows(path: Path) -> Iterator[list[str]]:
    pyarrow = require("pyarrow", "formats")
    with require("pyarrow.parquet", "formats").ParquetFile(path) as file:
        if file.metadata.num_rows > limits.SAMPLES:
            raise InputError(f"has {file.metadata.num_rows:,} rows, over the limit of {limits.SAMPLES:,}. Split it.")
        yield file.schema_arrow.names
        for batch in file.iter_batches(2**12):
            columns = [
                list(map(_cell, column.to_pylist()))
                if pyarrow.types.is_nested(column.type) or pyarrow.types.is_duration(column.type)
                else column.cast("string").fill_null("").to_pylist()
                for column in batch.columns
            ]
            yield from map(list, zip(*columns, strict=True))


def _workbook(path: Path, names: Collection[str], sheet: str | None) -> Table:
    _refuse_huge_workbook(path)
    with path.open("rb") as file:
        book = require("python_calamine", "formats").CalamineWorkbook.from_filelike(file)
    if sheet is not None and sheet not in book.sheet_names:
        raise InputError(f"has no sheet {sheet!r}. Pass --sheet with one of: {', '.join(book.sheet_names)}.")
    sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in ([sheet] if sheet else book.sheet_names)}

    def holds_data(rows: list[list[Any]]) -> bool:
        head = [list(map(_cell, row)) for row in rows[: limits.HEAD_ROWS]]
        if names:
            return any(sum(heading(cell) in names for cell in row) >= 2 for row in head)
        return sum(sum(map(is_number, row)) >= 3 for row in head) >= 2

    likely = [name for name, rows in sheets.items() if holds_data(rows)] or list(sheets)[:1]
    if len(likely) > 1:
        raise InputError(f"has data on several sheets. Keep one, or pass --sheet with one of: {', '.join(likely)}.")
    rows = sheets[likely[0]]
    return Table(lambda: (list(map(_cell, row)) for row in rows), {"container": "xlsx", "sheet": likely[0]})


def _refuse_huge_workbook(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limits.WORKBOOK_BYTES:
            raise InputError(
                f"unpacks to {size / 2**30:.1f} GB, over the limit of {limits.WORKBOOK_BYTES // 2**30} GB. "
                "Save it as CSV."
            )
        sheets = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
        if not sheets:
            raise InputError("is a zip archive, not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
        # A sheet is loaded as a full rectangle, so one stray far-off cell could fill the memory.
        for name in sheets:
            columns = rows = 0
            with archive.open(name) as member:
                tail = b""
                while block := member.read(2**22):
                    text, tail = tail + block, block[-24:]
                    for letters in set(re.findall(rb""" r=["']([A-Z]+)\d""", text)):
                        columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
                    rows = max([rows, *map(int, set(re.findall(rb""" r=["'][A-Z]*(\d+)""", text)))])
            if columns > limits.COLUMNS or columns * rows > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"a sheet spans {rows:,} rows by {columns:,} columns, over the limit of {limits.COLUMNS:,} columns "
                    f"or {limits.WORKBOOK_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )
