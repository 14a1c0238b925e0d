"""Parquet files, as Arrow's batches of columns or as rows of text.

pyarrow is slow to import, so each function imports it only when it is called.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats.cell_text import cell_text

PARQUET_SIGNATURE = b"PAR1"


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
