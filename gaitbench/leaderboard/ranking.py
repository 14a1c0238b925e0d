"""The numbers in a board's rows: scores with their intervals over people, the difference from the leader, and cost."""

from typing import Any

from gaitbench.experiment.result_format import family_of, is_external
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.comparisons import Comparison, against_leader
from gaitbench.leaderboard.entrants import Entrant, mean_f1_area, mean_of_known, rank_score, track_score
from gaitbench.parts import stable_name
from gaitbench.scoring.conditions import ALL_REST
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS, SignalKind
from gaitbench.scoring.statistics import DECIMALS, bootstrap_interval, holm

# An entrant's numbers, by the names of the CSV's columns. What is unknown or does not apply is None.
Row = dict[str, Any]
LEADING: Row = dict.fromkeys(["difference", "difference_low", "difference_high", "p", "p_holm"]) | {
    "standing": "leader",
    "pooled_disagrees": False,
}
# F1 areas that are this close differ only by floating-point rounding, and so share a rank.
TIE_TOLERANCE = 1e-12
# The window of a network whose config names none, in samples. It is the default of `models.networks.network`.
DEFAULT_WINDOW = 80
# A recurrent network with a convolution in front steps over the two halves of its window, and not over its samples.
STEPS_BEHIND_CONVOLUTION = 2


def rows(board: Board) -> list[Row]:
    """Return a row for each of the board's entrants, best first."""
    comparisons = against_leader(board)
    corrected = holm([comparison.finding.p for comparison in comparisons])
    standings = [LEADING, *map(_standing_values, comparisons, corrected)]
    return [_row(board, entrant, standing) for entrant, standing in zip(board.entrants, standings, strict=True)]


def unit_key(kind: SignalKind) -> str:
    """Return the key under which a row holds the target's unit, for a kind whose columns show it."""
    return f"{kind.key}_unit"


def _row(board: Board, entrant: Entrant, standing: Row) -> Row:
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
        "f1_area_by_person": track_score(entrant, None) if board.events else None,
        **standing,
        "channels": " ".join(str(channel) for channel in entrant.result["data"]["channels"]) or "unknown",
        "target": config["target"]["name"],
        **_event_values(entrant, board.events),
        **_paper_values(entrant),
        **_signal_values(entrant),
        "false_per_hour": mean_of_known(_false_per_hour(run.result) for run in entrant.runs),
        **_cost_values(entrant),
        "refit": bool(config["model"].get("refit")),
        "seeds": len(entrant.runs),
        "family": family_of(entrant.result),
        "external": is_external(entrant.result),
    }


def _standing_values(comparison: Comparison, p_holm: float) -> Row:
    finding = comparison.finding
    ends = [round(end, DECIMALS) + 0.0 for end in finding.interval or ()]  # -0.0 would be printed with its sign
    low, high = ends or (None, None)
    return {
        "difference": round(finding.lead.mean, DECIMALS) + 0.0,
        "difference_low": low,
        "difference_high": high,
        "p": finding.p,
        "p_holm": p_holm,
        "standing": finding.outcome,
        "pooled_disagrees": comparison.pooled_disagrees,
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
        "fit_cpu_s": None if is_external(entrant.result) else entrant.fit_cpu_s,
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


def _signal_values(entrant: Entrant) -> dict[str, float | str | None]:
    """Return the part of an entrant's row that is about signals, averaged over seeds.

    It has the same keys for every entrant. A score is None if the entrant does not predict that signal.
    """
    values: dict[str, float | str | None] = {}
    for kind in SIGNAL_KINDS.values():
        for value in kind.board_values:
            values[value.row_key] = entrant.mean_score(value.scores_key, value.measure_key)
        if any(column.unit_suffixes for column in kind.columns):
            values[unit_key(kind)] = entrant.result["config"]["target"].get("unit")
    return values
