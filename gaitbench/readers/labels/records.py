"""Small tables with named columns, such as event files and manifests."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from gaitbench.errors import InputError, InputWarning
from gaitbench.files import unguard
from gaitbench.readers.formats.cells import heading, open_table
from gaitbench.readers.numbers import decimal_mark, numbers
from gaitbench.recording import FloatArray

SIDE_SPELLINGS = {"left": "left", "l": "left", "right": "right", "r": "right", "unknown": "unknown", "": "unknown"}
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\x1a\ufeff\u200b]")
_UNIT_CELLS = {"", "s", "sec", "hz", "kg", "n"}


@dataclass(frozen=True)
class Records:
    lines: list[int]
    cells: dict[str, list[str]]  # by heading, for the columns that the file has

    def text(self, name: str) -> list[str]:
        return self.cells.get(name, [""] * len(self.lines))

    def numbers(self, name: str, beside: Sequence[str] = ()) -> FloatArray:
        """The columns `beside` it help to tell the decimal mark. A cell may repeat the unit that ends the name."""
        unit = re.compile(rf"(?<=\d)\s*{name.rpartition('_')[2]}$", re.IGNORECASE)
        cells = [unit.sub("", cell) for cell in self.text(name)]
        decimal = decimal_mark([*cells, *(cell for other in beside for cell in self.text(other))])
        return numbers(cells, decimal, self.lines, name) if cells else np.empty(0)

    def choice(self, name: str, spellings: Mapping[str, str]) -> list[str]:
        for line, cell in zip(self.lines, self.text(name), strict=True):
            if heading(cell) not in spellings:
                allowed = ", ".join(filter(None, dict.fromkeys(spellings.values())))
                raise InputError(f"row {line}: {name} is {cell[:40]!r}. Use one of: {allowed}.")
        return [spellings[heading(cell)] for cell in self.text(name)]


def read_records(path: Path, required: Sequence[str], optional: Sequence[str]) -> Records:
    """Titles above the header, blank rows, a unit row, comments and repeats of the header are passed over."""
    known = [*required, *optional]
    table = open_table(path, names=known)
    if not (encoding := table.about.get("encoding", "utf")).startswith("utf"):
        warnings.warn(
            f"{path}: is not UTF-8, and was read as {encoding}. Save it as UTF-8 to be sure.", InputWarning, 2
        )
    at = max(range(len(table.head)), key=lambda row: len({heading(cell) for cell in table.head[row]} & set(known)))
    names = [heading(cell) for cell in table.head[at]]
    if missing := [name for name in required if name not in names]:
        raise InputError(f"has no {missing[0]} column. Its header needs {','.join(required)}.")
    if twice := [name for name in known if names.count(name) > 1]:
        raise InputError(f"has two {twice[0]} columns. Keep one.")
    records = Records([], {name: [] for name in known if name in names})
    for line, row in enumerate(islice(table.rows(), at + 1, None), start=at + 2):
        cells = [_INVISIBLE.sub("", cell).strip() for cell in row]
        comment = "".join(cells[:1]).startswith(("#", "```")) and not any(cells[1:])
        units = not records.lines and {heading(cell) for cell in cells} <= _UNIT_CELLS
        if not any(cells) or comment or units or cells == table.head[at]:
            continue
        if any(cells[len(names) :]):
            raise InputError(f"row {line} has more cells than the header. Quote cells that hold the separator.")
        records.lines.append(line)
        for name, column in records.cells.items():
            column.append(unguard(cells[names.index(name)]) if names.index(name) < len(cells) else "")
    return records
