"""The tables that compare models, from the published suites."""

from collections.abc import Callable
from functools import cache
from typing import Any

from doc_tables import NO_FIGURE, Result, Rows, boards, results
from gaitbench.leaderboard import frontier, matched, personal, ranking
from gaitbench.leaderboard.columns import cells
from gaitbench.leaderboard.comparisons import Comparison, named_contrasts
from gaitbench.leaderboard.entrants import track_score

STUDIES = ("labs", "matched", "frontier", "personal", "everyday")
SITES = ("waist", "shank")
# The papers' five models and our TCN, with the names that the README gives them.
HEADLINE_MODELS = {
    "esn_live": "ESN",
    "ed_fnn": "ED-FNN",
    "cnn_bigru_att": "CNN-BiGRU-Attention",
    "lstm": "LSTM",
    "mlp": "MLP",
    "tcn_causal": "TCN (ours)",
}
EVERYDAY_MODELS = ("tcn_daily", "esn_daily", "tcn_live", "esn_daily_live", "mobgap")


def studies() -> Rows:
    """The size of each study. Its time is that of every fold's fit, with the trials that tuned it."""
    rows = []
    for suite in STUDIES:
        # The seeds of a model share their trials, and the best trial is the first seed's fit. Each counts once.
        fits = {
            (result["config"]["model"]["name"], number, fit["fit_cpu_s"])
            for result in results(suite)
            for number, fold in enumerate(result["folds"])
            for fit in (fold, *fold.get("trials", []))
        }
        seconds = sum(cpu_s for *_, cpu_s in fits)
        rows.append(
            {
                "Suite": f"`{suite}`",
                "Cells": str(len(results(suite))),
                "CPU hours of fitting": f"{seconds / 3600:.1f}",
                "All its figures": f"[`{suite}.md`](../results/{suite}.md)",
            }
        )
    return rows


def headline() -> Rows:
    """The live track's models, with the best at the waist first."""
    waist, shank = (_matched_contrasts()[site, "live"].board for site in SITES)
    shank_areas = {entrant.label: entrant.area for entrant in shank.entrants}
    rows = ranking.rows(waist)
    return [
        {
            "Model": HEADLINE_MODELS[row["model"]],
            "F1 area": f"{row['f1_area']:.3f}",
            "Less the leader's by person, with its 95 % interval": difference.text,
            "Multiply-adds a sample": f"{row['macs_per_sample']:,}",
            "CPU seconds to fit": f"{row['fit_cpu_s']:.0f}",
            "F1 area at the shank": f"{shank_areas[row['model']]:.3f}",
        }
        for row, difference in zip(rows, cells(waist, rows)["vs leader"], strict=True)
        if row["model"] in HEADLINE_MODELS
    ]


def curves() -> Rows:
    """Each model's points against its time to fit, and its score with one training person."""
    rows = []
    for board in boards("matched"):
        by_axis = matched.curves_of(board)
        for model, points in by_axis.get(matched.FIT_TIME, {}).items():
            if len(points) == 1:  # a ridge, which has no effort to vary
                continue
            by_effort = [f"{area:.3f} ({seconds:.0f})" for seconds, area in points]
            by_people = dict(by_axis[matched.TRAINING_PEOPLE][model])
            rows.append(
                {
                    "Track": board.track,
                    "Model": f"`{model}`",
                    "F1 area (CPU seconds)": ", ".join(by_effort),
                    "With one training person": f"{by_people[1]:.3f}",
                }
            )
    return rows


def force() -> Rows:
    """Each model's R² in the track of force, with the best first."""
    contrast = _matched_contrasts()["shank", "force"]
    scores = {f"`{entrant.label}`": track_score(entrant, contrast.signal) for entrant in contrast.board.entrants}
    best_first = sorted(scores, key=scores.__getitem__, reverse=True)
    return [{"Mean over people": "R²"} | {model: f"{scores[model]:.3f}" for model in best_first}]


def equal_cost() -> Rows:
    """The frontier's contrast at each site and limit."""
    return [
        {
            "Site": site,
            "Instructions a sample, at most": f"{limit:,}",
            "Reservoir": f"{contrast.scores[0]:.3f}",
            "Network": f"{contrast.scores[1]:.3f}",
            "Difference, with its 95 % interval": contrast.texts["difference"],
            "Verdict": contrast.verdict,
        }
        for (site, limit), contrast in _frontier_contrasts().items()
    ]


def one_wearer() -> Rows:
    """The two contrasts of `suite=personal` on each dataset."""
    titles = {"esn_bi/none": "The reservoir's gain", "tcn/fine_tune at 30": "The reservoir less the fine-tuned TCN"}
    rows: dict[str, dict[str, str]] = {}
    for panel, contrast in personal.named_contrasts(personal.panels(boards("personal"))):
        data = panel.board.data
        measure = f"{panel.measure} of {contrast.signal.key}" if contrast.signal else panel.measure
        row = rows.setdefault(panel.title, {"With 30 strides": f"{data['name']}, {data['site']}: {measure}"})
        row[titles[contrast.entrants[1].label]] = contrast.texts["difference"]
    return list(rows.values())


def everyday() -> Rows:
    """The main conditions at the waist."""
    by_model = {}
    for result in results("everyday"):
        model = result["config"]["model"]
        # mobgap is shown with its settings for impaired walking.
        if result["data"]["site"] == "waist" and model.get("walking") != "regular":
            by_model[model["name"]] = result

    def row(title: str, text_of: Callable[..., str], *arguments: str) -> dict[str, str]:
        texts = {f"`{model}`": text_of(by_model[model], *arguments) for model in EVERYDAY_MODELS}
        return {"Heel strikes, on people not trained on": title, **texts}

    healthy = ("voisard2023", "healthy")
    daily = ("mobilised", "daily activities")
    slow = ("semiogram", "multiple_sclerosis")
    return [
        row("voisard2023: F1 at 65 ms, on the correct leg", _f1, *healthy, "HS", "f1"),
        row("the same for toe-offs", _f1, *healthy, "TO", "f1"),
        row("hapt: false strikes in an hour of rest", _false_strikes),
        row("hapt: strikes a minute when walking / going upstairs / going downstairs", _strike_rates),
        row("mobilised's daily activities: F1 at 65 ms, on the correct leg", _f1, *daily, "HS", "f1"),
        row("the same at 250 ms, on either leg", _f1, *daily, "HS", "f1_wide"),
        row("semiogram's slow walker: F1 at 250 ms", _f1, *slow, "HS", "f1_wide"),
        row("CPU seconds to fit", lambda result: f"{result['cost']['fit_cpu_s']:.0f}"),
    ]


@cache
def _matched_contrasts() -> dict[tuple[str, str], Comparison]:
    """By site and track."""
    found = named_contrasts(boards("matched"))
    return {(contrast.board.data["site"], contrast.board.track): contrast for contrast in found}


@cache
def _frontier_contrasts() -> dict[tuple[str, int], Comparison]:
    """By site and limit on instructions."""
    found = frontier.contrasts_at_equal_cost(frontier.frontier_boards(boards("frontier")))
    return {(contrast.board.data["site"], limit): contrast for limit, contrast in found}


def _condition(result: Result, dataset: str, name: str) -> dict[str, Any]:
    (condition,) = (row for row in result["conditions"] if (row["dataset"], row["name"]) == (dataset, name))
    return condition


def _f1(result: Result, dataset: str, name: str, event: str, score: str) -> str:
    condition = _condition(result, dataset, name)
    return f"{condition[event][score]:.3f}" if event in condition else NO_FIGURE


def _false_strikes(result: Result) -> str:
    return f"{_condition(result, 'hapt', 'all rest')['false_per_hour']:.0f}"


def _strike_rates(result: Result) -> str:
    rates = [_condition(result, "hapt", name)["per_minute"] for name in ("walking", "upstairs", "downstairs")]
    return " / ".join(f"{rate:.0f}" for rate in rates)
