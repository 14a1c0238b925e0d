"""Leaderboards as one table of numbers, for a CSV file or for W&B."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.files import csv_text
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board

FLOAT_FORMAT = "%.6g"
# What each row repeats from its board's `data` section, so that no score is parted from its caveats.
DATA_COLUMNS = ("simulated", "same_person", "circular", "fingerprint", "reference")
WHOLE_NUMBER_COLUMNS = ["macs_per_sample", "macs_per_second", "stateful_macs_per_second"]


def boards_as_frame(boards: Sequence[Board]) -> pd.DataFrame:
    """Return every row of every board, with what it was ranked among."""
    records = []
    for board in boards:
        data = {key: board.data[key] for key in DATA_COLUMNS}
        for row in ranking.rows(board):
            records.append({"study": board.study, "board": board.title, "kind": board.kind, **row, **data})
    return pd.DataFrame(records)


def boards_as_csv(boards: Sequence[Board]) -> str:
    """Return the table of `boards_as_frame` as the text of a CSV file."""
    table = boards_as_frame(boards)
    # This is not done in the frame itself: W&B refuses the missing value of pandas' integers, which a rule has here.
    table[WHOLE_NUMBER_COLUMNS] = table[WHOLE_NUMBER_COLUMNS].astype(float).round().astype("Int64")
    return csv_text(table, float_format=FLOAT_FORMAT)
