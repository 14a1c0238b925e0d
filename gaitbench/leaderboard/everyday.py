"""Who breaks where: the tables of the results that were tested beyond their own clean walks.

A *condition* is one row of a result's `conditions`: a cohort, an activity, a kind of rest, or a stress on the signal.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.leaderboard.boards import FINGERPRINT_CHARACTERS, Board
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.leaderboard.runs import MAIN_VIEW, RAW_VIEW, Run
from gaitbench.scoring.conditions import ALL_REST

LEGEND = (
    "Heel strikes, on people whom the model never trained on, averaged over seeds. A pair is F1 at 65 ms on the "
    "correct leg, then F1 at 250 ms on either leg. Brackets mark a model that names no leg, and is scored "
    "without one. Rest is in false strikes an hour, and activities with no reference events in strikes a minute. "
    "'Outside' marks a dataset or cohort that no training person belongs to."
)
KEY_COLUMNS = ["table", "data", "outside", "kind", "dataset", "name", "people", "model", "live"]
SCORE_COLUMNS = ["f1", "f1_any_side", "f1_wide", "toe_off_f1", "toe_off_f1_wide", "false_per_hour", "per_minute"]
# The kinds of condition, in the order in which they are shown. A "rate" is an activity with no reference events.
CONDITION_KINDS = ["cohort", "activity", "rest", "rate", "stress"]
# These two only set the colour of a cell. Ten false strikes a minute at rest is taken to be as bad as it gets,
# and ordinary walking has about 100 steps a minute.
WORST_FALSE_PER_HOUR = 600
USUAL_STEPS_PER_MINUTE = 100


@dataclass(frozen=True)
class Grid:
    """The table of one dataset and site, with a row for each condition and a column for each model.

    Attributes:
        title: The dataset, the site and the split.
        text: What each cell says.
        quality: How good each cell is, from 0 to 1, which sets its colour in the figure. It is NaN in an empty cell.
    """

    title: str
    text: pd.DataFrame
    quality: pd.DataFrame


def condition_scores(boards: Sequence[Board]) -> pd.DataFrame:
    """Gather the scores under each condition, averaged over seeds.

    Returns:
        A row for each board, condition and model, with `KEY_COLUMNS` and `SCORE_COLUMNS`. The table is empty if no
        result holds more than its own clean walks.
    """
    records = []
    for board in boards:
        for entrant in board.entrants:
            records += _entrant_records(board, entrant)
    if not records:
        return pd.DataFrame()

    by_seed = pd.DataFrame(records).astype(dict.fromkeys(SCORE_COLUMNS, float))
    scores = by_seed.groupby(KEY_COLUMNS, sort=False)[SCORE_COLUMNS].mean().reset_index()
    # Tables stay in the order of their boards, and kinds go in a fixed order. The rest is sorted by value.
    orders = {"table": list(scores["table"].unique()), "kind": CONDITION_KINDS}

    def sort_key(column: pd.Series) -> pd.Series:
        return column.map(orders[column.name].index) if column.name in orders else column

    return scores.sort_values(["table", "outside", "kind", "dataset"], key=sort_key, kind="stable", ignore_index=True)


def grids(scores: pd.DataFrame) -> list[Grid]:
    """Lay out the result of `condition_scores` as a grid for each dataset and site. Offline models come first."""
    found = []
    for (title, _), rows in scores.groupby(["table", "data"], sort=False):
        cells = pd.DataFrame(
            [(_condition_label(row), row["model"], _text(row), _quality(row)) for row in rows.to_dict("records")],
            columns=["condition", "model", "text", "quality"],
        )
        conditions = cells["condition"].unique()
        models = rows.drop_duplicates("model").sort_values(["live", "model"])["model"]
        cells = cells.drop_duplicates(["condition", "model"])
        wide = cells.pivot(index="condition", columns="model").reindex(conditions)
        text = wide["text"][models].fillna("–")
        quality = wide["quality"][models].astype(float)
        found.append(Grid(str(title), text, quality))
    return found


def _entrant_records(board: Board, entrant: Entrant) -> list[dict[str, Any]]:
    """Return a record for each seed and condition."""
    # Without the words that name a sideless view, the title is that of the main board on the same data.
    title = board.title.split(", heel strikes")[0]
    if board.data["circular"]:
        title += " (circular but for the outside rows)"
    description = {
        "table": title,
        "data": board.data["fingerprint"][:FINGERPRINT_CHARACTERS],
        "model": " ".join(word for word in entrant.label.split() if not word.startswith("budget")),
        "live": entrant.cost["live"],
    }
    records = []
    for run in entrant.runs:
        conditions = run.result.get("conditions", [])
        if _is_first_view(run) and _goes_beyond_clean_walks(conditions):
            records += [description | _flattened(condition) for condition in _without_needless_totals(conditions)]
    return records


def _is_first_view(run: Run) -> bool:
    """A result may stand on several boards, and must be taken from only one of them.

    An entrant with no sides stands on the sideless boards alone, and joins its data's table from there.
    """
    first_view = MAIN_VIEW if run.result["data"]["sided"] else RAW_VIEW
    return run.view == first_view


def _goes_beyond_clean_walks(conditions: Sequence[Mapping[str, Any]]) -> bool:
    return any(condition["kind"] != "cohort" or condition["outside"] for condition in conditions)


def _without_needless_totals(conditions: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """A dataset with a single kind of rest needs no row for all its rest."""
    kept = []
    for condition in conditions:
        if condition["name"] == ALL_REST:
            rest = [row for row in conditions if row["kind"] == "rest" and row["dataset"] == condition["dataset"]]
            n_kinds_of_rest = len(rest) - 1  # one of the rows is the total itself
            if n_kinds_of_rest <= 1:
                continue
        kept.append(condition)
    return kept


def _flattened(condition: Mapping[str, Any]) -> dict[str, Any]:
    """Bring the scores of heel strikes and toe-offs to the top level. A score that does not apply is None."""
    record: dict[str, Any] = dict.fromkeys(SCORE_COLUMNS)
    record.update(condition)
    record.update(condition.get("HS", {}))
    for key, value in condition.get("TO", {}).items():
        record[f"toe_off_{key}"] = value
    return record


def _condition_label(row: Mapping[str, Any]) -> str:
    """Return a label such as "outside: hapt, all rest, false an hour (30)", which ends in the number of people."""
    if row["kind"] == "stress":
        label = f"stress: {row['name']}"
    elif row["name"]:
        label = f"{row['dataset']}, {row['name']}".replace("_", " ")
    else:
        label = row["dataset"].replace("_", " ")

    if row["kind"] == "rest":
        label += ", false an hour"
    elif row["kind"] == "rate":
        label += ", strikes a minute"
    if row["outside"]:
        label = f"outside: {label}"
    return f"{label} ({row['people']})"


def _text(row: Mapping[str, Any]) -> str:
    if row["kind"] == "rest":
        return f"{row['false_per_hour']:.0f}"
    if row["kind"] == "rate":
        return f"{row['per_minute']:.0f}"
    if np.isnan(row["f1"]):  # the model gives no side
        return f"({row['f1_any_side']:.2f}) / {row['f1_wide']:.2f}"
    return f"{row['f1']:.2f} / {row['f1_wide']:.2f}"


def _quality(row: Mapping[str, Any]) -> float:
    """Put every kind of cell on the scale of F1, so that one colour map serves all."""
    if row["kind"] == "rest":
        # The root makes a few false strikes show. The worst rate gets the colour of an F1 of one half.
        share_of_worst = min(row["false_per_hour"] / WORST_FALSE_PER_HOUR, 1)
        return 1 - np.sqrt(share_of_worst) / 2
    if row["kind"] == "rate":
        return min(row["per_minute"] / USUAL_STEPS_PER_MINUTE, 1)
    return row["f1_wide"]
