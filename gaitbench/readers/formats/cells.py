"""Any text, spreadsheet or Parquet file as rows of cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats.archives import ZIP, Place, Share, members
from gaitbench.readers.formats.encoding import STRAY_BYTES, encoding_of
from gaitbench.readers.formats.workbook import XLS, cell_text, read_sheets
from gaitbench.readers.numbers import is_number

SEPARATORS = ("\t", ";", ",", "|", " ")
SNIFFED_BYTES = 2**18
_VECTOR = re.compile(r"(?:[-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan)(?:,|$)){3}", re.IGNORECASE)
_DATE_THEN_TIME = re.compile(r"(\d[-/.]\d\d?[-/.]\d{1,4}) (?=\d\d?:\d)")


@dataclass(frozen=True)
class Text:
    """A text file, and how its lines split into cells."""

    place: Place
    encoding: str
    separator: str
    aligned: bool = False  # a run of spaces is one separator, so no cell can be empty
    vectors: bool = False  # a cell holds x,y,z
    spaced_dates: bool = False  # a space separates cells, and also a date from its time

    @contextmanager
    def open(self) -> Iterator[tuple[TextIO, Share]]:
        with self.place.open() as (file, share):
            yield io.TextIOWrapper(file, self.encoding, STRAY_BYTES), share

    def tidied(self, text: str) -> str:
        """Whole lines, with one separator between each cell and the next."""
        if self.spaced_dates:
            text = _DATE_THEN_TIME.sub(r"\1T", text)
        if self.aligned:
            text = text.replace("\t", " ")
            while "  " in text:
                text = text.replace("    ", " ").replace("  ", " ")
            text = text.replace("\n ", "\n").replace(" \n", "\n").strip(" ")
        return text.replace(",", self.separator) if self.vectors else text

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self.separator != " ")

    def rows_of(self, file: TextIO) -> Iterator[list[str]]:
        """Reads no further than the row that it last gave."""
        return self.split(map(self.tidied, iter(partial(whole_line, file), "")))

    def rows(self) -> Iterator[list[str]]:
        with self.open() as (file, _):
            yield from self.rows_of(file)


@dataclass
class Table:
    """`rows()` starts again from the top each time. `head` is its first rows, trimmed."""

    name: str
    rows: Callable[[], Iterator[list[str]]]
    about: dict[str, str]
    text: Text | None = None
    parquet: Path | None = None
    head: list[list[str]] = field(init=False)

    def __post_init__(self) -> None:
        self.head = []
        for row in islice(self.rows(), limits.HEAD_ROWS):
            if len(row) > limits.COLUMNS:
                raise InputError(f"has {len(row):,} columns, over the limit of {limits.COLUMNS:,}. Export fewer.")
            self.head.append([cell.strip().strip("\ufeff\u200b").strip() for cell in row])
        if not any(map(any, self.head)):
            raise InputError("is empty. Export the data again.")


def open_table(path: Path, *, names: Collection[str] = ()) -> Table:
    """The one table in a file. `names` are headings that the caller expects, which help to find it."""
    inside = None if path.is_dir() else members(path)
    if inside is not None and len(inside) != 1:
        raise InputError(f"is a zip archive of {len(inside)} files. Unpack it, and name one.")
    tables = open_tables(inside[0] if inside else Place(path), names=names)
    if len(tables) > 1:
        raise InputError(f"has data on several sheets: {', '.join(table.name for table in tables)}. Keep one.")
    return tables[0]


def open_tables(
    place: Place, *, names: Collection[str] = (), sheet: str | None = None, encoding: str | None = None
) -> list[Table]:
    """One table, or one for each sheet that holds data."""
    start = place.start(SNIFFED_BYTES)
    if start.startswith((ZIP, XLS, b"PAR1")):
        with place.path.open("rb") as file:
            if place.member or file.read(4) != start[:4]:
                raise InputError("holds a workbook, an archive or a Parquet file. Unpack it first.")
        if not start.startswith(b"PAR1"):
            return _sheets(place.path, names, sheet)
        return [Table(place.name, partial(_parquet_rows, place.path), {"container": "Parquet"}, parquet=place.path)]
    encoding = encoding or encoding_of(start)
    try:
        sample = codecs.getincrementaldecoder(encoding)("replace").decode(start)
    except LookupError as error:
        raise InputError(f"{encoding!r} is not an encoding. Pass --encoding cp1252, for example.") from error
    if len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd]", sample.rstrip("\x00"))) > 0.02 * len(sample) + 2:
        raise InputError("is not text, a workbook, Parquet or a logger's file. Export it as CSV from its software.")
    text = _dialect(place, encoding, re.split(r"\r\n|\r|\n", sample)[: limits.HEAD_ROWS], names)
    return [Table(place.name, text.rows, {"encoding": encoding, "separator": text.separator}, text)]


def heading(cell: str) -> str:
    """A heading as it is compared: `Time (s)` is `time_s`."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", cell).casefold()).strip("_")


def whole_line(file: TextIO) -> str:
    if len(line := file.readline(limits.LINE_CHARACTERS)) == limits.LINE_CHARACTERS:
        raise InputError(f"has a line of over {limits.LINE_CHARACTERS:,} characters. Export a row per sample.")
    return line


def _dialect(place: Place, encoding: str, lines: list[str], names: Collection[str]) -> Text:
    if declared := re.match(r'\W*sep=([\t;,| ])"?[\t;,]*$', lines[0], re.IGNORECASE):
        lines = lines[1:]
    last = [line for line in lines if line.strip()][-3:-1]
    if last and all(any(map(_VECTOR.fullmatch, line.split("\t")[1:])) and "." in line for line in last):
        return Text(place, encoding, "\t", vectors=True)

    def merit(text: Text) -> tuple[int, int, bool]:
        try:
            rows = list(text.split(map(text.tidied, lines)))
        except csv.Error:
            return -1, 0, False
        named = max((sum(heading(cell) in names for cell in row) for row in rows if names), default=0)
        numbers = sum(is_number(cell) for row in rows[:: len(rows) // 100 + 1] for cell in row[:100])
        # Splitting at white space finds all that tabs do, and a stray number in the preamble too.
        return (
            2 * named - (text.aligned and named > 0),
            round(numbers * (0.8 if text.aligned else 1)),
            bool(declared and declared[1] == text.separator),
        )

    text = max((Text(place, encoding, separator, separator == " ") for separator in SEPARATORS), key=merit)
    return _spaced(text, lines, last[-1]) if text.aligned and last else text


def _spaced(text: Text, lines: list[str], row: str) -> Text:
    """A row of data has as many cells as the header, which shows what its spaces mean."""
    words = (line.lstrip("#%/ ").split() for line in lines[:200])
    widths = [len(cells) for cells in words if len(cells) > 2 and not any(map(is_number, cells))]
    if len(row.split()) in widths[-2:]:
        return text
    if "  " in row and {len(row.split(" ")), len(row.removesuffix(" ").split(" "))} & set(widths[-2:]):
        return replace(text, aligned=False)
    return replace(text, spaced_dates=bool(_DATE_THEN_TIME.search(row)))


def parquet_batches(path: Path, rows: int) -> Iterator[tuple[Any, float]]:
    """Arrow batches, each with the share of the file done."""
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        if (total := file.metadata.num_rows) > limits.SAMPLES:
            raise InputError(f"has {total:,} rows, over the limit of {limits.SAMPLES:,}. Split it.")
        for number, batch in enumerate(file.iter_batches(rows), start=1):
            yield batch, min(number * rows / total, 1.0)


def parquet_cells(column: Any) -> list[str]:
    from pyarrow import types

    if types.is_nested(column.type) or types.is_duration(column.type):
        return list(map(cell_text, column.to_pylist()))
    return column.cast("string").fill_null("").to_pylist()


def _parquet_rows(path: Path) -> Iterator[list[str]]:
    for number, (batch, _) in enumerate(parquet_batches(path, limits.HEAD_ROWS)):
        if not number:
            yield batch.schema.names
        yield from map(list, zip(*map(parquet_cells, batch.columns), strict=True))


def _sheets(path: Path, names: Collection[str], sheet: str | None) -> list[Table]:
    sheets = read_sheets(path, sheet)

    def rows(name: str) -> Iterator[list[str]]:
        return (list(map(cell_text, row)) for row in sheets[name])

    def holds_data(name: str) -> bool:
        head = islice(rows(name), limits.HEAD_ROWS)
        if names:
            return any(sum(heading(cell) in names for cell in row) >= 2 for row in head)
        return sum(sum(map(is_number, row)) >= 3 for row in head) >= 2

    likely = list(filter(holds_data, sheets)) or list(sheets)[:1]
    return [Table(name, partial(rows, name), {"container": "xlsx", "sheet": name}) for name in likely]
