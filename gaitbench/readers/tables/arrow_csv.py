"""The fast way to parse a batch of text: Arrow's CSV parser.

It must give exactly what the plain way in `body` gives. Wherever it might not, it leaves the batch to that way.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow
from numpy.typing import NDArray
from pyarrow import csv

from gaitbench.errors import InputError
from gaitbench.readers.numbers import MISSING
from gaitbench.readers.timestamps import WIDEST, read_stamps_of
from gaitbench.recording import FloatArray


def _spellings_of_missing() -> list[str]:
    """Arrow compares exactly, so it is given each spelling in both cases, and also after a space."""
    spellings = MISSING | {text.upper() for text in MISSING}
    return sorted(spellings | {f" {text}" for text in spellings})


_NULL_VALUES = _spellings_of_missing()


def parse(
    data: bytes, separator: str, decimal: str, width: int, cell_types: Mapping[int, str]
) -> dict[int, np.ndarray] | None:
    r"""Parse some columns of a batch of text.

    Args:
        data: Whole, tidied lines in UTF-8.
        separator: The character between cells.
        decimal: The decimal mark.
        width: The number of cells in each row.
        cell_types: By position, the columns to parse, each as a "number", a "timestamp" or a device's "name".

    Returns:
        A (rows,) array for each of those positions, or None if the batch needs the plain way.

    >>> parse(b"a;0,5\nb;\n", ";", ",", width=2, cell_types={1: "number"})
    {1: array([0.5, nan])}
    >>> parse(b"a;0,5\nEnd of export\n", ";", ",", width=2, cell_types={1: "number"}) is None
    True
    """
    has_quotes = b'"' in data
    try:
        table = _read_csv(data, separator, decimal, width, cell_types, has_quotes)
    except pyarrow.ArrowException:
        return None
    # The buffers are read directly below, which takes each column to be one array.
    if table.num_rows == 0 or any(column.num_chunks != 1 for column in table.columns):
        return None
    # To Arrow, a row of nothing but separators is a sample. It can only be there if some value is missing.
    if any(column.null_count for column in table.columns) and _has_row_of_separators(data, separator):
        return None
    # To Arrow, a stray quotation mark swallows the rows after it.
    if has_quotes and _has_unpaired_quote(data):
        return None

    arrays = {}
    for index, cell_type in cell_types.items():
        array = _as_array(table[str(index)].chunk(0), cell_type)
        if array is None:
            return None
        arrays[index] = array
    return arrays


def _read_csv(
    data: bytes, separator: str, decimal: str, width: int, cell_types: Mapping[int, str], has_quotes: bool
) -> pyarrow.Table:
    """The wanted columns as an Arrow table, each named by its position. What is no number is left as bytes."""
    arrow_types = {
        str(index): pyarrow.float64() if cell_type == "number" else pyarrow.binary()
        for index, cell_type in cell_types.items()
    }
    names = [str(index) for index in range(width)]
    return csv.read_csv(
        pyarrow.BufferReader(data),
        csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
        csv.ParseOptions(delimiter=separator, quote_char='"' if has_quotes else False),
        csv.ConvertOptions(
            column_types=arrow_types, include_columns=list(arrow_types), null_values=_NULL_VALUES, decimal_point=decimal
        ),
        # Arrow's default pool keeps the memory that it frees, which a week of signal has no room for.
        memory_pool=pyarrow.system_memory_pool(),
    )


def _has_row_of_separators(data: bytes, separator: str) -> bool:
    """Whether any line that is not empty holds only separators, spaces and quotation marks."""
    pattern = rb'\n(?=[^\n])[ \t"%b]*(\n|$)' % separator.encode()
    return bool(re.search(pattern, b"\n" + data))


def _has_unpaired_quote(data: bytes) -> bool:
    """Whether any line has an odd number of quotation marks."""
    characters = np.frombuffer(data, np.uint8)
    line_ends = np.append(np.flatnonzero(characters == ord("\n")), len(data))
    n_quotes_before = np.searchsorted(np.flatnonzero(characters == ord('"')), line_ends)
    return bool((n_quotes_before % 2).any())


def _as_array(column: Any, cell_type: str) -> np.ndarray | None:
    """An Arrow array as a (rows,) numpy array, or None if it needs the plain way."""
    if cell_type == "number":
        return _as_numbers(column)
    characters = _as_characters(column)
    if characters is None:
        return None
    if cell_type == "name":
        return _as_names(characters)
    try:
        return read_stamps_of(characters, range(len(characters)), "")
    except InputError:
        return None  # The plain way will name the row and the column.


def _as_numbers(column: Any) -> FloatArray:
    """Read Arrow's buffers directly, because its `to_numpy` imports pandas."""
    validity_bits, data = column.buffers()
    values = np.frombuffer(data, float, len(column))
    if column.null_count == 0:
        return values
    is_valid = np.unpackbits(np.frombuffer(validity_bits, np.uint8), count=len(column), bitorder="little")
    return np.where(is_valid, values, np.nan)


def _as_characters(column: Any) -> NDArray[np.uint8] | None:
    """(cells, width) bytes, padded with zeros. None if all the cells are empty, or if one is too long."""
    _, offsets, data = column.buffers()
    lengths = np.diff(np.frombuffer(offsets, np.int32, len(column) + 1))
    width = lengths.max()
    if not 0 < width <= WIDEST:
        return None
    end_to_end = np.frombuffer(data, np.uint8, lengths.sum())
    if lengths.min() == width:
        return end_to_end.reshape(-1, width)
    characters = np.zeros((len(column), width), np.uint8)
    is_within_cell = np.arange(width) < lengths[:, None]
    characters[is_within_cell] = end_to_end
    return characters


def _as_names(characters: NDArray[np.uint8]) -> np.ndarray:
    """(cells,) text from (cells, width) bytes. There are few different names, so each is decoded only once."""
    cells = characters.view(f"S{characters.shape[1]}").ravel()
    different_cells, which = np.unique(cells, return_inverse=True)
    names = np.array([cell.decode().strip() for cell in different_cells])
    return names[which]
