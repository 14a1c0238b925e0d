"""Leaderboards as one table of numbers, for a CSV file or for W&B."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.files import csv_text
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.signal_scores import signal_values

FLOAT_FORMAT = "%.6g"
# What each row repeats from its board's `data` section, so that no score is parted from its caveats.
DATA_COLUMNS = ("simulated", "same_person", "circular", "fingerprint", "reference")
WHOLE_NUMBER_COLUMNS = ["macs_per_sample", "macs_per_second", "stateful_macs_per_second"]
# Programs may read the CSV by position, so these stay behind all other columns, and a new one goes last.
LAST_COLUMNS = [
    "false_per_hour", "kind", "difference", "difference_low", "difference_high", "channels", "target",
    "macs_per_second", "stateful_macs_per_second", "force_mae_cycle", "force_mae_10_18", "force_mae_44_52",
    "force_ap_r2", "force_ml_r2", "percent_mae", "chiasson_poirier_nrmse",
]  # fmt: skip
# These were released beside the events' scores. A column of a signal that is in neither list goes at the very end.
EARLY_SIGNAL_COLUMNS = ["force_r2", "force_unit", "percent_circular_mae"]


def boards_as_frame(boards: Sequence[Board]) -> pd.DataFrame:
    """Return every row of every board, with what it was ranked among. There must be at least one board."""
    records = []
    for board in boards:
        data = {key: board.data[key] for key in DATA_COLUMNS}
        for row in ranking.rows(board):
            records.append({"study": board.study, "board": board.title, **row, **data, "kind": board.kind})
    table = pd.DataFrame(records)

    signal_columns = signal_values(boards[0].entrants[0])
    last = [name for name in LAST_COLUMNS if name in table]
    last += [name for name in signal_columns if name not in EARLY_SIGNAL_COLUMNS + LAST_COLUMNS]
    return table[[*table.columns.drop(last), *last]]


def boards_as_csv(boards: Sequence[Board]) -> str:
    """Return the table of `boards_as_frame` as the text of a CSV file."""
    table = boards_as_frame(boards)
    # This is not done in the frame itself: W&B refuses the missing value of pandas' integers, which a rule has here.
    table[WHOLE_NUMBER_COLUMNS] = table[WHOLE_NUMBER_COLUMNS].astype(float).round().astype("Int64")
    return csv_text(table, float_format=FLOAT_FORMAT)
