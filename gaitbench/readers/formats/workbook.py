"""A spreadsheet's sheets as rows of text."""

import re
import zipfile
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, require
from gaitbench.readers import limits

XLS = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path, sheet: str | None) -> dict[str, list[list[Any]]]:
    """Every sheet, or the one that is named."""
    if zipfile.is_zipfile(path):
        _refuse_huge_workbook(path)
    with path.open("rb") as file:
        book = require("python_calamine", "formats").CalamineWorkbook.from_filelike(file)
    if sheet is not None and sheet not in book.sheet_names:
        raise InputError(f"has no sheet {sheet!r}. Pass --sheet with one of: {', '.join(book.sheet_names)}.")
    return {name: book.get_sheet_by_name(name).to_python(False) for name in ([sheet] if sheet else book.sheet_names)}


def cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return "" if value is None else value.isoformat() if isinstance(value, time) else str(value)


def _refuse_huge_workbook(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limits.WORKBOOK_BYTES:
            raise InputError(
                f"unpacks to {size / 2**30:.1f} GB, over the limit of {limits.WORKBOOK_BYTES // 2**30} GB. "
                "Save it as CSV."
            )
        sheets = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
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
