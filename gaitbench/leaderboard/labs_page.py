"""The tables of the tracks that are pooled over labs."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.leaderboard import comparisons, tracks
from gaitbench.leaderboard.answers import NEARLY_AS_GOOD
from gaitbench.leaderboard.columns import MISSING
from gaitbench.leaderboard.comparisons import F1_AREA, Finding
from gaitbench.leaderboard.labs import Track, forest_rows, pooled
from gaitbench.leaderboard.names import readable_model

INCOMPLETE = "incomplete"
SITES_TITLE = "The best model at each site"
LEGEND = (
    "Only the model differs within a track. Within labs, a model learns from other people of the same lab. Across "
    "labs it learns from the other labs, and its events are moved by its usual error in the tested lab's other people. "
    f"{comparisons.METHOD} Labs are pooled with the square roots of their numbers of people as weights. The primary "
    "contrasts share the 5 % risk, so their intervals are wider and their p is corrected. All else is secondary, and "
    "is not corrected. Across labs each lab has one fit, whose luck the interval cannot show. A change of lab is a "
    "model's lead across labs over itself within them, and is also given for each lab. A change of model is its lead "
    "over the contrast's second model, within labs. Bout MAE is the error of speed in m/s, and multiply-adds are for "
    "each sample. A model is 'incomplete' until it has every lab and draw of the plan."
)


def grids(all_tracks: Sequence[Track]) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the text of each table on the page."""
    tables = [
        ("The contrasts", contrasts_table(all_tracks)),
        (SITES_TITLE, sites_table(all_tracks)),
        ("A change of lab", change_of_lab_table(all_tracks)),
    ]
    for track in all_tracks:
        tables.append((f"{track.title}: every model", models_table(track)))
        tables.append((f"{track.title}: the contrast in each lab", _places_table(track)))
    return [(title, table.fillna(MISSING)) for title, table in tables if not table.empty]


def contrasts_table(all_tracks: Sequence[Track]) -> pd.DataFrame:
    """Return a row for each track's pooled contrast."""
    rows = []
    for track in all_tracks:
        names = tracks.contrast(track.result)
        row = {"role": "primary" if track.is_primary else "secondary", "contrast": " against ".join(names)}
        finding = track.contrast()
        rows.append(row | (_texts(finding, track.contrast_leads, names) if finding else {"verdict": INCOMPLETE}))
    return pd.DataFrame(rows, [track.title for track in all_tracks])


def advising(all_tracks: Sequence[Track]) -> list[Track]:
    """Return the tracks that can say which model finds events best: the primary ones that have their verdict."""
    return [track for track in all_tracks if track.is_primary and not track.signal and track.contrast()]


def sites_table(all_tracks: Sequence[Track]) -> pd.DataFrame:
    """Return a row for each site of each `advising` track: its best model, the next, and a cheaper one."""
    rows = {
        f"{site}, {track.title.replace(', within labs', '')}": _choices(track.at(site))
        for track in advising(all_tracks)
        for site in track.site_leads
    }
    return pd.DataFrame(rows.values(), list(rows))


def models_table(track: Track) -> pd.DataFrame:
    """Return a row for each model, with the best first. Each is set against the second model of the contrast."""
    _, standard = tracks.contrast(track.result)
    measure = track.signal.headline.label if track.signal else F1_AREA.label
    ranking = track.ranking()
    rows = {}
    for model in dict.fromkeys([*ranking, *track.models]):
        scores = track.scores(model)
        row = {measure: INCOMPLETE}
        if model in ranking:
            row = {measure: f"{ranking[model]:.3f}"} | _against(track, model, standard)
            if not track.signal:
                row["F1 at 250 ms"] = f"{pooled(scores, 'wide').mean:.3f}"
            row |= {"multiply-adds": _count_text(track.multiply_adds(model)), "fit s": f"{track.fit_cpu_s(model):.0f}"}
        by_place = scores.groupby(["site", "lab"], sort=False)["score"].mean()
        rows[model] = row | {f"{site}, {lab}": f"{score:.3f}" for (site, lab), score in by_place.items()}
    table = pd.DataFrame(rows.values(), list(rows))
    return table[[*max(rows.values(), key=len)]]


def change_of_lab_table(all_tracks: Sequence[Track]) -> pd.DataFrame:
    """Return what each model loses in a lab that it has not learned from, by heel strikes alone or by its signal.

    Beside that is what it loses within labs to the second model of the contrast, by the same score.
    """
    rows = {}
    within_by_name = {track.name: track for track in all_tracks if not track.is_across}
    for across in (track for track in all_tracks if track.is_across and track.name in within_by_name):
        within = within_by_name[across.name]
        _, standard = tracks.contrast(within.result)
        column = "score" if across.signal else "strikes"
        for model in across.ranking():
            of_lab = within.leads_elsewhere(across, model, column)
            of_model = within.leads(model, standard, column)
            if not within.is_whole(of_lab):
                continue
            is_compared = model != standard and within.is_whole(of_model)
            by_place = of_lab.groupby(["site", "lab"], sort=False)["lead"].mean()
            rows[f"{across.name}, {model}"] = {
                "score": across.signal.headline.label if across.signal else "HS F1 area",
                "within labs": f"{pooled(of_lab, 'second').mean:.3f}",
                "across labs": f"{pooled(of_lab, 'first').mean:.3f}",
                "change of model": Finding(pooled(of_model)).text if is_compared else MISSING,
                "change of lab": Finding(pooled(of_lab)).text,
            } | {f"{site}, {lab}": f"{lead:+z.3f}" for (site, lab), lead in by_place.items()}
    return pd.DataFrame(rows.values(), list(rows))


def _places_table(track: Track) -> pd.DataFrame:
    names = tracks.contrast(track.result)
    rows = {
        title: _texts(Finding(pooled(leads), track.signal), leads, names) for title, leads in forest_rows(track).items()
    }
    return pd.DataFrame(rows.values(), list(rows))


def _texts(finding: Finding, leads: pd.DataFrame, names: Sequence[str]) -> dict[str, str]:
    measure = finding.signal.headline if finding.signal else F1_AREA
    return {
        "people": str(finding.lead.n_people),
        "scores": f"{measure.label} {pooled(leads, 'first').mean:.3f}, {pooled(leads, 'second').mean:.3f}",
        "difference": finding.text,
        "p": finding.p_text,
        "verdict": finding.verdict(*names),
    }


def _against(track: Track, model: str, standard: str) -> dict[str, str]:
    leads = track.leads(model, standard)
    if model == standard or not track.is_whole(leads):
        return {f"vs {standard}": MISSING, "standing": MISSING}
    is_planned = (model, standard) == tracks.contrast(track.result)
    finding = track.contrast() if is_planned else Finding(pooled(leads), track.signal)
    assert finding is not None
    return {f"vs {standard}": finding.text, "standing": finding.outcome}


def _choices(track: Track) -> dict[str, str]:
    ranking = track.ranking()
    best, second, *_ = ranking
    counts = {
        model: track.multiply_adds(model) for model in ranking if ranking[best] - ranking[model] <= NEARLY_AS_GOOD
    }
    counted = {model: count for model, count in counts.items() if count is not None}
    cheapest = min(counted, key=counted.__getitem__, default=best)
    cheaper = MISSING
    if cheapest != best:
        cheaper = f"{readable_model(cheapest)}: {ranking[cheapest]:.3f} for {counted[cheapest]:,}"
    finding = Finding(pooled(track.leads(second, best)))
    return {
        "people": str(finding.lead.n_people),
        "models": str(len(ranking)),
        "best model": readable_model(best),
        "F1 area": f"{ranking[best]:.3f}",
        "multiply-adds": _count_text(counts[best]),
        "next best": f"{readable_model(second)}: {finding.lead.mean:+z.3f}, {finding.outcome}",
        f"cheapest within {NEARLY_AS_GOOD}": cheaper,
    }


def _count_text(count: int | None) -> str:
    return MISSING if count is None else f"{count:,}"
