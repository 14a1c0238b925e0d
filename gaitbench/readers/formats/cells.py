"""Opening any text file, workbook or Parquet file as a table: rows of cells, each of which is text."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats.archives import ZIP_SIGNATURE, InputFile, members_of
from gaitbench.readers.formats.delimited_text import TextFile, detect_dialect
from gaitbench.readers.formats.encoding import decode_first_bytes, encoding_of
from gaitbench.readers.formats.workbook_and_parquet import (
    PARQUET_SIGNATURE,
    XLS_SIGNATURE,
    parquet_rows,
    sheet_rows,
    sheets_with_data,
)

# The format, the encoding and the separator are judged from so many first bytes. At some 250 characters a row, they
# hold all the rows that the header may come within.
_INSPECTED_BYTES = 2**18
_SIGNATURE_BYTES = 4  # The signatures of workbooks and of Parquet all have this length.
_INVISIBLE_CHARACTERS = "\ufeff\u200b"  # A byte order mark and a zero-width space.
# JSON opens an object or a list. A table may have JSON in its preamble, but then has plain rows of numbers too.
_JSON_START = re.compile(r'[\s\ufeff]*(\{\s*"|\[\s*[\[{])')
_ROW_OF_NUMBERS = re.compile(r"^[-+\d][^\[\]{}\n]{0,80}?([,;\t |][-+.\d]+){2}", re.MULTILINE)

Rows = list[list[str]]


@dataclass
class Table:
    """A file or a sheet as rows of cells. Making one reads its first rows, and refuses it if it is empty or too wide.

    Attributes:
        name: The name of the file or sheet.
        rows: A function that yields every row. It starts again from the top each time that it is called.
        about: Facts for `gaitbench inspect` to show, such as the encoding.
        text: The file behind the table, if it is text. It allows faster reading than `rows` does.
        parquet: Likewise the file behind the table, if it is Parquet.
        head: The first `limits.HEAD_ROWS` rows, with the space around each cell trimmed off.
    """

    name: str
    rows: Callable[[], Iterator[list[str]]]
    about: dict[str, str]
    text: TextFile | None = None
    parquet: Path | None = None
    head: Rows = field(init=False)

    def __post_init__(self) -> None:
        self.head = []
        for row in islice(self.rows(), limits.HEAD_ROWS):
            if len(row) > limits.COLUMNS:
                raise InputError(f"has {len(row):,} columns, over the limit of {limits.COLUMNS:,}. Export fewer.")
            self.head.append([cell.strip().strip(_INVISIBLE_CHARACTERS).strip() for cell in row])
        if not any(any(row) for row in self.head):
            raise InputError("is empty. Export the data again.")

    @property
    def has_vectors(self) -> bool:
        """Whether the file holds `x,y,z` in one cell, under one heading."""
        return self.text is not None and self.text.dialect.vectors

    @property
    def is_aligned(self) -> bool:
        """Whether runs of spaces separate the cells, so that an empty cell leaves no trace."""
        return self.text is not None and self.text.dialect.aligned


def open_table(path: Path, *, names: Collection[str] = ()) -> Table:
    """Open the one table in a file, and refuse a zip or a workbook that holds several."""
    members = None if path.is_dir() else members_of(path)
    if members is not None and len(members) != 1:
        raise InputError(f"is a zip archive of {len(members)} files. Unpack it, and name one.")
    file = members[0] if members else InputFile(path)
    tables = open_tables(file, names=names)
    if len(tables) > 1:
        raise InputError(f"has data on several sheets: {', '.join(table.name for table in tables)}. Keep one.")
    return tables[0]


def open_tables(
    file: InputFile, *, names: Collection[str] = (), sheet: str | None = None, encoding: str | None = None
) -> list[Table]:
    """Open a file as text, a workbook or Parquet, whichever its first bytes show it to be.

    `names` are normalised headings that the caller expects. They help to find the separator and the sheet.

    Returns:
        One table, or for a workbook one for each sheet that holds data.
    """
    first_bytes = file.first_bytes(_INSPECTED_BYTES)
    signature = first_bytes[:_SIGNATURE_BYTES]

    if signature == PARQUET_SIGNATURE:
        _refuse_if_packed(file, signature)
        return [Table(file.name, partial(parquet_rows, file.path), {"container": "Parquet"}, parquet=file.path)]

    if signature in (ZIP_SIGNATURE, XLS_SIGNATURE):
        _refuse_if_packed(file, signature)
        sheets = sheets_with_data(file.path, sheet, names)
        return [
            Table(name, partial(sheet_rows, values), {"container": "xlsx", "sheet": name})
            for name, values in sheets.items()
        ]

    encoding = encoding or encoding_of(first_bytes)
    first_text = decode_first_bytes(first_bytes, encoding)
    if _JSON_START.match(first_text) and not _ROW_OF_NUMBERS.search(first_text):
        raise InputError("is JSON, which gaitbench does not read. Export it as CSV, with a row for each sample.")
    dialect = detect_dialect(first_text, names)
    text = TextFile(file, encoding, dialect)
    return [Table(file.name, text.rows, {"encoding": encoding, "separator": dialect.separator}, text=text)]


def _refuse_if_packed(file: InputFile, unpacked_signature: bytes) -> None:
    """Workbooks and Parquet are not read from front to back, so they cannot be unpacked as they are read."""
    with file.path.open("rb") as on_disk:
        is_compressed = on_disk.read(_SIGNATURE_BYTES) != unpacked_signature
    if file.member or is_compressed:
        raise InputError("holds a workbook, an archive or a Parquet file. Unpack it first.")
