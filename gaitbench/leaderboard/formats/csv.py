"""Leaderboards as one table of numbers, for a CSV file or for W&B."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.experiment.result_format import is_external
from gaitbench.files import csv_text
from gaitbench.leaderboard import ranking
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.runs import COUNT_KEYS, Run
from gaitbench.scoring.events import f1_area, f1_curve
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS

FLOAT_FORMAT = "%.6g"
# What each row repeats from its board's `data` section, so that no score is parted from its caveats.
DATA_COLUMNS = ("simulated", "same_person", "circular", "fingerprint", "reference")
WHOLE_NUMBER_COLUMNS = [
    "trained_parameters",
    "total_parameters",
    "macs_per_sample",
    "macs_per_second",
    "stateful_macs_per_second",
]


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


def people_as_csv(boards: Sequence[Board]) -> str:
    """Return the text of a CSV file with a row for each test person, of each seed of each row of each board."""
    records = []
    for board in boards:
        table = {"study": board.study, "board": board.title, "kind": board.kind}
        data = {key: board.data[key] for key in DATA_COLUMNS}
        for entrant in board.entrants:
            for run in entrant.runs:
                model = {"model": entrant.label, "seed": run.result["config"]["seed"]}
                marks = {"external": is_external(run.result), **data}
                records += [table | model | _person(run, subject) | marks for subject in run.subjects]
    people = pd.DataFrame(records)
    counts = [name for name in people if "_n_" in name]
    people[counts] = people[counts].astype("Int64")
    return csv_text(people, float_format=FLOAT_FORMAT)


def _person(run: Run, subject: str) -> dict[str, object]:
    """One person's scores. `f1_area` is the figure that the paired tests use, where no events at all count as 0."""
    scores = run.subjects[subject]
    counts = np.array([scores[event]["counts"] for event in run.events])
    values: dict[str, object] = {
        "subject": subject,
        "fold": " ".join(str(number) for number, fold in enumerate(run.result["folds"]) if subject in fold["test"]),
        "f1_area": np.nan_to_num(f1_area(counts)).mean() if run.events else None,
    }
    for event, counted in zip(run.events, counts, strict=True):
        values |= {f"{event}_f1": f1_curve(counted)[0], f"{event}_f1_area": f1_area(counted)}
        values[f"{event}_mae_ms"] = scores[event]["mae_ms"]
        values |= {f"{event}_{key}": count for key, count in zip(COUNT_KEYS, counted, strict=False)}
    for kind in SIGNAL_KINDS.values():
        for value in kind.board_values:
            if value.scores_key in scores:
                values[value.row_key] = scores[value.scores_key].get(value.measure_key)
    return values
