"""Files of reference stride lengths. Their columns are `start_s,end_s,length_m`, and may be `side` and `recording`."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, about, reading
from gaitbench.readers.labels.events import OPTIONAL_COLUMNS, recording_name
from gaitbench.readers.labels.small_table import SIDE_SPELLINGS, read_small_table

REQUIRED_COLUMNS = ("start_s", "end_s", "length_m")


def read_lengths(path: Path) -> pd.DataFrame:
    """Read a file of stride lengths, as text or as a workbook.

    Returns:
        A row for each stride, in the file's order: `start_s`, `end_s`, `length_m`, `side`, and `recording` if the file
        has that column.

    Raises:
        InputError: A column is missing, or a cell is blank or cannot be understood.
    """
    with about(path), reading(path, "Save it as CSV with the header start_s,end_s,length_m,side."):
        table = read_small_table(path, REQUIRED_COLUMNS, OPTIONAL_COLUMNS)
        strides = pd.DataFrame({name: table.numbers(name, beside=REQUIRED_COLUMNS) for name in REQUIRED_COLUMNS})
        for name, values in strides.items():
            if not np.isfinite(values).all():
                line = table.lines[np.argmin(np.isfinite(values))]
                raise InputError(f"row {line} has no {name}. Fill it in or delete the row.")
        strides["side"] = pd.array(table.choice("side", SIDE_SPELLINGS), str)
        if "recording" in table.cells:
            strides["recording"] = [recording_name(cell) for cell in table.cells["recording"]]
        return strides
