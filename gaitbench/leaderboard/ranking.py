"""The numbers in a board's rows: scores with their intervals over people, the difference from the leader, and cost."""

from typing import Any

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.differences import Difference, against_leader
from gaitbench.leaderboard.entrants import Entrant, mean_f1_area, mean_of_known, rank_score
from gaitbench.leaderboard.signal_scores import signal_values
from gaitbench.parts import stable_name
from gaitbench.scoring.conditions import ALL_REST
from gaitbench.scoring.statistics import bootstrap_interval

# An entrant's numbers, by the names of the CSV's columns. What is unknown or does not apply is None.
Row = dict[str, Any]
# F1 areas that are this close differ only by floating-point rounding, and so share a rank.
TIE_TOLERANCE = 1e-12
# The window of a network whose config names none, in samples. It is the default of `models.networks.network`.
DEFAULT_WINDOW = 80
# A recurrent network with a convolution in front steps over the two halves of its window, and not over its samples.
STEPS_BEHIND_CONVOLUTION = 2


def rows(board: Board) -> list[Row]:
    """Return a row for each of the board's entrants, best first."""
    differences = against_leader(board.entrants)
    return [_row(board, entrant, difference) for entrant, difference in zip(board.entrants, differences, strict=True)]


def _row(board: Board, entrant: Entrant, difference: Difference) -> Row:
    """The order of the keys is that of the CSV's columns."""
    config = entrant.result["config"]
    n_better = sum(rank_score(other) > rank_score(entrant) + TIE_TOLERANCE for other in board.entrants)
    area_interval = bootstrap_interval(entrant.counts, mean_f1_area) if board.events else None
    area_low, area_high = area_interval or (None, None)
    return {
        "rank": 1 + n_better,
        "model": entrant.label,
        "f1_area": entrant.area if board.events else None,
        "f1_area_low": area_low,
        "f1_area_high": area_high,
        "difference": difference.area,
        "difference_low": difference.low,
        "difference_high": difference.high,
        "p_holm": difference.p_holm,
        "standing": difference.standing,
        "channels": " ".join(str(channel) for channel in entrant.result["data"]["channels"]),
        "target": config["target"]["name"],
        **_event_values(entrant, board.events),
        **_paper_values(entrant),
        **signal_values(entrant),
        "false_per_hour": mean_of_known(_false_per_hour(run.result) for run in entrant.runs),
        **_cost_values(entrant),
        "refit": bool(config["model"].get("refit")),
        "seeds": len(entrant.runs),
    }


def _event_values(entrant: Entrant, events: tuple[str, ...]) -> Row:
    values = {}
    for event in events:
        values[f"{event}_f1"] = entrant.mean_score(event, "f1")
        values[f"{event}_mae_ms"] = entrant.mean_score(event, "mae_ms")
    return values


def _cost_values(entrant: Entrant) -> Row:
    cost = entrant.cost
    results = [run.result for run in entrant.runs]
    return {
        "live": cost["live"],
        "look_ahead_ms": cost["look_ahead_ms"],
        "trained_parameters": cost["trained_parameters"],
        "total_parameters": cost["total_parameters"],
        "macs_per_sample": cost["macs_per_sample"],
        "fit_cpu_s": entrant.fit_cpu_s,
        "times_real_time": mean_of_known(result["cost"]["times_real_time"] for result in results),
        "budget": cost["budget"],
        "stopped_by_cap": any(result["cost"]["stopped_by_cap"] for result in results),
        "macs_per_second": mean_of_known(_macs_per_second(result) for result in results),
        "stateful_macs_per_second": mean_of_known(_stateful_macs_per_second(result) for result in results),
    }


def _paper_values(entrant: Entrant) -> Row:
    values = {}
    for key in entrant.runs[0].paper_metrics:
        values[key] = mean_of_known(run.paper_metrics[key] for run in entrant.runs)
    return values


def _macs_per_second(result: dict[str, Any]) -> float | None:
    """Return the model's multiply-adds for a second of signal."""
    macs_per_sample = result["cost"]["macs_per_sample"]
    rate_hz = result["cost"].get("model_rate_hz")
    if macs_per_sample is None or not isinstance(rate_hz, int | float):
        return None
    return macs_per_sample * rate_hz


def _stateful_macs_per_second(result: dict[str, Any]) -> float | None:
    """Return what a windowed recurrent network would cost if it kept its state, and so took one step a sample.

    As published, it runs through its whole window again for every sample. For any other model this is None.
    """
    model = result["config"]["model"]
    net = model.get("net")
    is_windowed_recurrent = isinstance(net, dict) and stable_name(str(net.get("_target_"))) == "recurrent"
    windowed_macs_per_second = _macs_per_second(result)
    if windowed_macs_per_second is None or not is_windowed_recurrent:
        return None
    steps_per_window = STEPS_BEHIND_CONVOLUTION if net.get("filters") else model.get("window", DEFAULT_WINDOW)
    return float(windowed_macs_per_second / steps_per_window)


def _false_per_hour(result: dict[str, Any]) -> float | None:
    """Return the heel strikes an hour at rest, over the test people of the board's own data."""
    at_rest = [
        condition
        for condition in result.get("conditions", [])
        if condition["kind"] == "rest" and condition["name"] == ALL_REST and not condition["outside"]
    ]
    minutes = sum(condition["minutes"] for condition in at_rest)
    if not minutes:
        return None
    return 60 * sum(condition["strikes"] for condition in at_rest) / minutes
