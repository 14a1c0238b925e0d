"""Who breaks where: one table and one figure of the results that were tested beyond their own clean walks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gaitbench.leaderboard.boards import Board
from gaitbench.scoring.conditions import ALL_REST

LEGEND = (
    "Heel strikes, on people whom the model never trained on, averaged over seeds. A pair is F1 at 65 ms with the "
    "side right, then F1 at 250 ms with no regard to side; in brackets, the model gives no side and is scored "
    "without one. Rest is in false strikes an hour, and activities with no reference events in strikes a minute. "
    "'Outside' marks a dataset or cohort that no training person belongs to."
)
VALUES = ["f1", "f1_any_side", "f1_wide", "toe_off_f1", "toe_off_f1_wide", "false_per_hour", "per_minute"]
KINDS = ["cohort", "activity", "rest", "rate", "stress"]
WORST_FALSE_PER_HOUR, USUAL_PER_MINUTE = 600, 100


def frame(boards: Sequence[Board]) -> pd.DataFrame:
    """A row for each board, condition and model. Empty if no result holds more than its own clean walks."""
    records = []
    for board in boards:
        for entrant in board.entrants:
            for run in entrant.runs:
                rows = run.result.get("conditions", [])
                # An entrant with no sides stands on the sideless boards alone, and joins its data's table from there.
                first_seen = run.view == ("" if run.result["data"]["sided"] else "raw")
                if first_seen and any(row["kind"] != "cohort" or row["outside"] for row in rows):
                    table = (
                        board.title.split(", heel strikes")[0]
                        + " (circular but for the outside rows)" * board.data["circular"]
                    )
                    label = " ".join(word for word in entrant.label.split() if not word.startswith("budget"))
                    about = {"table": table, "data": board.data["fingerprint"][:8], "model": label}
                    records += [about | {"live": entrant.cost["live"]} | own for own in _flat(rows)]
    if not records:
        return pd.DataFrame()
    keys = ["table", "data", "outside", "kind", "dataset", "name", "people", "model", "live"]
    table = (
        pd.DataFrame(records)
        .astype(dict.fromkeys(VALUES, float))
        .groupby(keys, sort=False)[VALUES]
        .mean()
        .reset_index()
    )
    places = {"table": list(dict.fromkeys(table["table"])), "kind": KINDS}
    return table.sort_values(
        ["table", "outside", "kind", "dataset"],
        key=lambda c: c.map(places[c.name].index) if c.name in places else c,
        kind="stable",
        ignore_index=True,
    )


def _flat(rows: Sequence[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    for row in rows:
        # Rest of a single kind needs no total.
        if row["name"] != ALL_REST or sum((r["kind"], r["dataset"]) == ("rest", row["dataset"]) for r in rows) > 2:
            offs = {f"toe_off_{key}": value for key, value in row.get("TO", {}).items()}
            yield dict.fromkeys(VALUES) | dict(row) | row.get("HS", {}) | offs


def grids(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """For each dataset and site: its title, the cells' text by condition and model, and their merit from 0 to 1."""
    for (title, _), own in table.groupby(["table", "data"], sort=False):
        rows = own.to_dict("records")
        cells = pd.DataFrame(
            [(_condition(row), row["model"], *_cell(row)) for row in rows], columns=["row", "model", "text", "good"]
        )
        models = own.drop_duplicates("model").sort_values(["live", "model"])["model"]
        wide = (
            cells.drop_duplicates(["row", "model"]).pivot(index="row", columns="model").reindex(cells["row"].unique())
        )
        yield str(title), wide["text"][models].fillna("–"), wide["good"][models].astype(float)


def _condition(row: Mapping[str, Any]) -> str:
    kind = {"rest": ", false an hour", "rate": ", strikes a minute"}.get(row["kind"], "")
    name = f"{row['dataset']}{', ' if row['name'] else ''}{row['name']}".replace("_", " ")
    name = f"stress: {row['name']}" if row["kind"] == "stress" else name
    return f"{'outside: ' * row['outside']}{name}{kind} ({row['people']})"


def _cell(row: Mapping[str, Any]) -> tuple[str, float]:
    if row["kind"] == "rest":
        return f"{row['false_per_hour']:.0f}", 1 - np.sqrt(min(row["false_per_hour"] / WORST_FALSE_PER_HOUR, 1)) / 2
    if row["kind"] == "rate":
        return f"{row['per_minute']:.0f}", min(row["per_minute"] / USUAL_PER_MINUTE, 1)
    tight = f"({row['f1_any_side']:.2f})" if np.isnan(row["f1"]) else f"{row['f1']:.2f}"
    return f"{tight} / {row['f1_wide']:.2f}", row["f1_wide"]


def figure(table: pd.DataFrame) -> Figure:
    panels = list(grids(table))
    heights, columns = [len(text) + 2.5 for _, text, _ in panels], max(text.shape[1] for _, text, _ in panels)
    drawn = Figure(figsize=(4.2 + 1.15 * columns, 0.6 + 0.23 * sum(heights)), layout="constrained")
    for axes, (title, text, good) in zip(
        drawn.subplots(len(panels), height_ratios=heights, squeeze=False).flat, panels, strict=True
    ):
        axes.pcolormesh(good.to_numpy(), cmap="OrRd_r", vmin=0.3, vmax=1, edgecolors="white", linewidth=1)
        for (row, column), cell in np.ndenumerate(text.to_numpy()):
            colour = "white" if good.iat[row, column] < 0.55 else "black"
            axes.text(column + 0.5, row + 0.5, cell, ha="center", va="center", fontsize=8, color=colour)
        axes.set_xticks(np.arange(text.shape[1]) + 0.5, text.columns, fontsize=8.5, parse_math=False)
        axes.set_yticks(np.arange(len(text)) + 0.5, text.index, fontsize=8.5, parse_math=False)
        axes.set(xlim=(0, columns), ylim=(len(text), 0), frame_on=False)
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.set_title(title, loc="left", fontsize="medium", fontweight="bold", parse_math=False)
    drawn.supxlabel(
        "Heel strikes: F1 at 65 ms with side / at 250 ms. Darker is worse. In brackets after a row: its people.",
        fontsize="small",
    )
    return drawn
