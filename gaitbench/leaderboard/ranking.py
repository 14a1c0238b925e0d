"""A board's rows: scores with subject-level intervals, the difference from the leader, and cost."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from gaitbench.leaderboard.boards import KINDS, Board, Entrant, pooled_area
from gaitbench.leaderboard.differences import against_leader
from gaitbench.leaderboard.paper_columns import PAPER_COLUMNS
from gaitbench.parts import stable_name
from gaitbench.recording import ACC, GYR
from gaitbench.scoring.conditions import ALL_REST
from gaitbench.scoring.signals import ZONES
from gaitbench.scoring.statistics import bootstrap_interval

Row = dict[str, Any]
LEGEND = (
    "F1 area is the mean F1 over tolerances of 10 to 100 ms, averaged over HS and TO and over seeds, with a 95 % "
    "bootstrap interval over people. F1 and MAE (ms, hits only) are at 65 ms.",
    "'vs leader' is the difference in F1 area on the same people, with its 90 % interval. 'Equivalent' means that "
    "this interval lies within ±0.01. Otherwise 'behind' means significantly behind (paired permutation test over "
    "people, Holm-corrected, 5 %), and 'unresolved' that neither is shown: it does not mean equal. 'Untested' means "
    "too few people for the test, and then the intervals tend to be too narrow. The intervals are not corrected "
    "for the number of rows, so one can exclude 0 in a row that is unresolved.",
    "Fit is CPU seconds per fold, without compiling; * marks training that ran to the end of its budget. MACs/s is the "
    "model's multiply-adds per second of signal, without filters or decoder. Arshad's LSTMs and GRUs rerun their "
    "whole window for every sample, and 'stateful' is what one recurrent step a sample would cost. Zone MAE is that "
    "of vertical force over the cycle, at 10-18 % and at 44-52 % of it. R² (z) is on force z-scored per recording, "
    "and is not comparable with R² in body weights. † marks a readout that was finally refitted on validation "
    "people too, and so learned from more people than the rest. False/h is heel strikes an hour at rest.",
)


def kinds(boards: Sequence[Board]) -> list[str]:
    """A paragraph on each kind of board that is present."""
    present = {board.kind for board in boards}
    return [f"{kind.capitalize()}: {meaning}" for kind, meaning in KINDS.items() if kind in present]


def rows(board: Board) -> list[Row]:
    table = []
    for entrant, versus in zip(board.entrants, against_leader(board.entrants), strict=True):
        low, high = bootstrap_interval(entrant.counts, pooled_area) or (None, None)
        cost, target = entrant.cost, entrant.runs[0].result["config"]["target"]
        table.append(
            {
                "rank": 1 + sum(other.area > entrant.area + 1e-12 for other in board.entrants),
                "model": entrant.label,
                "f1_area": entrant.area,
                "f1_area_low": low,
                "f1_area_high": high,
                "p_holm": versus.p_holm,
                "standing": versus.standing,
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
                "difference": versus.area,
                "difference_low": versus.low,
                "difference_high": versus.high,
                "channels": " ".join(map(str, entrant.runs[0].result["data"]["channels"])),
                "target": target["name"],
                "macs_per_second": _mean(_macs_per_second(run.result["cost"]) for run in entrant.runs),
                "stateful_macs_per_second": _mean(_stateful(run.result) for run in entrant.runs),
                **{f"force_{zone}": _score(entrant, "force", zone) for zone in ZONES},
                **{f"force_{axis}_r2": _score(entrant, f"force_{axis}", "r2") for axis in ("ap", "ml")},
                "percent_mae": _score(entrant, "percent", "mae"),
            }
        )
    return table


def cells(board: Board, table: list[Row], *, brief: bool = False) -> dict[str, list[tuple[str, Any]]]:
    """By column title, each row's text and the value to sort it by."""
    columns: dict[str, tuple[str, Callable[[Row], str]]] = {
        "#": ("rank", lambda row: str(row["rank"])),
        "model": ("model", lambda row: row["model"] + " †" * row["refit"]),
        "F1 area": ("f1_area", _area),
        "vs leader": ("difference", _difference),
        "standing": ("p_holm", lambda row: row["standing"]),
    }
    if not brief:
        columns |= {"channels": ("channels", short_channels), "target": _plain("target", "s")}
    for event in board.events:
        columns[f"{event} F1"], columns[f"{event} MAE"] = _plain(f"{event}_f1", ".3f"), _plain(f"{event}_mae_ms", ".1f")
    columns |= {
        title: _plain(key, ".3f" if "nrmse" in key else ".1f")
        for key, title in PAPER_COLUMNS.items()
        if key in table[0]
    }
    columns["force R²"] = "force_r2", lambda row: f"{row['force_r2']:.3f}" + " (z)" * (row["force_unit"] == "z")
    if not brief:
        columns["zone MAE"] = "force_mae_cycle", lambda row: _joined(row[f"force_{zone}"] for zone in ZONES)
        columns["R² ap / ml"] = "force_ap_r2", lambda row: _joined([row["force_ap_r2"], row["force_ml_r2"]])
    columns["cycle %"] = _plain("percent_circular_mae", ".1f")
    columns["false/h"] = _plain("false_per_hour", ".0f")
    columns["live"] = "look_ahead_ms", lambda row: f"{row['look_ahead_ms']:.0f} ms"
    columns["trained"] = _plain("trained_parameters", ",")
    columns["fit s"] = "fit_cpu_s", lambda row: f"{row['fit_cpu_s']:.1f}" + "*" * row["stopped_by_cap"]
    if not brief:
        columns |= {"MACs/s": ("macs_per_second", _macs), "× real time": _plain("times_real_time", ",.0f")}
        columns["seeds"] = _plain("seeds", "d")
    absent = {"live": "offline", "standing": "leader"}
    return {
        title: [(absent.get(title, "–") if row[key] is None else show(row), row[key]) for row in table]
        for title, (key, show) in columns.items()
        if title in absent or any(row[key] is not None for row in table) or title.endswith("MAE")
    }


def short_channels(row: Row) -> str:
    """A sensor's three axes go by the sensor's name."""
    text = row["channels"].replace(" ".join(ACC), "acc").replace(" ".join(GYR), "gyr")
    return str(text.replace(" ", "+"))


def _macs_per_second(cost: dict[str, Any]) -> float | None:
    macs, rate_hz = cost["macs_per_sample"], cost.get("model_rate_hz")
    return macs * rate_hz if macs is not None and isinstance(rate_hz, int | float) else None


def _stateful(result: dict[str, Any]) -> float | None:
    """A windowed recurrent network's cost over the steps in its window: a hybrid has two."""
    model, windowed = result["config"]["model"], _macs_per_second(result["cost"])
    net = model.get("net")
    if windowed is None or not isinstance(net, dict) or stable_name(str(net.get("_target_"))) != "recurrent":
        return None
    return float(windowed / (2 if net.get("filters") else model.get("window", 80)))


def _false_per_hour(result: dict[str, Any]) -> float | None:
    """Heel strikes at rest, over the test people of the board's own data."""
    rows = [
        r for r in result.get("conditions", []) if (r["kind"], r["name"], r["outside"]) == ("rest", ALL_REST, False)
    ]
    minutes = sum(row["minutes"] for row in rows)
    return 60 * sum(row["strikes"] for row in rows) / minutes if minutes else None


def _plain(key: str, spec: str) -> tuple[str, Callable[[Row], str]]:
    return key, lambda row: format(row[key], spec)


def _area(row: Row) -> str:
    interval = "" if row["f1_area_low"] is None else f" [{row['f1_area_low']:.2f}, {row['f1_area_high']:.2f}]"
    return f"{row['f1_area']:.3f}{interval}"


def _difference(row: Row) -> str:
    low, high = row["difference_low"], row["difference_high"]
    return f"{row['difference']:.3f}" + ("" if low is None else f" [{low:.3f}, {high:.3f}]")


def _joined(values: Iterable[float | None]) -> str:
    return " / ".join("–" if value is None else f"{value:.3f}" for value in values)


def _macs(row: Row) -> str:
    stateful = row["stateful_macs_per_second"]
    return _millions(row["macs_per_second"]) + (f", stateful {_millions(stateful)}" if stateful else "")


def _millions(count: float) -> str:
    millions = count / 1e6
    return f"{millions:,.0f} M" if millions >= 100 else f"{millions:#.3g} M"


def _score(entrant: Entrant, name: str, key: str) -> float | None:
    return _mean(run.scores.get(name, {}).get(key) for run in entrant.runs)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
