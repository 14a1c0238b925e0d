"""A board's rows: scores with subject-level intervals, tests against the leader, and cost."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gaitbench.report.boards import Board, Entrant, pooled_area
from gaitbench.report.paper_columns import PAPER_COLUMNS
from gaitbench.scoring.conditions import ALL_REST
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

ALPHA = 0.05
Row = dict[str, Any]
LEGEND = (
    "F1 area is the mean F1 over tolerances of 10 to 100 ms, averaged over HS and TO and over seeds, with a 95 % "
    "bootstrap interval over people. F1 and MAE (ms, hits only) are at 65 ms. 'Level' means not significantly behind "
    "the leader (paired permutation test over people, Holm-corrected, 5 %); 'untested' means too few people for any "
    "difference to show. Fit is CPU seconds per fold; * marks training that the budget cut short. R² (z) is on "
    "force z-scored per recording, and is not comparable with R² in body weights. † marks a readout that was "
    "finally refitted on validation people too, and so learned from more people than the rest. False/h is heel "
    "strikes an hour at rest."
)


def rows(board: Board) -> list[Row]:
    leader = board.entrants[0].subject_areas
    p_values = holm([paired_permutation_p(leader - entrant.subject_areas) for entrant in board.entrants[1:]])
    table = []
    for entrant, p_value in zip(board.entrants, [None, *p_values], strict=True):
        low, high = bootstrap_interval(entrant.counts, pooled_area) or (None, None)
        cost, target = entrant.cost, entrant.runs[0].result["config"]["target"]
        # The rank pools events and the test weighs people alike, so they can point different ways.
        lower = entrant.subject_areas.mean() < leader.mean()
        table.append(
            {
                "rank": 1 + sum(other.area > entrant.area + 1e-12 for other in board.entrants),
                "model": entrant.label,
                "f1_area": entrant.area,
                "f1_area_low": low,
                "f1_area_high": high,
                "p_holm": p_value,
                "standing": _standing(p_value, lower, people=len(leader), comparisons=len(p_values)),
                **{f"{e}_{key}": _score(entrant, e, key) for e in board.events for key in ("f1", "mae_ms")},
                "force_r2": _score(entrant, "force", "r2"),
                "force_unit": target.get("unit"),
                "percent_circular_mae": _score(entrant, "percent", "circular_mae"),
                "live": cost["live"],
                **{
                    key: cost[key]
                    for key in ("look_ahead_ms", "trained_parameters", "total_parameters", "macs_per_sample")
                },
                **{key: _mean(r.result["cost"][key] for r in entrant.runs) for key in ("fit_cpu_s", "times_real_time")},
                "budget": cost["budget"],
                "stopped_by_cap": any(run.result["cost"]["stopped_by_cap"] for run in entrant.runs),
                "refit": bool(entrant.runs[0].result["config"]["model"].get("refit")),
                "seeds": len(entrant.runs),
                "false_per_hour": _mean(_false_per_hour(run.result) for run in entrant.runs),
                **{key: _mean(run.papers[key] for run in entrant.runs) for key in entrant.runs[0].papers},
            }
        )
    return table


def cells(board: Board, table: list[Row], *, brief: bool = False) -> dict[str, list[tuple[str, Any]]]:
    """By column title, each row's text and the value to sort it by."""
    columns: dict[str, tuple[str, Callable[[Row], str]]] = {
        "#": ("rank", lambda row: str(row["rank"])),
        "model": ("model", lambda row: row["model"] + " †" * row["refit"]),
        "F1 area": ("f1_area", _area),
        "standing": ("p_holm", lambda row: row["standing"]),
    }
    for event in board.events:
        columns[f"{event} F1"], columns[f"{event} MAE"] = _plain(f"{event}_f1", ".3f"), _plain(f"{event}_mae_ms", ".1f")
    columns |= {title: _plain(key, ".1f") for key, title in PAPER_COLUMNS.items() if key in table[0]}
    columns["force R²"] = "force_r2", lambda row: f"{row['force_r2']:.3f}" + " (z)" * (row["force_unit"] == "z")
    columns["cycle %"] = _plain("percent_circular_mae", ".1f")
    columns["false/h"] = _plain("false_per_hour", ".0f")
    columns["live"] = "look_ahead_ms", lambda row: f"{row['look_ahead_ms']:.0f} ms"
    columns["trained"] = _plain("trained_parameters", ",")
    columns["fit s"] = "fit_cpu_s", lambda row: f"{row['fit_cpu_s']:.1f}" + "*" * row["stopped_by_cap"]
    if not brief:
        columns |= {"MACs": _plain("macs_per_sample", ","), "× real time": _plain("times_real_time", ",.0f")}
        columns["seeds"] = _plain("seeds", "d")
    absent = {"live": "offline", "standing": "leader"}
    return {
        title: [(absent.get(title, "–") if row[key] is None else show(row), row[key]) for row in table]
        for title, (key, show) in columns.items()
        if title in absent or any(row[key] is not None for row in table) or title.endswith("MAE")
    }


def _false_per_hour(result: dict[str, Any]) -> float | None:
    """Heel strikes at rest, over the test people of the board's own data."""
    rows = [
        r for r in result.get("conditions", []) if (r["kind"], r["name"], r["outside"]) == ("rest", ALL_REST, False)
    ]
    minutes = sum(row["minutes"] for row in rows)
    return 60 * sum(row["strikes"] for row in rows) / minutes if minutes else None


def _standing(p_value: float | None, lower: bool, *, people: int, comparisons: int) -> str:
    if p_value is None:
        return "leader"
    # The smallest corrected p there can be: everyone on the leader's side.
    least_p = comparisons * 2.0 ** (1 - people)
    return "untested" if least_p >= ALPHA else "behind" if p_value < ALPHA and lower else "level"


def _plain(key: str, spec: str) -> tuple[str, Callable[[Row], str]]:
    return key, lambda row: format(row[key], spec)


def _area(row: Row) -> str:
    interval = "" if row["f1_area_low"] is None else f" [{row['f1_area_low']:.2f}, {row['f1_area_high']:.2f}]"
    return f"{row['f1_area']:.3f}{interval}"


def _score(entrant: Entrant, name: str, key: str) -> float | None:
    return _mean(run.scores.get(name, {}).get(key) for run in entrant.runs)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
