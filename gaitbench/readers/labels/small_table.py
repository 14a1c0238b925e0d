"""Small tables that people write or edit, such as event files and manifests. Their columns are found by name."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from gaitbench.errors import InputError, InputWarning
from gaitbench.files import unguard
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.formats.cells import open_table
from gaitbench.readers.formats.delimited_text import refuse_swallowed_rows
from gaitbench.readers.numbers import decimal_mark, numbers
from gaitbench.recording import FloatArray

SIDE_SPELLINGS = {"left": "left", "l": "left", "right": "right", "r": "right", "unknown": "unknown", "": "unknown"}
_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m"  # a terminal's colour code
    r"|[\x00\x1a\ufeff\u200b]"  # a null, DOS's end of file, a byte order mark or a space of no width
)
# A row under the header that holds nothing but these gives the columns' units.
_UNIT_CELLS = {"", "s", "sec", "hz", "kg", "n"}


@dataclass(frozen=True)
class SmallTable:
    """A table's cells as text.

    Attributes:
        lines: Each row's line in the file, for messages.
        cells: Each row's cell by heading, for the columns that the file has.

    >>> table = SmallTable(lines=[2, 3], cells={"time_s": ["0,5 s", "1,5"], "side": ["L", ""]})
    >>> table.numbers("time_s").tolist()
    [0.5, 1.5]
    >>> table.choice("side", SIDE_SPELLINGS)
    ['left', 'unknown']
    """

    lines: list[int]
    cells: dict[str, list[str]]

    def text(self, name: str) -> list[str]:
        """A column's cells. They are all empty if the file has no such column."""
        return self.cells.get(name, [""] * len(self.lines))

    def numbers(self, name: str, beside: Sequence[str] = ()) -> FloatArray:
        """A column as (rows,) numbers, with NaN for a blank.

        Args:
            name: The column. A cell may repeat the unit that ends its name, as `70 kg` does under `mass_kg`.
            beside: Other columns of numbers, which help to tell a decimal comma from a decimal point.
        """
        unit = name.rpartition("_")[2]
        trailing_unit = re.compile(rf"(?<=\d)\s*{unit}$", re.IGNORECASE)
        cells = [trailing_unit.sub("", cell) for cell in self.text(name)]
        if not cells:
            return np.empty(0)
        all_cells = list(cells)
        for other in beside:
            all_cells += self.text(other)
        return numbers(cells, decimal_mark(all_cells), self.lines, name)

    def choice(self, name: str, spellings: Mapping[str, str]) -> list[str]:
        """A column whose cells each name one of a few things. Any other cell raises an InputError.

        Args:
            name: The column.
            spellings: What each allowed cell stands for. The keys are in lower case, with underscores for spaces.
        """
        chosen = []
        for line, cell in zip(self.lines, self.text(name), strict=True):
            spelling = normalise_heading(cell)
            if spelling not in spellings:
                allowed = [meaning for meaning in dict.fromkeys(spellings.values()) if meaning]
                raise InputError(f"row {line}: {name} is {cell[:40]!r}. Use one of: {', '.join(allowed)}.")
            chosen.append(spellings[spelling])
        return chosen


def read_small_table(path: Path, required: Sequence[str], optional: Sequence[str]) -> SmallTable:
    """Read the named columns of a text table or a workbook.

    Titles above the header, blank rows, a row of units, comments and repeats of the header are passed over.

    Raises:
        InputError: A required column is missing, a column comes twice, or a row is longer than the header.
    """
    known = [*required, *optional]
    source = open_table(path, names=known)
    encoding = source.about.get("encoding", "utf")
    if not encoding.startswith("utf"):
        warnings.warn(
            f"{path}: is not UTF-8, and was read as {encoding}. Save it as UTF-8 to be sure.",
            InputWarning,
            stacklevel=2,
        )
    header_index = _header_index(source.head, known)
    header = source.head[header_index]
    headings = [normalise_heading(cell) for cell in header]
    _check_headings(headings, required, known)

    places = {name: headings.index(name) for name in known if name in headings}
    table = SmallTable(lines=[], cells={name: [] for name in places})
    rows_below_header = islice(source.rows(), header_index + 1, None)
    for line, row in enumerate(rows_below_header, start=header_index + 2):  # Lines count from 1.
        cells = [_INVISIBLE.sub("", cell).strip() for cell in row]
        if not any(cells) or _is_comment(cells) or cells == header:
            continue
        if not table.lines and _is_unit_row(cells):
            continue
        if source.text:
            refuse_swallowed_rows([row], [line], source.text.dialect.separator, len(headings))
        if any(cells[len(headings) :]):
            raise InputError(f"row {line} has more cells than the header. Quote cells that hold the separator.")
        table.lines.append(line)
        for name, place in places.items():
            table.cells[name].append(unguard(cells[place]) if place < len(cells) else "")
    return table


def _header_index(first_rows: Sequence[Sequence[str]], known: Sequence[str]) -> int:
    """The index of the earliest row that has the most known headings."""
    n_known = []
    for row in first_rows:
        headings = {normalise_heading(cell) for cell in row}
        n_known.append(len(headings.intersection(known)))
    return n_known.index(max(n_known))


def _check_headings(headings: list[str], required: Sequence[str], known: Sequence[str]) -> None:
    for name in required:
        if name not in headings:
            raise InputError(f"has no {name} column. Its header needs {','.join(required)}.")
    for name in known:
        if headings.count(name) > 1:
            raise InputError(f"has two {name} columns. Keep one.")


def _is_comment(cells: list[str]) -> bool:
    """Whether a row is a lone remark, or the fence that comes with a table pasted from Markdown."""
    return cells[0].startswith(("#", "```")) and not any(cells[1:])


def _is_unit_row(cells: list[str]) -> bool:
    return all(normalise_heading(cell) in _UNIT_CELLS for cell in cells)
