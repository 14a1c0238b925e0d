"""A tidy piece of text through Arrow's CSV parser."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow
from pyarrow import csv

from gaitbench.errors import InputError
from gaitbench.readers.clocks.timestamps import WIDEST, stamp_seconds_of
from gaitbench.readers.numbers import MISSING

_NULLS = sorted({space + case(text) for text in MISSING for case in (str.lower, str.upper) for space in ("", " ")})


def parse(data: bytes, separator: str, decimal: str, width: int, types: Mapping[int, str]) -> dict[int, Any] | None:
    """The columns in `types`, each a number, a stamp or a name. None if the piece needs the plain way."""
    wanted = {str(index): pyarrow.float64() if kind == "number" else pyarrow.binary() for index, kind in types.items()}
    quoted = b'"' in data
    try:
        table = csv.read_csv(
            pyarrow.BufferReader(data),
            csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=list(map(str, range(width)))),
            csv.ParseOptions(delimiter=separator, quote_char='"' if quoted else False),
            csv.ConvertOptions(
                column_types=wanted, include_columns=list(wanted), null_values=_NULLS, decimal_point=decimal
            ),
            # Arrow's own pool keeps what it frees, which a week of signal has no room for.
            memory_pool=pyarrow.system_memory_pool(),
        )
    except pyarrow.ArrowException:
        return None
    if not table.num_rows or any(column.num_chunks != 1 for column in table.columns):
        return None
    # To Arrow, a row of nothing but separators is a sample, and a stray quotation mark swallows the rows after it.
    blank = rb'\n(?=[^\n])[ \t"%b]*(\n|$)' % separator.encode()
    if any(column.null_count for column in table.columns) and re.search(blank, b"\n" + data):
        return None
    if quoted and data.count(b'"') % 2:
        return None
    arrays = {}
    for index, kind in types.items():
        column = table[str(index)].chunk(0)
        if kind == "number":
            arrays[index] = _numbers(column)
        elif (letters := _letters(column)) is None:
            return None
        elif kind == "name":
            names, which = np.unique(letters.view(f"S{letters.shape[1]}").ravel(), return_inverse=True)
            arrays[index] = np.array([name.decode().strip() for name in names])[which]
        else:
            try:
                arrays[index] = stamp_seconds_of(letters, range(len(letters)), "")
            except InputError:
                return None
    return arrays


def _numbers(column: Any) -> np.ndarray:
    """From the buffers, because `to_numpy` imports pandas."""
    valid, data = column.buffers()
    values = np.frombuffer(data, float, len(column))
    if not column.null_count:
        return values
    return np.where(np.unpackbits(np.frombuffer(valid, np.uint8), count=len(column), bitorder="little"), values, np.nan)


def _letters(column: Any) -> np.ndarray | None:
    """(cells, width) bytes, padded with zeros."""
    lengths = np.diff(np.frombuffer(column.buffers()[1], np.int32, len(column) + 1))
    if not 0 < (width := lengths.max()) <= WIDEST:
        return None
    data = np.frombuffer(column.buffers()[2], np.uint8, lengths.sum())
    if lengths.min() == width:
        return data.reshape(-1, width)
    letters = np.zeros((len(column), width), np.uint8)
    letters[np.arange(width) < lengths[:, None]] = data
    return letters
